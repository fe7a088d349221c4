"""Address v8: Mplify 121.1."""

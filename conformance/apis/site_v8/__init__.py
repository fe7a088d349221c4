"""Site v8: Mplify 122.1."""

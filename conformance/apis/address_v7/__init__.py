"""Address v7: MEF 121 and its draft."""

"""Quote: MEF 115."""

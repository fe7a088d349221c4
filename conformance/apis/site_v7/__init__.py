"""Site v7: MEF 122."""

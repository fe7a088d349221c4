"""`spec check`, which finds where one commit of an SDK contradicts itself. Start at `check.py`."""

"""Faults generated from the contracts. Nothing here may use the harness's probing, or it would mark its own work."""

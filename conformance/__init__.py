"""Conformance tests for the LSO Address and Site APIs. Kept empty of imports, so that `--help` is quick."""

__version__ = "1.0.0"

TOOL = "lso-conformance"

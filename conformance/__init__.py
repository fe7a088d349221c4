"""Conformance tests for the LSO APIs. It imports next to nothing, so that `--help` is quick."""

import sys

from conformance.aliases import Finder

__version__ = "1.0.0"

TOOL = "lso-conformance"

sys.meta_path.append(Finder())

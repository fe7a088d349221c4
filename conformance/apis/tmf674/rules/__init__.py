"""TMF674B."""

from conformance.apis.tmf674.rules import sites

__all__ = ["sites"]

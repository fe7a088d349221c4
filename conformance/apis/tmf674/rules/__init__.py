"""The rules of TMF674B. Importing a module registers its rules."""

from conformance.apis.tmf674.rules import sites

__all__ = ["sites"]

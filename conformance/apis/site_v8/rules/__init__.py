"""The rules of Mplify 122.1."""

from conformance.apis.site_v8.rules import sites

__all__ = ["sites"]

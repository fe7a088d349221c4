"""The rules of MEF 122."""

from conformance.apis.site_v7.rules import sites

__all__ = ["sites"]

"""The rules that Address and Site catalogues name under `shared`, and their views."""

from conformance.apis.places.rules import buyers, hints, identity

__all__ = ["buyers", "hints", "identity"]

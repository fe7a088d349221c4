"""Mplify 121.1."""

from conformance.rules.address_v8 import attributes, notifications, validations

__all__ = ["attributes", "notifications", "validations"]

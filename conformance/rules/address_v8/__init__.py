"""Mplify 121.1."""

from conformance.rules.address_v8 import addresses, attributes, notifications, validations

__all__ = ["addresses", "attributes", "notifications", "validations"]

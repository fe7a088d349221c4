"""The rules of Mplify 121.1."""

from conformance.apis.address_v8.rules import addresses, attributes, notifications, validations

__all__ = ["addresses", "attributes", "notifications", "validations"]

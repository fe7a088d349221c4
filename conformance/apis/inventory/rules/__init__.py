"""MEF 116."""

from conformance.apis.inventory.rules import lists, products, sameness

__all__ = ["lists", "products", "sameness"]

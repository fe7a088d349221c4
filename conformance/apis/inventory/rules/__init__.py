"""The rules of MEF 116. Importing a module registers its rules."""

from conformance.apis.inventory.rules import lists, products, sameness

__all__ = ["lists", "products", "sameness"]

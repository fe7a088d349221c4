"""MEF 121, and through its catalogue the draft."""

from conformance.rules.address_v7 import requests
from conformance.rules.address_v7.answers import ASSOCIATED, EXACT_TYPES, STREET_TYPES, Addresses, Validation

__all__ = ["ASSOCIATED", "EXACT_TYPES", "STREET_TYPES", "Addresses", "Validation", "requests"]

"""MEF 121, and through its catalogue the draft."""

from conformance.apis.address_v7.rules import requests
from conformance.apis.address_v7.rules.answers import ASSOCIATED, EXACT_TYPES, STREET_TYPES, Addresses, Validation

__all__ = ["ASSOCIATED", "EXACT_TYPES", "STREET_TYPES", "Addresses", "Validation", "requests"]

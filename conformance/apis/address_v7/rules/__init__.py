"""The rules of MEF 121. Its draft uses them too, under the numbers in its own catalogue."""

from conformance.apis.address_v7.rules import requests
from conformance.apis.address_v7.rules.answers import ASSOCIATED, EXACT_TYPES, STREET_TYPES, Addresses, Validation

__all__ = ["ASSOCIATED", "EXACT_TYPES", "STREET_TYPES", "Addresses", "Validation", "requests"]

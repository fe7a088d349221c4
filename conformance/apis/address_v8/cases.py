"""What generated Address v8 requests may hold."""

import re
from functools import reduce
from typing import ClassVar

from conformance.apis.places.client import AddressApiClient
from conformance.apis.places.lawful import SAMPLE_ADDRESS, kinds_in, lawful_address
from conformance.apis.places.options import RepresentationTerms
from conformance.apis.places.rules.representations import KINDS, representations
from conformance.clients.answer import Answer
from conformance.jsondata import Json, JsonObject, overlaid
from conformance.probing.own_data import NONSENSE

_QUERY_TYPE = "GeographicAddress_Query"
_CODED = ("language", "countryCode", "spatialRef", "administrativeAuthority")
"""These hold an assigned or an agreed code, so nonsense in them would make a request unlawful."""


class AddressV8Cases(AddressApiClient):
    """The part of the Address v8 client that tells the engine how to vary an address with several representations."""

    terms: RepresentationTerms
    samples: ClassVar[list[JsonObject]] = [SAMPLE_ADDRESS]

    def described(self, address: JsonObject) -> Json:
        query = super().described(address | {"@type": _QUERY_TYPE})
        return self.within_terms(query) if query else query

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """The Seller's own match for `case`. Without one, values for the kinds of representation that `case` lacks.

        One request may hold several kinds. Each is taken from a peer, which has the same outcome. A kind that no
        peer has is filled with nonsense, so that it matches nothing.
        """
        if sellers_values := super().own_values(case, answer, peers):
            return sellers_values
        values: JsonObject = {}
        for seed in self.seeds():
            for attribute, _, representation in representations(seed):
                if attribute not in case:
                    values[attribute] = [_matching_nothing(representation)]
        for peer in peers:
            lacking = kinds_in(peer) - kinds_in(case)
            values = overlaid(values, {attribute: peer[attribute] for attribute in lacking})
        return [values]

    def swept_together(self, cases: list[JsonObject]) -> list[JsonObject]:
        """The first case by itself, and all the others merged into one address."""
        if len(cases) < 2:
            return list(cases)
        first, *others = cases
        return [first, reduce(overlaid, others)]

    def invalid_cases(self) -> list[JsonObject]:
        """An address with an id, and a label without its authority."""
        with_id = self.seeds()[0] | {"id": self.unknown_ids[0]}
        without_authority = {"@type": _QUERY_TYPE, KINDS["label"]: [{"label": "X1"}]}
        return [with_id, without_authority]

    def kind_of(self, case: JsonObject) -> object:
        """Cases are of one kind when they use the same representations of an address."""
        return kinds_in(case)

    def may_add(self, name: str, case: JsonObject) -> bool:
        """Whether a generated request may add this attribute. A further representation could conflict."""
        return super().may_add(name, case) and name not in KINDS.values()

    def within_terms(self, case: JsonObject) -> JsonObject:
        """A generated address, changed where the standard or the agreed terms would not allow it."""
        return lawful_address(case, self.seeds(), self.terms)


def _matching_nothing(representation: JsonObject) -> JsonObject:
    """A representation with the same texts and codes, that describes no real place."""
    return {
        name: value if name in _CODED else _nonsense_for(value)
        for name, value in representation.items()
        if isinstance(value, str)
    }


def _nonsense_for(text: str) -> str:
    """Text that means nothing. A number stays a number with as many decimals, since it may be a coordinate."""
    if re.fullmatch(r"[-.0-9]+", text):
        return re.sub("[0-9]", "1", text)
    return NONSENSE

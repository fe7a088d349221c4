"""Quote's entry in a target file, and its terms under `agreed:`."""

from conformance.apis.lso.options import PartyTerms
from conformance.apis.products.options import RequestOptions
from conformance.apis.quote.names import ASKED_LEVEL, NAMES
from conformance.jsondata import JsonObject

Agreed = PartyTerms


class Options(RequestOptions):
    """What a target file may say under `mef115:`."""

    names = NAMES

    def matches_at(self, level: str) -> list[JsonObject]:
        """The `match` cases that ask for this level."""
        return [case for case in self.match if case[ASKED_LEVEL] == level]

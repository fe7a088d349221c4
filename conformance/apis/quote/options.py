"""Its entry in a target file, and its terms under `agreed:`."""

from conformance.apis.lso.options import PartyTerms
from conformance.apis.products.options import RequestOptions
from conformance.apis.quote.names import ASKED_LEVEL, NAMES
from conformance.jsondata import JsonObject

Agreed = PartyTerms


class Options(RequestOptions):
    names = NAMES

    def matches_at(self, level: str) -> list[JsonObject]:
        return [case for case in self.match if case[ASKED_LEVEL] == level]

"""Qualification's entry in a target file, and its terms under `agreed:`."""

from conformance.apis.lso.options import PartyTerms
from conformance.apis.products.options import RequestOptions
from conformance.apis.qualification.names import NAMES
from conformance.jsondata import Json

Agreed = PartyTerms


class Options(RequestOptions):
    """What a target file may say under `mef87:`."""

    names = NAMES
    kinds = ("match", "noMatch", "failing")

    failing: list[Json] = []

    def why_needless(self, kind: str) -> str:
        if kind == "failing":
            return "The target gives no `failing` case, which is optional."
        return ""

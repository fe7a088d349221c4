"""Its entry in a target file, and its terms under `agreed:`."""

from conformance.apis.lso.options import PartyTerms
from conformance.jsondata import JsonObject
from conformance.target.sections import StandardData

Agreed = PartyTerms


class Options(StandardData):
    match: list[JsonObject] = []

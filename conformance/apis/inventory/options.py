"""What a target file can say about Product Inventory: its entry under `standards:`, and its terms under `agreed:`."""

from conformance.apis.lso.options import PartyTerms
from conformance.jsondata import JsonObject
from conformance.target.sections import StandardData

Agreed = PartyTerms


class Options(StandardData):
    """The entry for `mef116`. Each `match` case is a set of filters that lists at least one product."""

    match: list[JsonObject] = []

"""Site v8's entry in a target file, and its terms under `agreed:`."""

from typing import Literal

from conformance.apis.places.options import PlaceOptions, RepresentationTerms
from conformance.jsondata import JsonObject

PlaceKind = Literal["GeographicAddressRef", "GeographicAddress_Query"]


class Agreed(RepresentationTerms):
    """What the Buyer and the Seller have agreed for Site v8."""

    query_places: list[PlaceKind] | None = None
    site_place: PlaceKind | None = None


class Options(PlaceOptions):
    """The target keys of Site v8."""

    ambiguous: list[JsonObject] = []

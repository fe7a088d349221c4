"""Its entry in a target file, and its terms under `agreed:`."""

from conformance.apis.lso.options import DeferralOptions
from conformance.apis.places.options import PlaceOptions, RepresentationTerms
from conformance.jsondata import JsonObject

Agreed = RepresentationTerms


class Options(DeferralOptions, PlaceOptions):
    partial: list[JsonObject] = []
    out_of_area: list[JsonObject] = []

"""Address v8's entry in a target file, and its terms under `agreed:`."""

from conformance.apis.lso.options import DeferralOptions
from conformance.apis.places.options import PlaceOptions, RepresentationTerms
from conformance.jsondata import JsonObject

Agreed = RepresentationTerms


class Options(DeferralOptions, PlaceOptions):
    """The target keys of Address v8."""

    partial: list[JsonObject] = []
    out_of_area: list[JsonObject] = []

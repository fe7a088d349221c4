"""Site v7's entry in a target file, and its terms under `agreed:`."""

from conformance.apis.places.options import PlaceOptions, PlaceTerms

Agreed = PlaceTerms
Options = PlaceOptions

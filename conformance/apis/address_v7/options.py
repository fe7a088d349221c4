"""Address v7's entry in a target file, and its terms under `agreed:`."""

from pydantic import Field

from conformance.apis.places.options import PlaceOptions, PlaceTerms
from conformance.jsondata import JsonObject
from conformance.target.sections import TypeSchemas


class Agreed(PlaceTerms):
    """What the Buyer and the Seller have agreed for Address v7."""

    address_types: TypeSchemas = Field(
        default={}, description="Extra v7 address types, each with its JSON Schema or the path of one."
    )
    postcode: bool | None = Field(default=None, description="Whether the addresses traded have postcodes.")
    street_nr: bool | None = Field(default=None, description="Whether street numbers are supported.")


class Options(PlaceOptions):
    """The target keys of Address v7."""

    partial: list[JsonObject] = []

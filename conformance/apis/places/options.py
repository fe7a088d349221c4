"""The target keys and terms that Address and Site share."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from conformance.apis.lso.options import PartyTerms
from conformance.jsondata import JsonObject
from conformance.target.sections import StandardData, as_list

Representation = Literal["fielded", "formatted", "point", "label"]


class PlaceTerms(PartyTerms):
    """The agreed terms of every Address and Site API."""

    spatial_ref: Annotated[list[str], BeforeValidator(as_list, json_schema_input_type=str | list[str])] | None = None


class RepresentationTerms(PlaceTerms):
    """The agreed terms on the v8 representations of an address."""

    representations: list[Representation] | None = None
    fielded_attributes: list[str] | None = None
    formatted_language: bool | None = None
    label_language: bool | None = None
    decimals: int | None = Field(default=None, ge=0, description="Decimals of latitude and longitude.")
    elevation: bool | None = None


class PlaceOptions(StandardData):
    """The target keys of every Address and Site API: test cases, by the outcome that they should get."""

    match: list[JsonObject] = []
    no_match: list[JsonObject] = []
    too_many: list[JsonObject] = []
    has_threshold: bool = True

    def why_needless(self, kind: str) -> str:
        if kind == "tooMany" and not self.has_threshold:
            return "The target says that the Seller has no threshold."
        return ""

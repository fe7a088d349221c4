"""What a target file may hold. The published JSON Schema is generated from these classes."""

from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, SecretStr
from pydantic.alias_generators import to_camel

from conformance.catalogue import Interface, Standard, standard
from conformance.jsondata import Json, JsonObject

Representation = Literal["fielded", "formatted", "point", "label"]
PlaceKind = Literal["GeographicAddressRef", "GeographicAddress_Query"]


class Section(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel, extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False
    )


def _as_list(value: Json) -> Json:
    return [value] if isinstance(value, str) else value


def _as_mapping(value: Json) -> Json:
    names = _as_list(value)
    return {name: {} for name in names} if isinstance(names, list) and all(isinstance(n, str) for n in names) else value


class Terms(Section):
    """What the parties settled at onboarding. A term that is given is checked on the wire."""

    many_buyers: bool | None = Field(default=None, description="The requester acts for more than one Buyer.")
    many_sellers: bool | None = Field(default=None, description="The responder acts for more than one Seller.")
    spatial_ref: Annotated[list[str], BeforeValidator(_as_list, json_schema_input_type=str | list[str])] | None = None
    address_types: Annotated[
        dict[str, JsonObject | str],
        BeforeValidator(_as_mapping, json_schema_input_type=dict[str, JsonObject | str] | list[str]),
    ] = Field(default={}, description="Extra v7 address types, each with its JSON Schema or the path of one.")
    postcode: bool | None = Field(default=None, description="Whether the addresses traded have postcodes.")
    street_nr: bool | None = Field(default=None, description="Whether street numbers are supported.")
    representations: list[Representation] | None = None
    fielded_attributes: list[str] | None = None
    formatted_language: bool | None = None
    label_language: bool | None = None
    decimals: int | None = Field(default=None, ge=0, description="Decimals of latitude and longitude.")
    elevation: bool | None = None
    query_places: list[PlaceKind] | None = None
    site_place: PlaceKind | None = None

    def given(self) -> JsonObject:
        return self.model_dump(by_alias=True, exclude_defaults=True)


class Auth(Section):
    type: Literal["oauth2", "bearer"]
    token: SecretStr | None = None
    token_url: str | None = None
    client_id: str | None = None
    client_secret: SecretStr | None = None
    scope: str | None = None


class Tls(Section):
    ca: Path | None = Field(default=None, description="A private CA's certificate, trusted beside the public ones.")
    cert: Path | None = None
    key: Path | None = None
    key_password: SecretStr | None = None


class Limits(Section):
    timeout: float = Field(default=30, gt=0, description="Seconds for a whole exchange.")
    concurrency: int = Field(default=4, ge=1, le=64, description="Requests in flight.")
    rate: float | None = Field(default=None, gt=0, description="Requests a second.")
    retry_wait: float = Field(default=60, ge=0, description="The longest Retry-After to wait for, in seconds.")


class Listener(Section):
    bind: str = Field(default="127.0.0.1:0", pattern=r"^.+:\d{1,5}$", description="Host and port to listen on.")
    url: str | None = Field(default=None, description="The URL at which the Seller reaches that port.")


class Waiver(Section):
    standard: str | None = Field(default=None, description="May be left out when the target names one standard.")
    row: str
    reason: str = Field(min_length=1)
    until: date


class StandardData(Section):
    base_path: str | None = None
    agreed: Terms = Field(default_factory=Terms)
    match: list[JsonObject] = []
    partial: list[JsonObject] = []
    no_match: list[JsonObject] = []
    too_many: list[JsonObject] = []
    ambiguous: list[JsonObject] = []
    out_of_area: list[JsonObject] = []
    has_threshold: bool = True
    deferred: bool = False
    deferred_timeout: float = Field(default=60, gt=0)
    notification_timeout: float = Field(default=10, gt=0)
    listener: Listener = Field(default_factory=Listener)
    allow_writes: bool = False
    address_id: str | None = None

    def cases(self, kind: str) -> list[JsonObject]:
        cases: list[JsonObject] = getattr(self, CASE_FIELDS[kind])
        return cases


CASE_FIELDS = {
    to_camel(name): name for name in ("match", "partial", "no_match", "too_many", "ambiguous", "out_of_area")
}


class Target(Section):
    """A Seller to test."""

    schema_url: str | None = Field(default=None, alias="$schema")
    name: str = ""
    url: str = Field(description="Everything before /mefApi.")
    interface: Interface = "sonata"
    buyer_id: str | None = None
    seller_id: str | None = None
    headers: dict[str, SecretStr] = {}
    auth: Auth | None = None
    tls: Tls = Field(default_factory=Tls)
    limits: Limits = Field(default_factory=Limits)
    agreed: Terms = Field(default_factory=Terms)
    waivers: list[Waiver] = []
    standards: dict[str, StandardData] = {}

    def data_for(self, wanted: Standard) -> StandardData:
        """A draft and the text that it became can stand in for each other's test data."""
        relatives = (data for name, data in self.standards.items() if standard(name).api == wanted.api)
        return self.standards.get(wanted.id) or next(relatives, StandardData())

    def terms_for(self, wanted: Standard) -> Terms:
        return Terms.model_validate(self.agreed.given() | self.data_for(wanted).agreed.given())

    def base_urls(self, wanted: Standard) -> list[str]:
        override = self.data_for(wanted).base_path
        paths = wanted.base_paths[self.interface] if override is None else [override]
        return [f"{self.url}/{path.strip('/')}".rstrip("/") for path in paths]

"""The addresses and sites that the Seller knows, in a form that belongs to no version of the APIs."""

from functools import cached_property  # noqa: TID251 (the only kind that pydantic knows)
from pathlib import Path

import pycountry
from pydantic import Field, ValidationError

from conformance.target.sections import Section
from conformance.target.source import Source
from conformance.text import suggest

SPATIAL_REF = "EPSG:4326"
LABEL_AUTHORITY = "CLLI"


class Address(Section):
    id: str = Field(min_length=1)
    street_nr: str = ""
    street_nr_last: str = ""
    unit: str = ""
    street_name: str = Field(min_length=1)
    street_type: str = ""
    city: str
    postcode: str = ""
    country: str
    latitude: str = Field(default="", pattern=r"^(-?\d+(\.\d+)?)?$")
    longitude: str = Field(default="", pattern=r"^(-?\d+(\.\d+)?)?$")
    label: str = ""

    @property
    def line(self) -> str:
        return " ".join(filter(None, (self.street_nr, self.street_name, self.street_type)))

    @property
    def has_point(self) -> bool:
        return bool(self.latitude and self.longitude)

    @cached_property
    def country_code(self) -> str:
        return str(pycountry.countries.lookup(self.country).alpha_2)


class Site(Section):
    id: str = Field(min_length=1)
    address: str
    name: str
    owner: str = "Example Estates"
    customer: str = "Example Tenant"
    room: str = ""
    public: bool = True
    on_net: bool = True


class Book(Section):
    threshold: int = Field(default=5, ge=1, description="More matches than this get tooManyRecords.")
    addresses: list[Address] = Field(min_length=1)
    sites: list[Site] = Field(default_factory=list)

    @cached_property
    def by_id(self) -> dict[str, Address]:
        return {address.id: address for address in self.addresses}

    def sites_at(self, address: Address) -> list[Site]:
        return [site for site in self.sites if site.address == address.id]

    def site(self, site_id: str) -> Site | None:
        return next((site for site in self.sites if site.id == site_id), None)


def load_book(path: Path | None = None) -> Book:
    source = Source(path or Path(__file__).with_name("book.yaml"), expand_variables=False)
    try:
        book = Book.model_validate(source.data)
    except ValidationError as failure:
        raise source.explain(failure, Book) from None
    for name, ids in (("addresses", [each.id for each in book.addresses]), ("sites", [each.id for each in book.sites])):
        first_at: dict[str, int] = {}
        for index, entry_id in enumerate(ids):
            if first_at.setdefault(entry_id, index) != index:
                raise source.error((name, index, "id"), "an earlier entry has this id. Give each its own.")
    for index, address in enumerate(book.addresses):
        try:
            address.country_code  # noqa: B018 - raises for an unknown country
        except LookupError:
            raise source.error(
                ("addresses", index, "country"), "not an ISO 3166 name or code, such as Ireland or IE."
            ) from None
    for index, site in enumerate(book.sites):
        if site.address not in book.by_id:
            raise source.error(
                ("sites", index, "address"), f"no address has this id. {suggest(site.address, list(book.by_id)[:50])}"
            )
    return book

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
_MAX_IDS_SUGGESTED = 50


class Address(Section):
    """An address in the book: a building, or one unit of it."""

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
        """The number and the street, such as "12 Mill Road"."""
        parts = (self.street_nr, self.street_name, self.street_type)
        return " ".join(part for part in parts if part)

    @property
    def has_point(self) -> bool:
        return bool(self.latitude and self.longitude)

    @cached_property
    def country_code(self) -> str:
        """The two-letter ISO 3166 code. Raises `LookupError` for an unknown country."""
        return str(pycountry.countries.lookup(self.country).alpha_2)


class Site(Section):
    """A site in the book. `address` is the id of the address at which it lies."""

    id: str = Field(min_length=1)
    address: str
    name: str
    owner: str = "Example Estates"
    customer: str = "Example Tenant"
    room: str = ""
    public: bool = True
    on_net: bool = True


class Book(Section):
    """All that the built-in Seller knows of places, as read from a YAML file."""

    threshold: int = Field(default=5, ge=1, description="More matches than this get tooManyRecords.")
    addresses: list[Address] = Field(min_length=1)
    sites: list[Site] = Field(default_factory=list)

    @cached_property
    def by_id(self) -> dict[str, Address]:
        return {address.id: address for address in self.addresses}

    def sites_at(self, address: Address) -> list[Site]:
        return [site for site in self.sites if site.address == address.id]

    def has_public_site(self, address: Address) -> bool:
        return any(site.public for site in self.sites_at(address))

    def site(self, site_id: str) -> Site | None:
        return next((site for site in self.sites if site.id == site_id), None)


def load_book(path: Path | None = None) -> Book:
    """Read and check a book, by default the built-in one. An error points to the line at fault."""
    source = Source(path or Path(__file__).with_name("book.yaml"), expand_variables=False)
    try:
        book = Book.model_validate(source.data)
    except ValidationError as failure:
        raise source.explain(failure, Book) from None
    _check_ids_are_unique(source, "addresses", [address.id for address in book.addresses])
    _check_ids_are_unique(source, "sites", [site.id for site in book.sites])
    _check_countries_exist(source, book)
    _check_sites_have_addresses(source, book)
    return book


def _check_ids_are_unique(source: Source, section: str, ids: list[str]) -> None:
    earlier_ids = set()
    for index, entry_id in enumerate(ids):
        if entry_id in earlier_ids:
            raise source.error((section, index, "id"), "an earlier entry has this id. Give each its own.")
        earlier_ids.add(entry_id)


def _check_countries_exist(source: Source, book: Book) -> None:
    for index, address in enumerate(book.addresses):
        try:
            address.country_code  # noqa: B018 - raises for an unknown country
        except LookupError:
            problem = "not an ISO 3166 name or code, such as Ireland or IE."
            raise source.error(("addresses", index, "country"), problem) from None


def _check_sites_have_addresses(source: Source, book: Book) -> None:
    for index, site in enumerate(book.sites):
        if site.address not in book.by_id:
            suggestion = suggest(site.address, list(book.by_id)[:_MAX_IDS_SUGGESTED])
            raise source.error(("sites", index, "address"), f"no address has this id. {suggestion}")

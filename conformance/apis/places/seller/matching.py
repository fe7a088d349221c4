"""Finding addresses in the book. Case, accents, spacing and punctuation do not matter."""

import re
from dataclasses import dataclass, field

from conformance.apis.places.seller.book import Address, Book
from conformance.jsondata import JsonObject
from conformance.text import fold

_NEAR_DEGREES = 0.0005
"""A point matches an address if the differences in latitude and longitude add up to less than this."""


@dataclass(frozen=True)
class Matches:
    """The result of a search: the address that was meant, if the book has it, and others near it."""

    best: Address | None = None
    alternates: list[Address] = field(default_factory=list)

    @property
    def all(self) -> list[Address]:
        return [self.best, *self.alternates] if self.best else self.alternates

    @property
    def outcome(self) -> str:
        """The kind of test case that gets this result."""
        if self.best:
            return "match"
        return "partial" if self.alternates else "noMatch"


def is_in_area(book: Book, country: str) -> bool:
    """Whether the book has an address in a country, given by name or code. A request without one is in the area."""
    if not country:
        return True
    wanted = fold(country)
    return any(wanted in (fold(address.country), fold(address.country_code)) for address in book.addresses)


def last_unit_number(holder: JsonObject) -> str:
    """The number of the last entry in `subUnit`, which is the only one that matching reads. Empty without any."""
    units = holder.get("subUnit")
    return units[-1]["subUnitNumber"] if units else ""


def _on_street(street: list[Address], number: str, unit: str) -> Matches:
    """Choose among the addresses of one street.

    The one with this number and unit is the best match. The building's others are alternates, or the whole street's
    if no building has the number.
    """
    in_building = [address for address in street if fold(address.street_nr) == fold(number)]
    best = next((address for address in in_building if fold(address.unit) == fold(unit)), None)
    neighbours = in_building or street
    return Matches(best, [address for address in neighbours if address is not best])


def by_fields(book: Book, *, street: str, number: str = "", unit: str = "", city: str = "") -> Matches:
    """Search by the parts of an address. The street may include its type, and an empty city matches any."""

    def is_on_street(address: Address) -> bool:
        spellings = (fold(address.street_name), fold(address.street_name + address.street_type))
        return fold(street) in spellings and fold(city) in ("", fold(address.city))

    return _on_street([address for address in book.addresses if is_on_street(address)], number, unit)


def by_text(book: Book, text: str) -> Matches:
    """Search by free text, such as "12 Mill Road, Unit 1, Cork"."""
    folded_text = fold(text)

    def is_on_street(address: Address) -> bool:
        return fold(address.street_name + address.street_type) in folded_text and fold(address.city) in folded_text

    street = [address for address in book.addresses if is_on_street(address)]
    number = re.match(r"\s*(\d\w*)", text)
    unit = re.search(r"\bUnit (\w+)", text, re.IGNORECASE)
    return _on_street(street, number[1] if number else "", unit[1] if unit else "")


def by_point(book: Book, latitude: str, longitude: str) -> Matches:
    """The first address that is near a point. Coordinates that are not numbers match nothing."""
    try:
        north = float(latitude)
        east = float(longitude)
    except ValueError:
        return Matches()
    for address in book.addresses:
        if address.has_point:
            distance = abs(float(address.latitude) - north) + abs(float(address.longitude) - east)
            if distance < _NEAR_DEGREES:
                return Matches(address)
    return Matches()


def by_label(book: Book, label: str) -> Matches:
    for address in book.addresses:
        if address.label and fold(address.label) == fold(label):
            return Matches(address)
    return Matches()

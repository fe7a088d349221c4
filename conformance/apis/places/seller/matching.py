"""Finding addresses in the book. Case, accents, spacing and punctuation do not matter."""

import re
from dataclasses import dataclass, field

from conformance.apis.places.seller.book import Address, Book
from conformance.text import fold

_NEAR_DEGREES = 0.0005


@dataclass(frozen=True)
class Matches:
    best: Address | None = None
    alternates: list[Address] = field(default_factory=list)

    @property
    def all(self) -> list[Address]:
        return [self.best, *self.alternates] if self.best else self.alternates


def is_in_area(book: Book, country: str) -> bool:
    return not country or any(fold(country) in (fold(each.country), fold(each.country_code)) for each in book.addresses)


def _on_street(street: list[Address], number: str, unit: str) -> Matches:
    """The address at the level of detail asked for is the best match; its neighbours are alternates."""
    at_number = [each for each in street if fold(each.street_nr) == fold(number)]
    best = next((each for each in at_number if fold(each.unit) == fold(unit)), None)
    return Matches(best, [each for each in at_number or street if each is not best])


def by_fields(book: Book, *, street: str, number: str = "", unit: str = "", city: str = "") -> Matches:
    candidates = [
        each
        for each in book.addresses
        if fold(street) in (fold(each.street_name), fold(each.street_name + each.street_type))
        and fold(city) in ("", fold(each.city))
    ]
    return _on_street(candidates, number, unit)


def by_text(book: Book, text: str) -> Matches:
    folded = fold(text)
    candidates = [
        each
        for each in book.addresses
        if fold(each.street_name + each.street_type) in folded and fold(each.city) in folded
    ]
    number, unit = re.match(r"\s*(\d\w*)", text), re.search(r"\bUnit (\w+)", text, re.IGNORECASE)
    return _on_street(candidates, number[1] if number else "", unit[1] if unit else "")


def by_point(book: Book, latitude: str, longitude: str) -> Matches:
    def is_near(each: Address) -> bool:
        return (
            abs(float(each.latitude) - float(latitude)) + abs(float(each.longitude) - float(longitude)) < _NEAR_DEGREES
        )

    try:
        return Matches(next((each for each in book.addresses if each.has_point and is_near(each)), None))
    except ValueError:
        return Matches()


def by_label(book: Book, label: str) -> Matches:
    return Matches(next((each for each in book.addresses if each.label and fold(each.label) == fold(label)), None))

"""What the Seller's Address and Site APIs have in common."""

from collections.abc import Callable

from conformance.apis.places.seller.book import Address, Book, load_book
from conformance.jsondata import JsonObject
from conformance.seller.api import Api, RefusalError


class PlaceApi(Api):
    book: Book
    load_book = staticmethod(load_book)

    def refuse_too_many(self, count: int) -> None:
        if count > self.book.threshold:
            raise RefusalError(
                422, "tooManyRecords", f"More than {self.book.threshold} records match. Narrow the search."
            )


def first_of_each(
    candidates: list[JsonObject], outcome: Callable[[JsonObject], str], kinds: tuple[str, ...]
) -> JsonObject:
    """For each kind of case, the first candidate to which the Seller really gives that outcome."""
    found: JsonObject = {}
    for candidate in candidates:
        try:
            kind = outcome(candidate)
        except RefusalError as refusal:
            kind = "tooMany" if refusal.code == "tooManyRecords" else "outOfArea"
        found.setdefault(kind, [candidate])
    return {kind: found[kind] for kind in kinds if kind in found}


def likely_addresses(book: Book) -> list[Address]:
    """Where to look for test data: the book's buildings, then a neighbour and a street that it lacks."""
    known = book.addresses[:200]
    strangers = [known[0].model_copy(update=change) for change in ({"street_nr": "9999"}, {"street_name": "Nowhere"})]
    return [*(each.model_copy(update={"unit": ""}) for each in (*known, *strangers)), *known]

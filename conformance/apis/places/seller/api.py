"""What the Seller's Address and Site APIs have in common."""

from collections.abc import Callable

from conformance.apis.places.seller.book import Address, Book, load_book
from conformance.jsondata import JsonObject
from conformance.seller.api import Api, RefusalError

MAX_ADDRESSES_TRIED = 200
"""How many of a book's addresses are tried in the search for test cases."""


class PlaceApi(Api):
    """The base of the built-in Seller's Address and Site APIs, which all serve one book."""

    book: Book
    load_book = staticmethod(load_book)

    def refuse_too_many(self, count: int) -> None:
        """Answer 422 if `count` matches are more than the book's threshold."""
        if count > self.book.threshold:
            reason = f"More than {self.book.threshold} records match. Narrow the search."
            raise RefusalError(422, "tooManyRecords", reason)


def first_of_each(
    candidates: list[JsonObject], outcome: Callable[[JsonObject], str], kinds: tuple[str, ...]
) -> JsonObject:
    """For each kind of case, a list of the first candidate to which the Seller really gives that outcome."""
    cases: JsonObject = {}
    for candidate in candidates:
        try:
            kind = outcome(candidate)
        except RefusalError as refusal:
            kind = "tooMany" if refusal.code == "tooManyRecords" else "outOfArea"
        cases.setdefault(kind, [candidate])
    return {kind: cases[kind] for kind in kinds if kind in cases}


def joined_cases(first: JsonObject, second: JsonObject) -> JsonObject:
    """Two sets of cases as one: under each kind, those of `first` and then those of `second`."""
    return {kind: first.get(kind, []) + second.get(kind, []) for kind in first | second}


def likely_addresses(book: Book) -> list[Address]:
    """The addresses to try as test cases.

    First come the book's buildings, then a number and a street that it lacks, and last its addresses with their units.
    """
    known = book.addresses[:MAX_ADDRESSES_TRIED]
    unknown_number = known[0].model_copy(update={"street_nr": "9999"})
    unknown_street = known[0].model_copy(update={"street_name": "Nowhere"})
    buildings = [address.model_copy(update={"unit": ""}) for address in (*known, unknown_number, unknown_street)]
    return buildings + known

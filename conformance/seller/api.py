"""What the Seller's five APIs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.seller.book import Address, Book


@dataclass
class Visit:
    """One request, and the reply as it stands. A quirk may edit the reply."""

    operation: str
    base_path: str
    id: str = ""
    query: dict[str, str] = field(default_factory=dict)
    sent: Json = ABSENT
    status: int = 200
    body: Json = ABSENT
    """JSON, or bytes to send as they are."""
    headers: dict[str, str] = field(default_factory=dict)


class RefusalError(Exception):
    def __init__(self, status: int, code: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status
        self.code = code
        self.reason = reason[:255]


def not_found(what: str) -> RefusalError:
    return RefusalError(404, "notFound", f"There is no such {what}.")


def filled(**attributes: Json) -> JsonObject:
    """Only the attributes that have a value."""
    return {name: value for name, value in attributes.items() if value not in ("", None, [], {})}


class Api(ABC):
    standard: ClassVar[str]

    def __init__(self, book: Book, quirks: set[str]) -> None:
        self.book = book
        self.quirks = quirks
        """Those that change how the Seller works. Most only edit a reply, and are applied afterwards."""

    @abstractmethod
    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        """By operation. Each returns the body, and may set the visit's status and headers."""

    @abstractmethod
    def cases(self) -> JsonObject:
        """This API's entry in a target file: test data that gives each outcome."""

    def error_body(self, refusal: RefusalError) -> Json:
        error = {"code": refusal.code, "reason": refusal.reason}
        return [error] if refusal.status == 422 else error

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

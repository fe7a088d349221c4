"""What the Seller's APIs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from conformance.aliases import keep
from conformance.contract.products import Products
from conformance.jsondata import ABSENT, Json, JsonObject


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
    path: str = ""
    """As it was sent, after the base path."""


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

    own_terms: ClassVar[JsonObject] = {}
    """What the sandbox itself settles with a Buyer."""
    own_schemas: ClassVar[tuple[Path, ...]] = ()
    """Those of the products that it sells by itself."""
    products = Products()
    """Every API's own, and those that the sandbox was given."""
    calls_anywhere = False
    """Whether events may leave loopback. Off by default, or whoever reaches the sandbox could aim it at any host."""

    @staticmethod
    def load_book(path: Path | None = None) -> Any:
        """What the API serves: from the sandbox's data file, or its built-in data."""
        return None

    def __init__(self, book: Any, quirks: set[str]) -> None:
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


keep(__name__)

"""The base class of the built-in Seller's APIs, and what their handlers take and raise."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from conformance.aliases import keep
from conformance.contract.products import Products
from conformance.jsondata import ABSENT, Json, JsonObject

_MAX_REASON = 255
"""The contracts allow an error's `reason` this many characters."""


@dataclass
class Visit:
    """One request to the built-in Seller, and its reply so far. A handler fills that in, and a quirk may edit it."""

    operation: str
    base_path: str
    id: str = ""
    """The id in the request's path."""
    query: dict[str, str] = field(default_factory=dict)
    sent: Json = ABSENT
    """The request's body."""
    status: int = 200
    body: Json = ABSENT
    """The reply's body: JSON, or bytes to send as they are."""
    headers: dict[str, str] = field(default_factory=dict)
    """The reply's headers."""
    path: str = ""
    """The request's path as it was sent, after the base path."""


class RefusalError(Exception):
    """What a handler raises to answer with an error."""

    def __init__(self, status: int, code: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status
        self.code = code
        self.reason = reason[:_MAX_REASON]


def not_found(what: str) -> RefusalError:
    return RefusalError(404, "notFound", f"There is no such {what}.")


def filled(**attributes: Json) -> JsonObject:
    """Only the attributes that have a value."""
    return {name: value for name, value in attributes.items() if value not in ("", None, [], {})}


class Api(ABC):
    """One API of the built-in Seller. An API's folder names its subclass `SellerApi`, in `seller.py`."""

    standard: ClassVar[str]

    own_terms: ClassVar[JsonObject] = {}
    """What the sandbox itself settles with a Buyer."""
    own_schemas: ClassVar[tuple[Path, ...]] = ()
    """The schema files of the products that it sells by itself."""
    products = Products()
    """The product schemas of every API, and those that the sandbox was given."""
    calls_anywhere = False
    """Whether events may leave loopback. Off by default, or whoever reaches the sandbox could aim it at any host."""

    @staticmethod
    def load_book(path: Path | None = None) -> Any:
        """What the API serves: from the sandbox's data file, or its built-in data."""
        return None

    def __init__(self, book: Any, quirks: set[str]) -> None:
        self.book = book
        self.quirks = quirks
        """The names of the active quirks, for those that change how the API works. Most only edit a finished reply."""

    @abstractmethod
    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        """The handler of each operation. It returns the body, and may set the visit's status and headers."""

    @abstractmethod
    def cases(self) -> JsonObject:
        """This API's entry in a target file: test data that gives each outcome."""

    def error_body(self, refusal: RefusalError) -> Json:
        error = {"code": refusal.code, "reason": refusal.reason}
        return [error] if refusal.status == 422 else error


keep(__name__)

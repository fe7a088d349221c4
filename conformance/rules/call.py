"""An exchange seen as a call to one operation, and the base of the views that rules take."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, TypeVar

from propcache.api import cached_property

from conformance.catalogue import Role, Standard
from conformance.contract.model import Operation
from conformance.contract.parameters import parameter_problems
from conformance.contract.products import Products
from conformance.contract.validate import read_only_attributes, undeclared, validator
from conformance.jsondata import ABSENT, Json
from conformance.rules.memory import Memory
from conformance.target.sections import Terms
from conformance.traffic.exchange import Exchange, Intent, Request, Response


@dataclass(frozen=True)
class Route:
    """Which operation a request is, and the id in its path."""

    operation: Operation | None
    """None for a request under the API's base path that is none of its operations."""
    resource_id: str = ""
    meant: Operation | None = None
    """The operation whose path was used with the wrong method."""


@dataclass
class View:
    """The part of a call that some rules are about. A rule names its view in the annotation of its parameter.

    A row counts as examined only when a view exists, so `of` returns None when there is nothing to judge.

    Example:
        @dataclass
        class Refusal(View):
            error: JsonObject

            @classmethod
            def of(cls, call: Call) -> Self | None:
                if call.answer and call.answer.status >= 400 and isinstance(call.answer.json, dict):
                    return cls(call, call.answer.json)
                return None
    """

    role: ClassVar[Role | None] = "seller"
    """Whose conduct it shows. None is whichever party is being judged."""
    call: "Call"

    @classmethod
    def of(cls, call: "Call") -> Self | None:
        """The view of this call, or None if the call has nothing of the kind."""
        return cls(call)


V = TypeVar("V", bound=View)


@dataclass
class Call:
    """One exchange as a rule sees it: with its operation, its standard and what the parties agreed.

    Every view has one, as `view.call`.

    Example:
        if call.operation == "GET /book/{id}" and isinstance(call.result, dict):
            call.memory.remember("author", call.route.resource_id, call.result.get("author"))
    """

    exchange: Exchange
    route: Route
    standard: Standard
    role: Role
    """The party that is being judged."""
    terms: Terms
    memory: Memory
    _views: dict[type[View], Any] = field(default_factory=dict)
    products: Products | None = None

    def view(self, kind: type[V]) -> V | None:
        """This call's view of that kind, if it has one. It is made only once, so a view may write to the memory."""
        if kind not in self._views:
            is_about_this_party = kind.role in (None, self.role)
            self._views[kind] = kind.of(self) if is_about_this_party else None
        view: V | None = self._views[kind]
        return view

    def drop_views(self) -> None:
        """Forget the views. They point back here, and that cycle would keep a body until the collector next runs."""
        self._views.clear()

    @property
    def request(self) -> Request:
        return self.exchange.request

    @cached_property
    def operation(self) -> str:
        """Such as `GET /quote/{id}`. Empty for a request that is none of the API's operations."""
        return self.route.operation.key if self.route.operation else ""

    @property
    def generated(self) -> bool:
        return self.exchange.intent is Intent.GENERATED

    @property
    def is_selective(self) -> bool:
        """Whether the Buyer asked for some attributes only."""
        return bool(self.standard.selector and self.request.query.get(self.standard.selector))

    @cached_property
    def request_is_valid(self) -> bool:
        """Our own requests say whether they are valid. Anyone else's is checked against the contract."""
        operation = self.route.operation
        if operation is None:
            return False
        if self.exchange.intent is not Intent.RECORDED:
            return self.exchange.intent is not Intent.INVALID
        if parameter_problems(operation, tuple(self.request.query.items())):
            return False
        if self.request.body is None:
            return True  # The recorder left it out.
        return body_is_valid(operation, self.request.json, closed=self.standard.closed)

    @cached_property
    def answer(self) -> Response | None:
        """The response, unless the request was invalid: then any answer may echo the mistake."""
        return self.exchange.answer if self.request_is_valid else None

    @cached_property
    def result(self) -> Json:
        """The JSON of a successful answer, or ABSENT."""
        return self.answer.json if self.answer and self.answer.status < 300 else ABSENT


def body_is_valid(operation: Operation, body: Json, *, closed: bool) -> bool:
    """Whether a Buyer may send this body. A `closed` standard allows no undeclared attribute."""
    shape = operation.request.shape
    if shape is None:
        return True
    if body is ABSENT or not validator(shape).is_valid(body):
        return False
    if any(read_only_attributes(shape, body)):
        return False
    return not (closed and any(undeclared(shape, body)))

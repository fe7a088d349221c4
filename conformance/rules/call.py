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
    operation: Operation | None
    """None for a request under the API's base path that is none of its operations."""
    resource_id: str = ""
    meant: Operation | None = None
    """The operation whose path was used with the wrong method."""


@dataclass
class View:
    """The part of a call that some rules are about.

    A row counts as examined only when a view exists, so `of` returns None when there is nothing to judge.
    """

    role: ClassVar[Role | None] = "seller"
    """Whose conduct it shows. None is whichever party is being judged."""
    call: "Call"

    @classmethod
    def of(cls, call: "Call") -> Self | None:
        return cls(call)


V = TypeVar("V", bound=View)


@dataclass
class Call:
    exchange: Exchange
    route: Route
    standard: Standard
    role: Role
    terms: Terms
    memory: Memory
    _views: dict[type[View], Any] = field(default_factory=dict)
    products: Products | None = None

    def view(self, kind: type[V]) -> V | None:
        """Made once for each call, so a view may write to the memory."""
        if kind not in self._views:
            self._views[kind] = kind.of(self) if kind.role in (None, self.role) else None
        view: V | None = self._views[kind]
        return view

    def drop_views(self) -> None:
        """Views point back here. Without the cycle, a body is freed at once and not when the collector next runs."""
        self._views.clear()

    @property
    def request(self) -> Request:
        return self.exchange.request

    @cached_property
    def operation(self) -> str:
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
        operation = self.route.operation
        if operation is None or self.exchange.intent is not Intent.RECORDED:
            return operation is not None and self.exchange.intent is not Intent.INVALID
        return not parameter_problems(operation, tuple(self.request.query.items())) and (
            self.request.body is None or body_is_valid(operation, self.request.json, closed=self.standard.closed)
        )

    @cached_property
    def answer(self) -> Response | None:
        """The response, unless the request was invalid: then any answer may echo the mistake."""
        return self.exchange.answer if self.request_is_valid else None

    @cached_property
    def result(self) -> Json:
        """The JSON of a successful answer, or ABSENT."""
        return self.answer.json if self.answer and self.answer.status < 300 else ABSENT


def body_is_valid(operation: Operation, body: Json, *, closed: bool) -> bool:
    shape = operation.request.shape
    return shape is None or (
        body is not ABSENT
        and validator(shape).is_valid(body)
        and not any(read_only_attributes(shape, body))
        and not (closed and any(undeclared(shape, body)))
    )

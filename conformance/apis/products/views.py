"""A request made of items and its answers, as rules see them. An API subclasses each view with its names."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

from propcache.api import cached_property

from conformance.apis.lso.states import StateMachine
from conformance.apis.products.echo import instant_of
from conformance.apis.products.names import CONTACTS, Names
from conformance.jsondata import ABSENT, Json, JsonObject, objects_in
from conformance.rules import Call, Finding, View
from conformance.rules.shared import Located


@dataclass
class Requested(View):
    """The Buyer's request to create."""

    role = "buyer"
    names: ClassVar[Names]
    body: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        is_create = call.operation == cls.names.create and isinstance(call.request.json, dict)
        return cls(call, call.request.json) if is_create else None

    @cached_property
    def items(self) -> Located:
        return self.names.items_in(self.body)

    def products(self, *actions: str) -> Located:
        return [
            (f"{pointer}/product", item["product"])
            for pointer, item in self.items
            if item.get("action") in actions and isinstance(item.get("product"), dict)
        ]


@dataclass(frozen=True)
class History:
    """What earlier exchanges showed under one id."""

    sent: JsonObject | None = None
    last: JsonObject | None = None
    was_deferred: bool | None = None

    @classmethod
    def of(cls, call: Call, resource_id: Json) -> Self:
        known = call.memory.peek("history", resource_id) if isinstance(resource_id, str) else None
        return cls(*known or ())

    def keep(self, call: Call, resource_id: Json) -> None:
        if isinstance(resource_id, str):
            call.memory.remember("history", resource_id, [self.sent, self.last, self.was_deferred])


@dataclass
class Answered(View):
    """The answer to a create, or a retrieval by id."""

    names: ClassVar[Names]
    states: ClassVar[StateMachine]
    body: JsonObject
    sent: JsonObject | None
    """None where the request that made it was not seen."""
    before: JsonObject | None = None
    """The last answer under its id."""
    reuses_an_id: bool = False

    @classmethod
    def of(cls, call: Call) -> Self | None:
        body = call.result
        if call.operation not in (cls.names.create, cls.names.retrieval) or not isinstance(body, dict):
            return None
        if call.operation == cls.names.retrieval:
            known = History.of(call, call.route.resource_id)
            if body.get("id") not in (call.route.resource_id, None):
                return cls(call, body, None)  # That it is another is the one cause.
            History(known.sent, body, known.was_deferred).keep(call, call.route.resource_id)
            return cls(call, body, known.sent, known.last)
        sent = call.request.json if isinstance(call.request.json, dict) else None
        earlier = History.of(call, body.get("id")).sent
        is_reused = bool(sent and earlier and earlier != sent)
        was_deferred = body["state"] in cls.states.unfinished if body.get("state") in list(cls.states.later) else None
        history = History() if is_reused else History(sent, body, was_deferred)
        history.keep(call, body.get("id"))
        return cls(call, body, sent, reuses_an_id=is_reused)

    @property
    def is_first(self) -> bool:
        return self.call.operation == self.names.create

    @property
    def state(self) -> Json:
        return self.body.get("state", ABSENT)

    @cached_property
    def items(self) -> Located:
        return self.names.items_in(self.body)

    def items_that_are(self, *states: str) -> Located:
        return [(pointer, item) for pointer, item in self.items if item.get("state") in states]


def contact_lacking(body: JsonObject, role: str, *, in_request: bool = False) -> Iterator[Finding]:
    roles = [each.get("role") for _, each in objects_in(body.get(CONTACTS))]
    if role not in roles:
        yield Finding(f"/{CONTACTS}", f"the role {role}", roles, f"No contact has the role {role}.", "body", in_request)


def stale_log(pointer: str, node: JsonObject) -> Iterator[Finding]:
    """The order of a log is free, and several changes may share a date."""
    log = [(instant_of(each.get("changeDate")), each.get("state")) for _, each in objects_in(node.get("stateChange"))]
    dates = [date for date, _ in log if date]
    latest = [state for date, state in log if date == max(dates)] if log and len(dates) == len(log) else []
    if latest and node.get("state") and node["state"] not in latest:
        message = "The latest entry of the log is not the current state."
        yield Finding(f"{pointer}/stateChange", node["state"], latest[-1], message)

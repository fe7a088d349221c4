"""The views through which rules see a request made of items, and its answers. An API subclasses each with its names."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

from propcache.api import cached_property

from conformance.apis.lso.states import StateMachine
from conformance.apis.products.names import CONTACTS, Names
from conformance.jsondata import ABSENT, Json, JsonObject, instant_of, objects_in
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
        if call.operation == cls.names.create and isinstance(call.request.json, dict):
            return cls(call, call.request.json)
        return None

    @cached_property
    def items(self) -> Located:
        return self.names.items_in(self.body)

    def products(self, *actions: str) -> Located:
        """The products of the items that have one of these actions."""
        return [
            (f"{pointer}/product", item["product"])
            for pointer, item in self.items
            if item.get("action") in actions and isinstance(item.get("product"), dict)
        ]


@dataclass(frozen=True)
class History:
    """What earlier exchanges showed under one id. Each part is None until it has been seen."""

    sent: JsonObject | None = None
    """The request that created it."""
    last: JsonObject | None = None
    """The latest answer that showed it."""
    was_deferred: bool | None = None

    @classmethod
    def of(cls, call: Call, resource_id: Json) -> Self:
        if not isinstance(resource_id, str):
            return cls()
        remembered = call.memory.peek("history", resource_id)
        return cls(*remembered) if remembered else cls()

    def keep(self, call: Call, resource_id: Json) -> None:
        """Remember this for the exchanges that follow."""
        if isinstance(resource_id, str):
            call.memory.remember("history", resource_id, [self.sent, self.last, self.was_deferred])


@dataclass
class Answered(View):
    """The answer to a create, or to a retrieval by id."""

    names: ClassVar[Names]
    states: ClassVar[StateMachine]
    body: JsonObject
    sent: JsonObject | None
    """The request that created it, if that was seen."""
    before: JsonObject | None = None
    """The previous answer under its id."""
    reuses_an_id: bool = False
    """Whether a different request got the same id earlier."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == cls.names.create and isinstance(call.result, dict):
            return cls._of_a_create(call, call.result)
        if call.operation == cls.names.retrieval and isinstance(call.result, dict):
            return cls._of_a_retrieval(call, call.result)
        return None

    @classmethod
    def _of_a_create(cls, call: Call, body: JsonObject) -> Self:
        sent = call.request.json if isinstance(call.request.json, dict) else None
        sent_earlier = History.of(call, body.get("id")).sent
        if sent and sent_earlier and sent != sent_earlier:
            # Nobody can tell which of the two a later answer is about, so both are forgotten.
            History().keep(call, body.get("id"))
            return cls(call, body, sent, reuses_an_id=True)
        state = body.get("state")
        is_known_state = isinstance(state, str) and state in cls.states.later
        was_deferred = state in cls.states.unfinished if is_known_state else None
        History(sent, body, was_deferred).keep(call, body.get("id"))
        return cls(call, body, sent)

    @classmethod
    def _of_a_retrieval(cls, call: Call, body: JsonObject) -> Self:
        asked_id = call.route.resource_id
        history = History.of(call, asked_id)
        if body.get("id") not in (asked_id, None):
            # Another rule reports the wrong id. Comparing it with our request would only add false causes.
            return cls(call, body, None)
        History(history.sent, body, history.was_deferred).keep(call, asked_id)
        return cls(call, body, history.sent, history.last)

    @property
    def is_first(self) -> bool:
        """Whether this is the answer to the create."""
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
    """A finding if none of the contacts in `body` has the role."""
    roles = [contact.get("role") for _, contact in objects_in(body.get(CONTACTS))]
    if role not in roles:
        message = f"No contact has the role {role}."
        yield Finding(f"/{CONTACTS}", f"the role {role}", roles, message, in_request=in_request)


def stale_log(pointer: str, node: JsonObject) -> Iterator[Finding]:
    """A finding if the latest entry of `stateChange` is not the current state.

    The log may be in any order, and several changes may share the latest date.
    """
    changes = [change for _, change in objects_in(node.get("stateChange"))]
    dates = [date for change in changes if (date := instant_of(change.get("changeDate")))]
    if not node.get("state") or not changes or len(dates) < len(changes):
        return
    latest_date = max(dates)
    latest_states = [change.get("state") for change, date in zip(changes, dates, strict=True) if date == latest_date]
    if node["state"] not in latest_states:
        message = "The latest entry of `stateChange` is not the current state."
        yield Finding(f"{pointer}/stateChange", node["state"], latest_states[-1], message)

"""Waiting for the events of deferred validations, and what is expected of them.

A subscription is known by its name, which is the end of its callback.
"""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from conformance import lanes
from conformance.apis.address_v8.client import AddressV8Client, Deferral
from conformance.apis.address_v8.rules.validations import POLL, STATES
from conformance.clients.answer import Ask
from conformance.clients.outcomes import Breach, Unexamined
from conformance.jsondata import ABSENT, Json, value_at
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange, Intent

from .subscriptions import PLAIN, SELECTIVE

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener

_GRACE = 0.5
"""Seconds to wait, after the last event that should come, for one that should not."""
_MAX_STRANGERS_POLLED = 3
_NO_STATE = "none"
"""Stands for the state of an event that reports none."""
_NO_EVENTS = "No event arrived."


def _id_in(event: Exchange) -> Json:
    return value_at(event.request.json, "/event/id")


def _state_in(event: Exchange) -> Json:
    return value_at(event.request.json, "/event/state")


@dataclass(frozen=True)
class Watched:
    """A deferred validation that has finished, and the events about it that have reached the listener."""

    deferral: Deferral
    listener: "Listener"

    @property
    def changes(self) -> list[str]:
        """The states that it must have entered since its first answer. An event is due for each."""
        first_state = self.deferral.first.at("/state")
        last_state = self.deferral.last.at("/state")
        if first_state == last_state:
            return []
        if first_state == "acknowledged" and last_state == "ready":
            return ["inProgress", "ready"]
        return [last_state]

    def events_at(self, name: str = "") -> list[Exchange]:
        """Its events at one subscription, or by default at all. One without an id is taken to be about it."""
        # R54 reports a missing id, so that need not fail the other rows too.
        events = self.listener.received(name)
        return [event for event in events if not _id_in(event) or _id_in(event) == self.deferral.id]

    def states_at(self, name: str) -> list[str]:
        """The states that its events have reported to a subscription."""
        return [str(_state_in(event) or _NO_STATE) for event in self.events_at(name)]

    def unreported_at(self, name: str) -> list[str]:
        """Its changes that no event has reported to a subscription."""
        reported = self.states_at(name)
        return [state for state in self.changes if state not in reported]


def wait_for_events(
    seller: AddressV8Client, listener: "Listener", validations: list[Watched], names: list[str]
) -> None:
    """Wait until each subscription has had every event that is due, and then a little longer for any that is not."""

    def all_have_come() -> bool:
        return not any(validation.unreported_at(name) for validation in validations for name in names)

    listener.wait_until(all_have_come, seller.data.notification_timeout)
    now = time.time()
    last_event_at = max((event.started for event in listener.received()), default=now)
    lanes.pause(last_event_at + _GRACE - now)


def expect_events_for(
    seller: AddressV8Client, validation: Watched, active_names: list[str], removed_names: list[str]
) -> None:
    """Check, row by row, that a validation's changes reached each active subscription and no removed one."""
    any_event_came = any(validation.events_at(name) for name in active_names)
    with seller.checking("R51", "R23"):
        if not any_event_came:
            raise _missing_events(seller, validation, PLAIN, "No event reached any subscription")
    with seller.checking("R47"):
        _expect_events_at_selective(seller, validation, active_names)
    with seller.checking("R53"):
        for name in active_names:
            _expect_every_change(seller, validation, name)
    with seller.checking("R52"):
        for name in removed_names:
            _expect_no_event(validation, name)
        if not removed_names:
            raise Unexamined("No subscription could be removed, so none was due to stop getting events.")
        if not any_event_came:
            raise Unexamined("No event reached an active subscription, so silence at a removed one shows nothing.")
    with seller.holding("UC7"):
        _expect_only_real_changes(validation)


def _expect_events_at_selective(seller: AddressV8Client, validation: Watched, active_names: list[str]) -> None:
    if SELECTIVE not in active_names:
        raise Unexamined("No subscription by eventType could be made.")
    if validation.events_at(SELECTIVE):
        return
    if not validation.events_at(PLAIN):
        raise Unexamined(_NO_EVENTS)
    problem = "A subscription without a query got events, but one by eventType got none,"
    raise _missing_events(seller, validation, SELECTIVE, problem)


def _expect_every_change(seller: AddressV8Client, validation: Watched, name: str) -> None:
    unreported = validation.unreported_at(name)
    # An event without a state fails R54, and is taken here to stand for any one change.
    if len(unreported) > validation.states_at(name).count(_NO_STATE):
        raise _missing_events(seller, validation, name, "A subscription got no event")


def _missing_events(seller: AddressV8Client, validation: Watched, name: str, problem: str) -> Breach:
    """The breach for a subscription that lacks events. Its message is `problem`, and then the states that it lacks."""
    lacking = " and then ".join(f"`{state}`" for state in validation.unreported_at(name))
    message = f"{problem} when a validation became {lacking}."
    timeout = seller.data.notification_timeout
    expected = f"events for {' and '.join(validation.changes)} within `notificationTimeout` ({timeout:g} s)"
    reported = " and ".join(validation.states_at(name)) or "none"
    short_name = name.partition("/")[0]
    actual = f"{reported} at the {short_name} subscription"
    return validation.deferral.first.fail("", expected, actual, message, "status")


def _expect_no_event(validation: Watched, removed_name: str) -> None:
    if events := validation.events_at(removed_name):
        message = "A validation's state change event reached a subscription that the Seller had agreed to remove."
        raise Breach(Finding("", "no event", events[0].request.json, message, in_request=True), events[0])


def _expect_only_real_changes(validation: Watched) -> None:
    # A Seller may have moved on before its first answer, and still report that move.
    real_states = [*validation.changes, validation.deferral.first.at("/state")]
    for event in validation.events_at():
        state = _state_in(event)
        if _id_in(event) and state and state not in real_states:
            message = f"An event reports {STATES.in_words(state)}, which the validation did not go through."
            finding = Finding("/event/state", " or ".join(validation.changes), state, message, in_request=True)
            raise Breach(finding, event)


def expect_only_real_validations(seller: AddressV8Client, listener: "Listener", validations: list[Watched]) -> None:
    """Every event must be about a deferred validation that exists."""
    if not listener.received():
        raise Unexamined(_NO_EVENTS)
    our_ids = [validation.deferral.id for validation in validations]
    strangers = {}
    for event in listener.received():
        validation_id = _id_in(event)
        if validation_id is not ABSENT and validation_id not in our_ids:
            strangers[str(validation_id)] = event
    # Other workers, or other users of these credentials, may have validations under way, so ask the Seller.
    for validation_id, event in list(strangers.items())[:_MAX_STRANGERS_POLLED]:
        poll = seller.send(Ask(POLL, validation_id, fresh=True), Intent.GENERATED)
        if poll.status == 404:
            message = "An event is about a validation that does not exist: polling its id got 404."
            finding = Finding("/event/id", "the id of a deferred validation", validation_id, message, in_request=True)
            raise Breach(finding, event)

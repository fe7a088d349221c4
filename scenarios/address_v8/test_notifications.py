"""Mplify 121.1, use cases 6 and 7.

One scenario, because its steps depend on each other and a public listener has one port.
"""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

import pytest

from conformance import lanes
from conformance.apis.address_v8.client import FINAL_STATES, AddressV8Client, Deferral
from conformance.apis.address_v8.rules.validations import POLL
from conformance.apis.lso.rules.hub import READ_SUBSCRIPTION, UNSUBSCRIBE
from conformance.apis.places.client import PlaceAnswer
from conformance.clients.answer import Ask
from conformance.clients.outcomes import Breach, Unexamined, together
from conformance.jsondata import ABSENT, Json, value_at
from conformance.plugin import requirement
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange, Intent

from ..expectations import all_keep

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener

_QUERY = "eventType=geographicAddressValidationStateChangeEvent"
_LEAVING: dict[str, dict[str, str]] = {"left": {}, "gone": {"query": _QUERY}}
_PLAIN = "plain/with/a/path"
_GRACE = 0.5
"""Seconds to wait, after the last event that should come, for one that should not."""
_CHANGES = {("acknowledged", "ready"): ["inProgress", "ready"]}
_NO_LISTENER = "The Seller is remote, so it cannot reach a loopback listener. Set `listener.bind` and `listener.url`."
_NO_EVENTS = "No event arrived."


@pytest.mark.early
@requirement("mplify121.1", "UC6", "UC7", "R23", "R47", "R50", "R51", "R52", "R53", "R54")
def test_subscribers_hear_each_change_until_they_unsubscribe(seller: AddressV8Client) -> None:
    seller.require_deferring()
    if not seller.can_be_called_back:
        raise Unexamined(_NO_LISTENER)
    with seller.listening() as listener:
        plain = seller.subscribe(listener.callback(_PLAIN))
        if not plain.succeeded:
            with seller.checking("UC6", "R23"):
                plain.expect_status(201, "A Seller that defers refused a subscription.")
            raise Unexamined(f"No subscription could be made: the request got {plain.status}.")
        selective = seller.subscribe(listener.callback("selective"), query=_QUERY)
        left = _life_cycles(seller, listener)
        names = [_PLAIN, "selective"] if selective.succeeded else [_PLAIN]
        with seller.holding("R47"):
            selective.expect_status(201, "A subscription by eventType was refused.")
        _expect_own_ids(seller, plain, selective)
        seller.validate_at_once(seller.seeds()[0], fresh=True)
        watched = _deferrals_since(seller, plain.exchange.started)
        listener.wait_until(
            lambda: all(
                set(_changes(each)) <= set(_states(listener, name, each)) for name in names for each in watched
            ),
            seller.data.notification_timeout,
        )
        now = time.time()
        lanes.pause(max((each.started for each in listener.received()), default=now) + _GRACE - now)
        # One that has had events may be removed differently from a new one.
        ids = [made.at("/id") for made in (plain, selective) if made.succeeded and isinstance(made.at("/id"), str)]
        for removed in seller.unsubscribe_all(ids):
            with seller.holding("R50"):
                removed.expect_status(204, "Unsubscribing has the wrong status.")
    events = [seller.adopt(replace(each, standard=seller.standard.id)) for each in listener.received()]
    changed = [each for each in watched if _changes(each)]
    if not changed:
        raise Unexamined("The deferred validation had ended by its first answer, so no change of state was due.")
    for deferral in changed:
        _check_events(seller, listener, deferral, names, left)
    with seller.checking("R54"):
        assert all_keep(events, "R54")
    with seller.checking("UC7"):
        _expect_real_validations(seller, listener, watched)


def _deferrals_since(seller: AddressV8Client, subscribed: float) -> list[Deferral]:
    """All the run's deferred work, unless another worker has done it. Events may be lost for one outcome alone."""
    rich = [] if seller.only_defers() or seller.why_not_generate() else seller.rich_cases()
    deferrals = seller.validate_all_deferrable([*seller.cases_to_defer(), *rich])
    new = [each for each in deferrals if each.was_deferred and each.first.exchange.started > subscribed]
    new = new or [seller.validate_deferrable(seller.deferrable_case(), fresh=True)]
    ended = [each for each in new if each.was_deferred and each.id and each.last.at("/state") in FINAL_STATES]
    if not ended:
        seller.finished(new[0])
        raise Unexamined("No deferred validation could be followed to its end.")
    return ended


def _expect_own_ids(seller: AddressV8Client, first: PlaceAnswer, second: PlaceAnswer) -> None:
    with seller.holding("UC6"):
        is_shared = second.succeeded and first.at("/id") and first.at("/id") == second.at("/id")
        second.expect(not is_shared, "/id", "an id of its own", "Two subscriptions have one id.")


def _life_cycles(seller: AddressV8Client, listener: "Listener") -> list[str]:
    """Make, read and remove subscriptions. Gives the names of those that the Seller agreed to remove."""
    made = {name: each for name in _LEAVING if (each := _subscribed(seller, listener.callback(name), _LEAVING[name]))}
    reads = [Ask(READ_SUBSCRIPTION, each.at("/id"), fresh=True) for each in made.values()]
    removals: dict[str, PlaceAnswer] = {}
    with seller.checking("UC6"):
        if not made:
            raise Unexamined("No subscription could be read.")
        befores = seller.send_all(reads)
        removals = dict(zip(made, seller.unsubscribe_all([each.id for each in reads]), strict=True))
        afters = seller.send_all(reads)
        with together():
            for name, before, after in zip(made, befores, afters, strict=True):
                _expect_to_read_back(made[name], before, _LEAVING[name])
                if removals[name].succeeded:
                    after.expect_status(404, "A removed subscription can still be read.")
    left = [name for name, removed in removals.items() if removed.succeeded]
    seller.try_all([Ask(UNSUBSCRIBE, made[name].at("/id"), fresh=True) for name in left[:1]], Intent.GENERATED)
    with seller.checking("R50"), together():
        if not removals:
            raise Unexamined("No subscription could be removed.")
        for removed in removals.values():
            removed.expect_status(204, "Unsubscribing has the wrong status.")
    return left


def _subscribed(seller: AddressV8Client, callback: str, more: dict[str, str]) -> PlaceAnswer | None:
    made = seller.subscribe(callback, **more)
    if more and not made.succeeded:
        return None  # R47 reports that.
    with seller.holding("UC6"):
        made.expect_status(201, "A second subscription was refused.")
        with seller.holding("UC6"):
            made.expect(
                made.at("/callback") == callback, "/callback", callback, "The subscription has another callback."
            )
        made.expect(made.at("/id") and isinstance(made.at("/id"), str), "/id", "an id", "The subscription has no id.")
        return made
    return None


def _expect_to_read_back(made: PlaceAnswer, read: PlaceAnswer, more: dict[str, str]) -> None:
    read.expect_status(200, "A subscription cannot be read by its id.")
    for name, value in more.items():
        made.expect(made.at(f"/{name}") == value, f"/{name}", value, "The subscription has another query.")
    for name in ("/id", "/callback", *(f"/{name}" for name in more)):
        read.expect(
            read.at(name) == made.at(name), name, made.at(name), "The subscription reads differently than it was made."
        )


def _changes(deferral: Deferral) -> list[str]:
    """The states that the validation must have entered since its first answer."""
    first, last = str(deferral.first.at("/state")), str(deferral.last.at("/state"))
    return _CHANGES.get((first, last), [last] if first != last else [])


def _about(event: Exchange, name: str) -> Json:
    return value_at(event.request.json, f"/event/{name}")


def _heard(listener: "Listener", name: str, deferral: Deferral) -> list[Exchange]:
    """An event with no id is R54's matter, and is taken to be ours."""
    return [event for event in listener.received(name) if (_about(event, "id") or deferral.id) == deferral.id]


def _states(listener: "Listener", name: str, deferral: Deferral) -> list[str]:
    return [str(_about(event, "state") or "none") for event in _heard(listener, name, deferral)]


def _check_events(
    seller: AddressV8Client,
    listener: "Listener",
    deferral: Deferral,
    names: list[str],
    left: list[str],
) -> None:
    changes = _changes(deferral)
    heard = {name: _states(listener, name, deferral) for name in names}

    def silence(name: str, message: str) -> Breach:
        expected = (
            f"events for {' and '.join(changes)} within `notificationTimeout` ({seller.data.notification_timeout:g} s)"
        )
        return deferral.first.fail(
            "",
            expected,
            f"{' and '.join(heard[name]) or 'none'} at the {name.partition('/')[0]} subscription",
            message,
            "status",
        )

    with seller.checking("R51", "R23"):
        if not any(heard.values()):
            raise silence(_PLAIN, "No event reached a subscriber.")
    with seller.checking("R47"):
        if heard[_PLAIN] and heard.get("selective") == []:
            raise silence("selective", "A subscription by eventType gets no events.")
        if not heard.get("selective"):
            raise Unexamined(_NO_EVENTS)
    with seller.checking("R53"):
        for name in names:
            if len(set(changes) - set(heard[name])) > heard[name].count("none"):
                raise silence(name, "A change of state was not notified to every subscription.")
    with seller.checking("R52"):
        for event in (event for name in left for event in _heard(listener, name, deferral)):
            raise Breach(
                Finding("", "no event", event.request.json, "An event came after unsubscribing.", in_request=True),
                event,
            )
        if not left or not any(heard.values()):
            raise Unexamined("No event arrived, or no subscription could be removed, so silence shows nothing.")
    with seller.holding("UC7"):
        _expect_real_changes(listener, deferral)


def _expect_real_changes(listener: "Listener", deferral: Deferral) -> None:
    changes = _changes(deferral)
    for event in (event for event in _heard(listener, "", deferral) if _about(event, "id")):
        # A Seller may have moved on before its first answer, and still report that move.
        if (state := _about(event, "state")) and state not in (*changes, deferral.first.at("/state")):
            message = "An event reports a state that the validation did not go through."
            raise Breach(Finding("/event/state", " or ".join(changes), state, message, in_request=True), event)


def _expect_real_validations(seller: AddressV8Client, listener: "Listener", watched: list[Deferral]) -> None:
    if not listener.received():
        raise Unexamined(_NO_EVENTS)
    # Other workers, or other users of these credentials, may have validations under way, so ask.
    others = {
        str(_about(event, "id")): event
        for event in listener.received()
        if _about(event, "id") not in (*(each.id for each in watched), ABSENT)
    }
    for other, event in list(others.items())[:3]:
        if seller.send(Ask(POLL, other, fresh=True), Intent.GENERATED).status == 404:
            message = "An event is about a validation that does not exist."
            raise Breach(
                Finding("/event/id", "the id of a deferred validation", other, message, in_request=True), event
            )

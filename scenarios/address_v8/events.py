"""What is expected of the events about deferred validations."""

import time

from conformance.apis.address_v8.client import AddressV8Client, Deferral
from conformance.apis.address_v8.rules.validations import POLL, STATES
from conformance.apis.lso.events import Due, about
from conformance.apis.lso.watching import Subscription, Watch
from conformance.clients.answer import Ask
from conformance.clients.outcomes import Breach, Unexamined
from conformance.jsondata import ABSENT
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange, Intent

ValidationWatch = Watch[AddressV8Client, Deferral]

_GRACE = 0.5
"""Seconds to wait, after the last event that should come, for one that should not."""
_MAX_STRANGERS_POLLED = 3
_NO_EVENTS = "No event arrived."


def seconds_for_stray_events(watch: ValidationWatch) -> float:
    now = time.time()
    last_event_at = max((event.started for event in watch.listener.received()), default=now)
    return last_event_at + _GRACE - now


def expect_events(watch: ValidationWatch, plain: Subscription, selective: Subscription) -> None:
    """Check, row by row, that each change reached both subscriptions that stood, and none that was removed before."""
    seller = watch.seller
    standing = [subscription for subscription in (plain, selective) if subscription.made.succeeded]
    notified_ids = [work.id for work in watch.works if any(_events_at(watch, other, work) for other in standing)]
    with seller.checking("R51", "R23"):
        unnotified = [due for due in watch.missed(plain) if due.work.id not in notified_ids]
        _expect_none_missed(watch, plain, unnotified, "No event reached any subscription")
        if not notified_ids:
            raise Unexamined(watch.why_nothing_shows() or _NO_EVENTS)
    with seller.checking("R47"):
        _expect_events_by_type(watch, plain, selective)
    with seller.checking("R53"):
        for subscription in standing:
            _expect_none_missed(watch, subscription, watch.missed(subscription), "A subscription got no event")
        watch.require_a_chance()
    with seller.checking("R52"):
        _expect_silence_at_the_removed(watch, [other for other in watch.accepted if other not in standing])
        if not notified_ids:
            raise Unexamined("No event reached an active subscription, so silence at a removed one shows nothing.")
    for work in watch.works:
        with seller.holding("UC7"):
            _expect_only_real_changes(watch, work)


def _events_at(watch: ValidationWatch, subscription: Subscription, work: Deferral) -> list[Exchange]:
    """An event without an id is taken to be about any validation. R54 reports it, and no other row need fail."""
    events = watch.listener.received(subscription.name)
    return [event for event in events if not about(event, "id") or about(event, "id") == work.id]


def _expect_events_by_type(watch: ValidationWatch, plain: Subscription, selective: Subscription) -> None:
    if not selective.made.succeeded:
        raise Unexamined("No subscription by eventType could be made.")
    notified = [work for work in watch.works if _events_at(watch, plain, work)]
    unnotified = [work for work in notified if not _events_at(watch, selective, work)]
    missed = [due for due in watch.missed(selective) if due.work.id in [work.id for work in unnotified]]
    _expect_none_missed(
        watch, selective, missed, "A subscription without a query got events, but one by eventType got none,"
    )
    if not any(_events_at(watch, selective, work) for work in watch.works):
        raise Unexamined(watch.why_nothing_shows() or _NO_EVENTS)


def _expect_none_missed(
    watch: ValidationWatch, subscription: Subscription, missed: list[Due[Deferral]], problem: str
) -> None:
    """Fail for the first validation among `missed`. The message is `problem`, and the states that lack an event."""
    if not missed:
        return
    work = missed[0].work
    lacking = [due.new_state for due in missed if due.work.id == work.id]
    message = f"{problem} when a validation became {' and then '.join(f'`{state}`' for state in lacking)}."
    timeout = watch.seller.data.notification_timeout
    expected = f"events for {' and '.join(_states_entered(watch, work))} within `notificationTimeout` ({timeout:g} s)"
    reported = " and ".join(str(about(event, "state") or "no state") for event in _events_at(watch, subscription, work))
    actual = f"{reported or 'none'} at the {subscription.name.partition('/')[0]} subscription"
    raise work.first.fail("", expected, actual, message, "status")


def _states_entered(watch: ValidationWatch, work: Deferral) -> list[str]:
    return [due.new_state for due in watch.dues.values() if due.work.id == work.id]


def _expect_silence_at_the_removed(watch: ValidationWatch, others: list[Subscription]) -> None:
    removed = [subscription for subscription in others if subscription.removed and subscription.removed.succeeded]
    if not removed:
        raise Unexamined("No subscription could be removed, so none was due to stop getting events.")
    message = "A validation's state change event reached a subscription that the Seller had agreed to remove."
    for subscription in removed:
        for work in watch.works:
            if events := _events_at(watch, subscription, work):
                finding = Finding("", "no event", events[0].request.json, message, in_request=True)
                raise Breach(finding, watch.recorded(events[0]))


def _expect_only_real_changes(watch: ValidationWatch, work: Deferral) -> None:
    if watch.seller.is_pending(work.last):
        return  # It may have moved on since the last poll.
    entered = _states_entered(watch, work)
    # A Seller may have moved on before its first answer, and still report that move.
    real_states = [*entered, work.first.at("/state")]
    if entered == ["rejected"]:
        real_states.append("inProgress")  # No poll need have seen it there.
    for event in watch.events_about("", work):
        state = about(event, "state")
        if state and state not in real_states:
            message = f"An event reports {STATES.in_words(state)}, which the validation did not go through."
            finding = Finding("/event/state", " or ".join(entered), state, message, in_request=True)
            raise Breach(finding, watch.recorded(event))


def expect_only_real_validations(watch: ValidationWatch) -> None:
    """Every event must be about a deferred validation that exists."""
    events = watch.listener.received()
    if not events:
        raise Unexamined(watch.why_nothing_shows() or _NO_EVENTS)
    our_ids = [work.id for work in watch.works]
    strangers = {}
    for event in events:
        validation_id = about(event, "id")
        if validation_id is not ABSENT and validation_id not in our_ids:
            strangers[str(validation_id)] = event
    # Other users of these credentials may have validations under way, so ask the Seller.
    for validation_id, event in list(strangers.items())[:_MAX_STRANGERS_POLLED]:
        poll = watch.seller.send(Ask(POLL, validation_id, fresh=True), Intent.GENERATED)
        if poll.status == 404:
            message = "An event is about a validation that does not exist: polling its id got 404."
            finding = Finding("/event/id", "the id of a deferred validation", validation_id, message, in_request=True)
            raise Breach(finding, watch.recorded(event))

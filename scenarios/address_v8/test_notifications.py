"""Mplify 121.1, use cases 6 and 7: subscriptions and events.

It is one scenario, because its steps depend on each other and a public listener has one port. Its expectations are
in `subscriptions.py` and `events.py`.
"""

from dataclasses import replace

import pytest

from conformance.apis.address_v8.client import FINAL_STATES, AddressV8Client, Deferral
from conformance.clients.outcomes import Unexamined
from conformance.plugin import requirement

from ..expectations import all_keep
from .events import Watched, expect_events_for, expect_only_real_validations, wait_for_events
from .subscriptions import (
    PLAIN,
    SELECTIVE,
    SELECTIVE_QUERY,
    expect_distinct_ids,
    make_read_and_remove_others,
    subscribe_or_stop,
    unsubscribe,
)

_NO_LISTENER = "The Seller is remote, so it cannot reach a loopback listener. Set `listener.bind` and `listener.url`."


@pytest.mark.early
@requirement("mplify121.1", "UC6", "UC7", "R23", "R47", "R50", "R51", "R52", "R53", "R54")
def test_subscribers_are_notified_of_each_change_until_they_unsubscribe(seller: AddressV8Client) -> None:
    seller.require_deferring()
    if not seller.can_be_called_back:
        raise Unexamined(_NO_LISTENER)

    with seller.listening() as listener:
        plain = subscribe_or_stop(seller, listener.callback(PLAIN))
        selective = seller.subscribe(listener.callback(SELECTIVE), query=SELECTIVE_QUERY)
        removed_names = make_read_and_remove_others(seller, listener)
        active_names = [PLAIN, SELECTIVE] if selective.succeeded else [PLAIN]
        with seller.holding("R47"):
            selective.expect_status(201, "A subscription by eventType was refused.")
        with seller.holding("UC6"):
            expect_distinct_ids(plain, selective)

        # An immediate answer is no change of state, so this must bring no event.
        seller.validate_at_once(seller.seeds()[0], fresh=True)
        deferrals = _deferrals_since(seller, plain.exchange.started)
        validations = [Watched(deferral, listener) for deferral in deferrals]
        wait_for_events(seller, listener, validations, active_names)
        # A subscription that has had events may be removed differently from a new one.
        unsubscribe(seller, [plain, selective])

    events = [seller.adopt(replace(event, standard=seller.standard.id)) for event in listener.received()]
    changed = [validation for validation in validations if validation.changes]
    if not changed:
        state = deferrals[0].first.at("/state")
        raise Unexamined(f"The deferred validation was `{state}` in its first answer already, so no event was due.")
    for validation in changed:
        expect_events_for(seller, validation, active_names, removed_names)
    with seller.checking("R54"):
        assert all_keep(events, "R54")
    with seller.checking("UC7"):
        expect_only_real_validations(seller, listener, validations)


def _deferrals_since(seller: AddressV8Client, subscribed_at: float) -> list[Deferral]:
    """The validations that were deferred after we subscribed, and have finished.

    All the run's deferrable requests are sent here, because a Seller may lose the events of one outcome alone. If
    another worker has sent them already, one case is sent again.
    """
    cases = seller.cases_to_defer()
    if not seller.only_defers() and not seller.why_not_generate():
        cases += seller.rich_cases()
    new_deferrals = [
        deferral
        for deferral in seller.validate_all_deferrable(cases)
        if deferral.was_deferred and deferral.first.exchange.started > subscribed_at
    ]
    if not new_deferrals:
        new_deferrals = [seller.validate_deferrable(seller.deferrable_case(), fresh=True)]
    finished = [deferral for deferral in new_deferrals if _was_polled_to_its_end(deferral)]
    if not finished:
        last = seller.finished(new_deferrals[0])  # If polling timed out, this raises with that reason.
        outcome = f"{last.status} and {seller.states.in_words(last.at('/state'))}"
        if not new_deferrals[0].id:
            outcome += ", with no id to poll"
        raise Unexamined(f"No deferred validation could be polled to `ready` or `rejected`: one stopped at {outcome}.")
    return finished


def _was_polled_to_its_end(deferral: Deferral) -> bool:
    return deferral.was_deferred and bool(deferral.id) and deferral.last.at("/state") in FINAL_STATES

"""Mplify 121.1, use cases 6 and 7: subscriptions and events.

It is one scenario, because its steps depend on each other and a public listener has one port. Its expectations are
in `subscriptions.py` and `events.py`.
"""

import pytest

from conformance.apis.address_v8.client import FINAL_STATES, AddressV8Client, Deferral
from conformance.clients.outcomes import Unexamined
from conformance.plugin import requirement

from ..expectations import all_keep
from .events import ValidationWatch, expect_events, expect_only_real_validations, seconds_for_stray_events
from .subscriptions import (
    expect_distinct_ids,
    make_read_and_remove_others,
    subscribe_by_type,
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
        watch = ValidationWatch(seller, listener)
        plain = subscribe_or_stop(watch)
        selective = subscribe_by_type(watch)
        make_read_and_remove_others(watch)
        standing = [subscription for subscription in (plain, selective) if subscription.made.succeeded]
        with seller.holding("R47"):
            selective.made.expect_status(201, "A subscription by eventType was refused.")
        with seller.holding("UC6"):
            expect_distinct_ids(plain.made, selective.made)

        # An immediate answer is no change of state, so this must bring no event.
        seller.validate_at_once(seller.seeds()[0], fresh=True)
        watch.track(_finished_deferrals(seller))
        if watch.must_catch_up(watch.why_nothing_shows):
            watch.track(seller.defer_one_more())
        watch.wait_for_events(standing, lambda: seconds_for_stray_events(watch))
        # A subscription that has had events may be removed differently from a new one.
        unsubscribe(watch, standing)

    for event in listener.received():
        watch.recorded(event)
    if not watch.dues:
        raise Unexamined("No deferred validation changed state under a subscription, so no event was due.")
    expect_events(watch, plain, selective)
    with seller.checking("R54"):
        if not listener.received():
            watch.require_a_chance()
        assert all_keep([seller.adopt(watch.recorded(event)) for event in listener.received()], "R54")
    with seller.checking("UC7"):
        expect_only_real_validations(watch)


def _finished_deferrals(seller: AddressV8Client) -> list[Deferral]:
    """Send all the run's deferrable requests, because a Seller may lose the events of one outcome alone."""
    cases = seller.cases_to_defer()
    if not seller.only_defers() and not seller.why_not_generate():
        cases += seller.rich_cases()
    deferrals = [deferral for deferral in seller.validate_all_deferrable(cases) if deferral.was_deferred]
    if not deferrals:
        deferrals = [seller.validate_deferrable(seller.deferrable_case())]  # It raises, and says why there is none.
    finished = [deferral for deferral in deferrals if _was_polled_to_its_end(deferral)]
    if not finished:
        last = seller.finished(deferrals[0])  # If polling timed out, this raises with that reason.
        outcome = f"{last.status} and {seller.states.in_words(last.at('/state'))}"
        if not deferrals[0].id:
            outcome += ", with no id to poll"
        raise Unexamined(f"No deferred validation could be polled to `ready` or `rejected`: one stopped at {outcome}.")
    return finished


def _was_polled_to_its_end(deferral: Deferral) -> bool:
    return deferral.was_deferred and bool(deferral.id) and deferral.last.at("/state") in FINAL_STATES

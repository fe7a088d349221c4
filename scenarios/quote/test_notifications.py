"""MEF 115, use cases 6 and 7: subscribing, and the events that follow.

One scenario, because its steps depend on each other and a public listener has one port.
"""

from typing import NoReturn

import pytest

from conformance.apis.products import event_expectations
from conformance.apis.products.watching import ItemsWatch
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import APPROVED, NAMES
from conformance.apis.quote.rules.events import LISTENERS
from conformance.apis.quote.watching import ends_an_immediate_quote, watched
from conformance.clients.outcomes import Blocked, NotApplicable, Unexamined
from conformance.plugin import requirement

_NEVER_DEFERS = "The Seller deferred no quote."


@pytest.mark.early
@requirement("mef115", "UC6", "UC7", "R5", "R55", "R56", "R57", "O3", "O4", "CR1", "CR2", "CR3", "CR4", "CR5")
def test_subscribers_get_the_events_they_asked_for_until_they_unsubscribe(seller: QuoteClient) -> None:
    watch = watched(seller)
    if not watch.accepted:
        _judge_the_refusal(seller, watch)
    with seller.checking("UC6"):
        event_expectations.expect_subscriptions_to_be_made_and_removed(watch, echoed=("callback",))
    _expect_the_due_events(seller, watch)
    with seller.checking("R55"):
        _expect_queries_to_select(watch)
    with seller.checking("CR5"):
        event_expectations.expect_silence_after_unsubscribing(watch)
    with seller.checking("R5"):
        event_expectations.expect_the_parties(watch)
    with seller.checking("O4"):
        event_expectations.require_events(watch)
    with seller.checking("UC7"):
        event_expectations.expect_events_to_name_our_work(watch)
        event_expectations.expect_the_listeners_path(watch, LISTENERS[seller.session.target.interface])
        event_expectations.require_events(watch)


def _judge_the_refusal(seller: QuoteClient, watch: ItemsWatch) -> NoReturn:
    """End the scenario for a Seller that takes no subscription. Only one that defers quotes must take them."""
    refusal = watch.subscriptions[0].made
    seller_defers = any(work.was_deferred for work in seller.works())
    with seller.checking("R56"):
        if not seller_defers:
            _never_arose(seller, _NEVER_DEFERS)
        refusal.expect_status(201, "The Seller defers quotes, and refuses a subscription.")
    if refusal.status != 501:
        if seller_defers:
            raise Unexamined(f"No subscription could be made: the request got {refusal.status}.")
        message = "A Seller with no notifications should say so with 501."
        seller.advise(refusal.fail("", 501, refusal.status, message, "status"))
    raise NotApplicable(f"The Seller offers no notifications ({refusal.status}).")


def _expect_the_due_events(seller: QuoteClient, watch: ItemsWatch) -> None:
    """The subscription with no query got an event for each change. Each kind of change has its own rows."""
    subscription = watch.subscriptions[0]
    works = seller.works()
    seller_defers = any(work.was_deferred for work in works)
    dues = watch.due_to(subscription)
    missed = watch.missed(subscription)
    got_some_event = bool(watch.ours())

    with seller.checking("CR1", "CR2", "CR4"):
        if got_some_event:
            # The decline of an immediate quote is left to CR3.
            watch.expect_none([due for due in missed if not ends_an_immediate_quote(due)], subscription)
        else:
            watch.expect_none(missed, subscription)
        event_expectations.require_events(watch)
        watch.require_a_chance(lambda due: due.type == NAMES.item_event)
        if not dues:
            raise Unexamined(seller.why_unanswered() or "No quote changed state under a subscription.")
        _require_final_states(seller)

    with seller.checking("R56"):
        if not seller_defers:
            _never_arose(seller, _NEVER_DEFERS)
        of_deferred_quotes = [due for due in dues if due.work.was_deferred]
        watch.require_a_chance(lambda due: due.work.was_deferred)
        if not of_deferred_quotes:
            raise Unexamined("No deferred quote changed state under a subscription.")
        # One event is enough to show that the Seller notifies.
        if all(due in missed for due in of_deferred_quotes):
            watch.expect_none(of_deferred_quotes, subscription)

    with seller.checking("CR3"):
        if reason := seller.lack_of_a_firm_case():
            raise Unexamined(reason)
        if not any(work.first.at("/state") in APPROVED for work in works):
            _never_arose(seller, "No quote was approved at once.")
        watch.expect_none([due for due in missed if ends_an_immediate_quote(due)], subscription)
        watch.require_a_chance(ends_an_immediate_quote)
        if not any(ends_an_immediate_quote(due) for due in dues):
            raise Unexamined("No immediate quote was declined under a subscription.")

    with seller.checking("R57"):
        if not seller_defers:
            _never_arose(seller, "No item changed state after the answer to create.")
        # If an event about an item came, a rule judges it, and decides the row.
        raise Unexamined(watch.why_nothing_shows() or "No event about an item arrived.")


def _expect_queries_to_select(watch: ItemsWatch) -> None:
    with_a_query = [subscription for subscription in watch.subscriptions if "query" in subscription.sent]
    for subscription in with_a_query:
        if not subscription.made.succeeded:
            subscription.made.expect_status(201, "A subscription by eventType was refused.")
    event_expectations.expect_only_selected_events(watch)

    # What the subscription with no query missed too is not the query's fault.
    never_sent = watch.missed(watch.subscriptions[0])
    due_to_a_query = []
    for subscription in with_a_query:
        watch.expect_none([due for due in watch.missed(subscription) if due not in never_sent], subscription)
        due_to_a_query += watch.due_to(subscription)
    event_expectations.require_events(watch)
    if all(due in never_sent for due in due_to_a_query):
        raise Blocked(watch.why_nothing_shows() or "Nothing was notified while the subscriptions with a query stood.")


def _never_arose(seller: QuoteClient, reason: str) -> NoReturn:
    """The row's condition was not seen. That makes it not applicable only if every case was followed to its end."""
    if seller.why_unanswered() or not seller.data.match:
        raise Unexamined(seller.why_unanswered())
    _require_final_states(seller)
    raise NotApplicable(reason)


def _require_final_states(seller: QuoteClient) -> None:
    for work in seller.works():
        if work.id:
            seller.result_of(work)

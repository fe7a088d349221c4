"""MEF 115, use cases 6 and 7.

One scenario, because its steps depend on each other and a public listener has one port.
"""

import pytest

from conformance.apis.products import event_expectations
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import APPROVED
from conformance.apis.quote.rules.events import LISTENERS
from conformance.apis.quote.watching import QuoteWatch, watched
from conformance.clients.outcomes import Blocked, NotApplicable, Unexamined
from conformance.plugin import requirement

_NEVER_DEFERS = "The Seller deferred no quote."


def _require(seller: QuoteClient, seen: object, why_never: str) -> None:
    """A condition is known not to arise only once every case has ended."""
    if seen:
        return
    if seller.why_unanswered() or not seller.data.match:
        raise Unexamined(seller.why_unanswered())
    for work in (work for work in seller.works() if work.id):
        seller.result_of(work)
    raise NotApplicable(why_never)


def _judge_the_refusal(seller: QuoteClient, watch: QuoteWatch) -> None:
    made = watch.subscriptions[0].made
    defers = any(work.was_deferred for work in seller.works())
    with seller.checking("R56"):
        _require(seller, defers, _NEVER_DEFERS)
        made.expect_status(201, "The Seller defers quotes, and refuses a subscription.")
    if made.status != 501 and not defers:
        seller.advise(
            made.fail("", 501, made.status, "A Seller with no notifications should say so with 501.", "status")
        )
    if defers and made.status != 501:
        raise Unexamined(f"No subscription could be made: the request got {made.status}.")
    raise NotApplicable(f"The Seller offers no notifications ({made.status}).")


def _expect_the_due_events(seller: QuoteClient, watch: QuoteWatch) -> None:
    plain, works = watch.subscriptions[0], seller.works()
    dues, missed, is_silent = watch.due_to(plain), watch.missed(plain), not watch.ours()
    with seller.checking("CR1", "CR2", "CR4"):
        watch.expect_none((each for each in missed if is_silent or not each.ends_an_immediate_quote), plain)
        event_expectations.require_events(watch)
        if not dues:
            raise Unexamined(seller.why_unanswered() or "No quote changed state under a subscription.")
        for work in (work for work in works if work.id):
            seller.result_of(work)
    with seller.checking("R56"):
        _require(seller, any(work.was_deferred for work in works), _NEVER_DEFERS)
        deferred = [each for each in dues if each.work.was_deferred]
        watch.expect_none(deferred if all(each in missed for each in deferred) else (), plain)
        if not deferred:
            raise Unexamined("No deferred quote changed state under a subscription.")
    with seller.checking("CR3"):
        if lack := seller.lack_of_a_firm_case():
            raise Unexamined(lack)
        _require(seller, any(work.first.at("/state") in APPROVED for work in works), "No quote was approved at once.")
        watch.expect_none((each for each in missed if each.ends_an_immediate_quote), plain)
        if not any(each.ends_an_immediate_quote for each in dues):
            raise Unexamined("No immediate quote was declined under a subscription.")
    with seller.checking("R57"):
        _require(seller, any(work.was_deferred for work in works), "No item changed state after the answer to create.")
        raise Unexamined("No event about an item arrived.")  # A rule passes it on any that did.


def _expect_queries_to_select(watch: QuoteWatch) -> None:
    selective = [each for each in watch.subscriptions if "query" in each.sent]
    for each in (each for each in selective if not each.made.succeeded):
        each.made.expect_status(201, "A subscription by eventType was refused.")
    event_expectations.expect_only_selected_events(watch)
    # What the subscription with no query missed too is not the query's fault.
    unsent = watch.missed(watch.subscriptions[0])
    for each in selective:
        watch.expect_none((due for due in watch.missed(each) if due not in unsent), each)
    event_expectations.require_events(watch)
    if not any(due not in unsent for each in selective for due in watch.due_to(each)):
        raise Blocked("Nothing was notified while the subscriptions with a query stood.")


@pytest.mark.early
@requirement("mef115", "UC6", "UC7", "R5", "R55", "R56", "R57", "O3", "O4", "CR1", "CR2", "CR3", "CR4", "CR5")
def test_subscribers_hear_what_they_asked_for_until_they_unsubscribe(seller: QuoteClient) -> None:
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

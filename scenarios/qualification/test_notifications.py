"""MEF 87, use cases 5 and 9: subscribing, and the events that follow.

One scenario, because its steps depend on each other and a public listener has one port.
"""

import pytest

from conformance.apis.products import event_expectations
from conformance.apis.products.watching import watched
from conformance.apis.qualification.client import QualificationClient
from conformance.apis.qualification.names import NAMES
from conformance.apis.qualification.rules.events import LISTENERS
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.plugin import requirement


@pytest.mark.early
@requirement("mef87", "UC5", "UC9", "R6", "R44", "R45", "R46", "R53")
def test_subscribers_get_the_events_they_asked_for_until_they_unsubscribe(seller: QualificationClient) -> None:
    watch = watched(seller)
    with seller.checking("UC5"):
        event_expectations.expect_subscriptions_to_be_made_and_removed(watch)
    if not watch.accepted:
        raise Unexamined(f"No subscription could be made: the request got {watch.subscriptions[0].made.status}.")
    with seller.checking("R45"):
        event_expectations.expect_due_events(watch, NAMES.creation_event)
    with seller.checking("R46"):
        event_expectations.expect_due_events(watch, NAMES.state_event, NAMES.item_event)
        event_expectations.require_events(watch)
        for work in seller.works():
            if work.id:
                seller.result_of(work)
        if all(seller.is_instant(work.sent) for work in watch.works):
            raise Blocked(seller.why_not_created(deferrable=True))
    with seller.checking("R44"):
        event_expectations.expect_only_selected_events(watch)
        event_expectations.expect_silence_after_unsubscribing(watch)
    with seller.checking("R53"):
        event_expectations.expect_queries_to_select(watch)
    with seller.checking("R6"):
        event_expectations.expect_the_parties(watch)
    with seller.checking("UC9"):
        event_expectations.expect_events_to_name_our_work(watch)
        event_expectations.expect_the_listeners_path(watch, LISTENERS[seller.session.target.interface])
        event_expectations.require_events(watch)

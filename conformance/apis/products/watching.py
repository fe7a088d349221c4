"""Makes the run's creates while several subscriptions stand, for an API whose requests are made of items."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from conformance.aliases import keep
from conformance.apis.lso.watching import LEAVER, PLAIN, Watch
from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.gate import NO_WRITES
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.traffic.exchange import Intent

_NO_LISTENER = "The Seller is remote, so it cannot reach a loopback listener. Set `listener.bind` and `listener.url`."

ItemsWatch = Watch[ItemsClient, Work]
W = TypeVar("W", bound=ItemsWatch)


@contextmanager
def watching(seller: ItemsClient, kind: type[W]) -> Iterator[W]:
    """Start a listener and make the first subscription, which the Seller may refuse. At the end, record the events."""
    if not seller.data.allow_writes:
        raise Unexamined(NO_WRITES)
    with seller.listening() as listener:
        watch = kind(seller, listener)
        answer = watch.subscribe(PLAIN, seller.names.events).made
        # A Seller may rightly refuse a callback that it cannot reach.
        if not seller.can_be_called_back and (answer.succeeded or answer.status in (400, 422)):
            raise Unexamined(_NO_LISTENER)
        yield watch
    for event in watch.ours():
        watch.recorded(event)


def watched(seller: ItemsClient) -> ItemsWatch:
    """Subscribe in several ways, do the run's creates, and unsubscribe. If the hub refuses, nothing is created."""
    names = seller.names
    with watching(seller, ItemsWatch) as watch:
        if watch.subscriptions[0].made.status == 501:
            raise NotApplicable("The Seller offers no notifications (501).")
        if not watch.accepted:
            return watch
        other_types = tuple(event_type for event_type in names.events if event_type != names.state_event)
        other_types_query = f"eventType={','.join(other_types)}"
        watch.subscribe("one", (names.state_event,), query=f"eventType={names.state_event}")
        watch.subscribe("others", other_types, query=other_types_query)
        watch.subscribe(f"selective-{LEAVER}", other_types, query=other_types_query)
        watch.subscribe(LEAVER, names.events, query="")

        watch.track([seller.work_from([answer]) for answer in seller.start_instant_work() if answer])
        if leavers := [subscription for subscription in watch.accepted if subscription.leaves_early]:
            watch.unsubscribe(leavers)
        watch.track(seller.works())
        if watch.must_catch_up(lambda: watch.why_nothing_shows(lambda due: due.type == names.state_event)):
            _defer_one_more(watch)
        watch.unsubscribe([subscription for subscription in watch.accepted if not subscription.leaves_early])
    return watch


def _defer_one_more(watch: ItemsWatch) -> None:
    """All deferred work moved on between two processes. One more request may do so while the listener is up."""
    seller = watch.seller
    if not seller.data.match:
        return
    (answer,) = seller.create_all([seller.ask_deferrable(seller.data.match[0], "catch-up")], Intent.SCRIPTED)
    if answer and answer.succeeded:
        work = seller.work_from([answer])
        seller.poll_to_the_end(work, may_suspend=False)
        watch.track([work])


keep(__name__)

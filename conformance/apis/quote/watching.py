"""Creates and closes the run's quotes while several subscriptions stand."""

from conformance.aliases import keep
from conformance.apis.lso.events import Due
from conformance.apis.lso.watching import LEAVER, PLAIN, Subscription
from conformance.apis.products.client import Work
from conformance.apis.products.watching import ItemsWatch, watching
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import APPROVED, NAMES
from conformance.apis.quote.trials import Trials

_QUERIES = {
    "one": ((NAMES.state_event,), f"eventType={NAMES.state_event}"),
    "other": ((NAMES.item_event,), f"eventType={NAMES.item_event}"),
    "both": (NAMES.events, f"eventType={NAMES.state_event},{NAMES.item_event}"),
    "repeated": (NAMES.events, f"eventType={NAMES.state_event}&eventType={NAMES.item_event}"),
}
"""By the name of a subscription, the event types that it should get, and its query."""


def ends_an_immediate_quote(due: Due[Work]) -> bool:
    """Whether an event is for the decline of a quote that was answered at once."""
    return not due.work.was_deferred and due.cause is not due.work.first


def watched(seller: QuoteClient) -> ItemsWatch:
    """Make the early trials under every subscription, remove all but the first, and do the rest under that one."""
    with watching(seller, ItemsWatch) as watch:
        if not watch.accepted:
            return watch
        trials = Trials(seller)
        leaver = watch.subscribe(LEAVER, NAMES.events)
        for name, (types, query) in _QUERIES.items():
            watch.subscribe(name, types, query=query)

        watch.track(trials.early())
        if watch.must_catch_up(lambda: not watch.due_to(watch.subscriptions[0])):
            watch.track(trials.to_catch_up(1))
        if leavers := watch.accepted[1:]:
            watch.unsubscribe(leavers)

        works = seller.works()
        watch.track([*works, *trials.all()])
        if watch.must_catch_up(lambda: _lacks_a_kind_of_change(watch, leaver, works)):
            watch.track(trials.to_catch_up(2))
        watch.unsubscribe([subscription for subscription in watch.accepted if subscription.name == PLAIN])
    return watch


def _lacks_a_kind_of_change(watch: ItemsWatch, leaver: Subscription, works: list[Work]) -> bool:
    """Whether a row needs a kind of change that this Seller makes, and that the listener was never up for."""
    dues = watch.due_to(watch.subscriptions[0])
    if not any(leaver.ended_before(due.work) for due in dues):
        return True
    approves_at_once = any(work.first.at("/state") in APPROVED for work in works)
    if approves_at_once and not any(ends_an_immediate_quote(due) for due in dues):
        return True
    defers = any(work.was_deferred for work in works)
    return defers and not any(due.type == NAMES.item_event for due in dues)


keep(__name__)

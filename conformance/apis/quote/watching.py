"""Creates and closes the run's quotes while several subscriptions stand, and works out which events are due."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from conformance.apis.products.client import Work
from conformance.apis.products.echo import paired_items
from conformance.apis.products.watching import LEAVER, PLAIN, Subscription, Watch, about, type_of, watching
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import APPROVED, CLOSES, NAMES
from conformance.apis.quote.trials import Trial, Trials
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Breach
from conformance.jsondata import Json
from conformance.traffic.exchange import Exchange

_QUERIES = {
    "one": ((NAMES.state_event,), f"eventType={NAMES.state_event}"),
    "other": ((NAMES.item_event,), f"eventType={NAMES.item_event}"),
    "both": (NAMES.events, f"eventType={NAMES.state_event},{NAMES.item_event}"),
    "repeated": (NAMES.events, f"eventType={NAMES.state_event}&eventType={NAMES.item_event}"),
}
"""By the name of a subscription, the event types that it should get, and its query."""


@dataclass(frozen=True)
class Due:
    """An event that the Seller must send, because a retrieval showed that a quote or an item had changed state."""

    work: Work
    type: str
    cause: Answer
    """The answer to the create, or to the cancel or decline, that led to the change."""
    shown: Answer
    """The retrieval that showed the change."""
    what: str
    """The kind of change, in fixed words, for a finding's message."""
    item: Json = None
    """The item's id, for an event about an item."""
    least: int = 1
    """How many events of its type the quote must have had.

    Events carry no state, so one for a cancel or decline is known only by coming on top of an earlier one.
    """
    old_state: Json = None
    new_state: Json = None

    @property
    def ends_an_immediate_quote(self) -> bool:
        """Whether it is for the decline of a quote that was answered at once."""
        return not self.work.was_deferred and self.cause is not self.work.first


def _dues_of(work: Work) -> Iterator[Due]:
    progress = _due_for_progress(work)
    if progress:
        yield progress
    if isinstance(work, Trial) and work.is_in_right_state:
        result = CLOSES[work.operation].result
        if result in work.states_after:
            yield Due(
                work,
                NAMES.state_event,
                cause=work.answer,
                shown=work.last,
                what=f"a quote that was {result}",
                least=2 if progress else 1,
                old_state=work.state_before,
                new_state=result,
            )
    yield from _dues_for_items(work)


def _due_for_progress(work: Work) -> Due | None:
    """The event for a deferred quote that moved on by itself, before any cancel or decline."""
    if not work.was_deferred:
        return None
    answers = work.answers
    if isinstance(work, Trial) and work.operation:
        answers = answers[: work.answer_index]
    first_state = work.first.at("/state")
    for answer in answers:
        if _shows_a_state(answer) and answer.at("/state") != first_state:
            return Due(
                work,
                NAMES.state_event,
                cause=work.first,
                shown=answer,
                what="a quote that changed state",
                old_state=first_state,
                new_state=answer.at("/state"),
            )
    return None


def _dues_for_items(work: Work) -> Iterator[Due]:
    """An event for each item of a deferred quote that a retrieval shows in another state than the first answer."""
    if not work.was_deferred:
        return
    for answer in work.answers[1:]:
        if not _shows_a_state(answer):
            continue
        for _, old_item, item in paired_items(NAMES, work.first.json, answer.json):
            if old_item.get("state") and item.get("state") not in (None, old_item["state"]):
                yield Due(
                    work,
                    NAMES.item_event,
                    cause=work.first,
                    shown=answer,
                    what="an item that changed state",
                    item=item.get("id"),
                    old_state=old_item["state"],
                    new_state=item["state"],
                )


def _shows_a_state(answer: Answer) -> bool:
    return answer.succeeded and bool(answer.at("/state"))


def _is_among(due: Due, events_of_its_quote: list[Exchange]) -> bool:
    events = [event for event in events_of_its_quote if type_of(event) == due.type]
    if due.type == NAMES.item_event:
        # An event that names no item, or an unknown one, counts here, since it breaks a row of its own.
        other_items = [item.get("id") for _, item in NAMES.items_in(due.work.sent) if item.get("id") != due.item]
        return any(about(event, NAMES.item_in_event) not in other_items for event in events)
    return len(events) >= due.least and any(event.started >= due.cause.exchange.started for event in events)


@dataclass
class QuoteWatch(Watch):
    """A `Watch` for quotes. It expects an event for each item that changed, and one more for a cancel or decline."""

    dues: dict[str, Due] = field(default_factory=dict)
    """One for each quote, kind of change and item: the first that was seen."""

    def track(self, works: Sequence[Work]) -> None:
        super().track(works)
        for work in works:
            if work.id and self.subscriptions[0].precedes(work):
                for due in _dues_of(work):
                    self.dues.setdefault(f"{work.id}, {due.what}, {due.item}", due)

    def due_to(self, subscription: Subscription) -> list[Due]:
        """The events that a subscription should get. One that was removed is owed only what was seen while it stood."""
        until = subscription.removed.exchange.started if subscription.removed else time.time()
        return [
            due
            for due in self.dues.values()
            if due.type in subscription.types and subscription.covers(due.work) and due.shown.exchange.started < until
        ]

    def missed(self, subscription: Subscription) -> list[Due]:
        """Those of `due_to` that have not come."""
        events_by_quote: dict[str, list[Exchange]] = {}
        for event in self.listener.received(subscription.name):
            quote_id = about(event, "id")
            if isinstance(quote_id, str):
                events_by_quote.setdefault(quote_id, []).append(event)
        return [due for due in self.due_to(subscription) if not _is_among(due, events_by_quote.get(due.work.id, []))]

    def missing_events(self, subscription: Subscription) -> Iterator[tuple[Work, str]]:
        return ((due.work, due.type) for due in self.missed(subscription))

    def expect_none(self, missed: Iterable[Due], subscription: Subscription) -> None:
        """Raise a breach for each kind of change among the events that the subscription `missed`."""
        one_of_each_kind = {due.what: due for due in missed}
        breaches = [self._breach_for(due, subscription) for due in one_of_each_kind.values()]
        if breaches:
            breaches[0].others = breaches[1:]
            raise breaches[0]

    def _breach_for(self, due: Due, subscription: Subscription) -> Breach:
        if query := subscription.sent.get("query"):
            message = f"A subscription did not get a {due.type}, although its query selects that type."
            actual = f"none at the subscription with the query '{query}'"
        else:
            message = f"No {due.type} came for {due.what}."
            actual = "none at the subscription with no query"
        change = f"the change of item {due.item}" if due.item else "the change"
        wait = f"within `notificationTimeout` ({self.seller.data.notification_timeout:g} s)"
        expected = f"a {due.type} for {change} from {due.old_state} to {due.new_state}, {wait}"
        return due.cause.fail("", expected, actual, message, "status")


def watched(seller: QuoteClient) -> QuoteWatch:
    """Make the early trials under every subscription, remove all but the first, and do the rest under that one."""
    with watching(seller, QuoteWatch) as watch:
        if not watch.accepted:
            return watch
        trials = Trials(seller)
        leaver = watch.subscribe(LEAVER, NAMES.events)
        for name, (types, query) in _QUERIES.items():
            watch.subscribe(name, types, query=query)

        watch.track(trials.early())
        last_subscription = watch.subscriptions[-1]
        if not any(last_subscription.precedes(due.work) for due in watch.dues.values()):
            watch.track(trials.for_late_subscriber(1))
        if leavers := watch.accepted[1:]:
            watch.unsubscribe(leavers)

        works = seller.works()
        watch.track([*works, *trials.all()])
        if _lacks_a_kind_of_change(watch, leaver, works):
            watch.track(trials.for_late_subscriber(2))
        watch.unsubscribe([subscription for subscription in watch.accepted if subscription.name == PLAIN])
    return watch


def _lacks_a_kind_of_change(watch: QuoteWatch, leaver: Subscription, works: list[Work]) -> bool:
    """Whether a row needs a kind of change that this Seller makes, and that no quote made under the subscriptions."""
    dues = watch.dues.values()
    if not any(leaver.ended_before(due.work) for due in dues):
        return True
    approves_at_once = any(work.first.at("/state") in APPROVED for work in works)
    if approves_at_once and not any(due.ends_an_immediate_quote for due in dues):
        return True
    defers = any(work.was_deferred for work in works)
    return defers and not any(due.work.was_deferred for due in dues)

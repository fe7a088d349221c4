"""The run's quotes, made and closed under several subscriptions, and the events that are due for them."""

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

_QUERIES = {
    "one": ((NAMES.state_event,), f"eventType={NAMES.state_event}"),
    "other": ((NAMES.item_event,), f"eventType={NAMES.item_event}"),
    "both": (NAMES.events, f"eventType={','.join(NAMES.events)}"),
    "repeated": (NAMES.events, "&".join(f"eventType={each}" for each in NAMES.events)),
}


@dataclass(frozen=True)
class Due:
    work: Work
    type: str
    cause: Answer
    """The answer to the create, or to the cancel or decline."""
    shown: Answer
    what: str
    item: Json = None
    least: int = 1
    """Events carry no state, so one for a cancel or decline is known only by coming on top of an earlier one."""

    @property
    def ends_an_immediate_quote(self) -> bool:
        return not self.work.was_deferred and self.cause is not self.work.first


def _dues(work: Work) -> Iterator[Due]:
    first, at = work.first, work.at if isinstance(work, Trial) else 0
    seen = [(number, each) for number, each in enumerate(work.answers) if each.succeeded and each.at("/state")]
    moved = [each for number, each in seen if (not at or number < at) and each.at("/state") != first.at("/state")]
    if work.was_deferred and moved:
        yield Due(work, NAMES.state_event, first, moved[0], "a quote that changed state")
    if isinstance(work, Trial) and work.is_fitting and (result := CLOSES[work.act][1]) in work.after:
        least = 1 + bool(work.was_deferred and moved)
        yield Due(work, NAMES.state_event, work.answer, work.last, f"a quote that was {result}", least=least)
    for _, answer in seen[1:] if work.was_deferred else ():
        for _, was, item in paired_items(NAMES, first.json, answer.json):
            if was.get("state") and item.get("state") not in (None, was["state"]):
                yield Due(work, NAMES.item_event, first, answer, "an item that changed state", item.get("id"))


@dataclass
class QuoteWatch(Watch):
    dues: dict[str, Due] = field(default_factory=dict)

    def take(self, works: Sequence[Work]) -> None:
        super().take(list(works))
        for due in (due for work in works if work.id and self.subscriptions[0].precedes(work) for due in _dues(work)):
            self.dues.setdefault(repr((due.work.id, due.what, due.item)), due)

    def due_to(self, subscription: Subscription) -> list[Due]:
        """One that has been removed is owed only what was seen while it stood."""
        until = subscription.removed.exchange.started if subscription.removed else time.time()
        return [
            due
            for due in self.dues.values()
            if due.type in subscription.types and subscription.precedes(due.work)
            if due.shown.exchange.started < until and (subscription.saw is None or due.work.id in subscription.saw)
        ]

    def missed(self, subscription: Subscription) -> list[Due]:
        heard: dict[str, list[tuple[float, Json]]] = {}
        for each in self.listener.received(subscription.name):
            key = repr((about(each, "id"), type_of(each)))
            heard.setdefault(key, []).append((each.started, about(each, NAMES.item_in_event)))

        def is_heard(due: Due) -> bool:
            events = heard.get(repr((due.work.id, due.type)), [])
            if due.type == NAMES.item_event:
                # An event that names no item, or a wrong one, has a row of its own.
                others = [item.get("id") for _, item in NAMES.items_in(due.work.sent) if item.get("id") != due.item]
                return any(named not in others for _, named in events)
            return len(events) >= due.least and any(came >= due.cause.exchange.started for came, _ in events)

        return [due for due in self.due_to(subscription) if not is_heard(due)]

    def unheard(self, subscription: Subscription) -> Iterator[tuple[Work, str]]:
        return ((due.work, due.type) for due in self.missed(subscription))

    def expect_none(self, missed: Iterable[Due], subscription: Subscription) -> None:
        query = subscription.sent.get("query")
        wait = f"within `notificationTimeout` ({self.seller.data.notification_timeout:g} s)"
        actual = f"none at the subscription with {f'the query {query!r}' if query else 'no query'}"
        breaches: list[Breach] = []
        for due in {due.what: due for due in missed}.values():
            message = (
                "A subscription misses an event that its query selects." if query else f"No event came for {due.what}."
            )
            expected = f"a {due.type}{f' for the item {due.item}' * bool(due.item)} {wait}"
            breaches.append(due.cause.fail("", expected, actual, message, "status"))
        if breaches:
            breaches[0].others = breaches[1:]
            raise breaches[0]


def watched(seller: QuoteClient) -> QuoteWatch:
    """All subscriptions hear the first trials. Then all but one are removed, and that one hears the rest."""
    with watching(seller, QuoteWatch) as watch:
        if not watch.accepted:
            return watch
        trials = Trials(seller)
        leaver = watch.subscribe(LEAVER, NAMES.events)
        for name, (types, query) in _QUERIES.items():
            watch.subscribe(name, types, query=query)
        watch.take(trials.early())
        if not any(watch.subscriptions[-1].precedes(due.work) for due in watch.dues.values()):
            watch.take(trials.stand_in(1))
        if leavers := watch.accepted[1:]:
            watch.leave(leavers)
        works = seller.works()
        watch.take([*works, *trials.all()])
        if _lacks_a_kind_of_change(watch, leaver, works):
            watch.take(trials.stand_in(2))
        watch.leave([each for each in watch.accepted if each.name == PLAIN])
    return watch


def _lacks_a_kind_of_change(watch: QuoteWatch, leaver: Subscription, works: list[Work]) -> bool:
    dues = watch.dues.values()
    is_approved_at_once = any(work.first.at("/state") in APPROVED for work in works)
    return (
        not any(leaver.ended_before(due.work) for due in dues)
        or (is_approved_at_once and not any(due.ends_an_immediate_quote for due in dues))
        or (any(work.was_deferred for work in works) and not any(due.work.was_deferred for due in dues))
    )

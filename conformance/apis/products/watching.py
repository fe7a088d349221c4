"""The run's work, done under several subscriptions, and who heard what of it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from conformance import lanes
from conformance.apis.lso.rules.hub import UNSUBSCRIBE
from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.gate import NO_WRITES
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import Json, value_at
from conformance.traffic.exchange import Exchange, Intent

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener

PLAIN, LEAVER = "plain/with/a/path", "leaver"
_NO_LISTENER = "The Seller is remote, so it cannot reach a loopback listener. Set `listener.bind` and `listener.url`."
_LEAST_GRACE = 0.15
_LATE_TURN = 300


@dataclass
class Subscription:
    name: str
    types: tuple[str, ...]
    sent: dict[str, str]
    made: Answer
    removed: Answer | None = None
    saw: list[str] | None = None
    """Once it is removed, the ids of the work whose events it waited for."""

    @property
    def leaves_early(self) -> bool:
        return self.name.endswith(LEAVER)

    def precedes(self, work: Work) -> bool:
        return _ended_before(self.made, work)

    def ended_before(self, work: Work) -> bool:
        return bool(self.removed and self.removed.succeeded and _ended_before(self.removed, work))


def _ended_before(answer: Answer, work: Work) -> bool:
    return answer.exchange.started + answer.exchange.seconds <= work.first.exchange.started


def about(event: Exchange, name: str) -> Json:
    return value_at(event.request.json, f"/event/{name}")


def type_of(event: Exchange) -> Json:
    """One that lacks its type breaks the payload row, and its path still says what it is."""
    return value_at(event.request.json, "/eventType") or event.request.parts.path.rpartition("/")[2]


@dataclass
class Watch:
    seller: ItemsClient
    listener: "Listener"
    subscriptions: list[Subscription] = field(default_factory=list)
    works: list[Work] = field(default_factory=list)
    """Those that were created while the first subscription stood."""
    _recorded: dict[Exchange, Exchange] = field(default_factory=dict)

    @property
    def accepted(self) -> list[Subscription]:
        return [each for each in self.subscriptions if each.made.succeeded]

    def heard(self, name: str, work: Work, event_type: str = "") -> list[Exchange]:
        events = self.listener.received(name)
        return [each for each in events if about(each, "id") == work.id and event_type in ("", type_of(each))]

    def ours(self) -> list[Exchange]:
        """Events about other people's work are not judged. One that names none is taken to be about ours."""
        ids = [work.id for work in self.works]
        return [
            each
            for each in self.listener.received()
            if not isinstance(about(each, "id"), str) or about(each, "id") in ids
        ]

    def recorded(self, event: Exchange) -> Exchange:
        """The event as the report has it."""
        if event not in self._recorded:
            self._recorded[event] = self.seller.adopt(replace(event, standard=self.seller.standard.id)).exchange
        return self._recorded[event]

    def due(self, subscription: Subscription) -> Iterator[tuple[Work, str]]:
        """Events carry no state, so one of a type is all that can be asked for."""
        names = self.seller.names
        for work in self.works:
            if not subscription.precedes(work) or (subscription.saw is not None and work.id not in subscription.saw):
                continue
            first, last = work.first.json, next(each for each in reversed(work.answers) if each.succeeded).json
            states = [
                {repr(item.get("id")): item.get("state") for _, item in names.items_in(each)} for each in (first, last)
            ]
            can_follow = work.was_deferred and not subscription.leaves_early
            changed = {
                names.creation_event: True,
                names.state_event: can_follow and value_at(first, "/state") != value_at(last, "/state"),
                names.item_event: can_follow and states[0] != states[1],
            }
            yield from ((work, each) for each in subscription.types if changed[each])

    def unheard(self, subscription: Subscription) -> Iterator[tuple[Work, str]]:
        got = {repr((about(each, "id"), type_of(each))) for each in self.listener.received(subscription.name)}
        return ((work, kind) for work, kind in self.due(subscription) if repr((work.id, kind)) not in got)

    def subscribe(self, name: str, types: tuple[str, ...], **more: str) -> Subscription:
        callback = self.listener.callback(name)
        made = Subscription(name, types, {"callback": callback, **more}, self.seller.subscribe(callback, **more))
        self.subscriptions.append(made)
        return made

    def leave(self, subscriptions: list[Subscription]) -> None:
        """Once they have had their events: a subscription in use may be removed differently from a new one."""
        self.listener.wait_until(
            lambda: not any(next(self.unheard(each), None) for each in subscriptions),
            self.seller.data.notification_timeout,
        )
        if not subscriptions[0].leaves_early:
            lanes.pause(self._grace())
        for each in subscriptions:
            each.saw = [work.id for work in self.works]
            if isinstance(each.made.at("/id"), str):
                each.removed = self.seller.unsubscribe(each.made.at("/id"))
                if each.name == PLAIN and each.removed.succeeded:
                    # The only way to see the hub's 404.
                    self.seller.try_all([Ask(UNSUBSCRIBE, each.made.at("/id"), fresh=True)], Intent.GENERATED)

    def _grace(self) -> float:
        """The wait for an event that should not come: as long as those took that should."""
        lags = [
            event.started - work.first.exchange.started
            for work in self.works
            for event in self.heard(LEAVER, work)[:1]
            if not work.was_deferred
        ]
        return min(max([_LEAST_GRACE, *lags]), self.seller.data.notification_timeout)

    def take(self, works: list[Work]) -> None:
        new = {work.id: work for work in works if work.id and self.subscriptions[0].precedes(work)}
        self.works = list(({work.id: work for work in self.works} | new).values())


W = TypeVar("W", bound=Watch)


@contextmanager
def watching(seller: ItemsClient, kind: type[W]) -> Iterator[W]:
    """A listener, and a first subscription with no query, which the Seller may have refused."""
    if not seller.data.allow_writes:
        raise Unexamined(NO_WRITES)
    with seller.listening() as listener:
        watch = kind(seller, listener)
        plain = watch.subscribe(PLAIN, seller.names.events).made
        if not seller.can_be_called_back and (plain.succeeded or plain.status in (400, 422)):
            raise Unexamined(_NO_LISTENER)
        yield watch
    for event in watch.ours():
        watch.recorded(event)


def watched(seller: ItemsClient) -> Watch:
    """Subscribe, work, unsubscribe. With no subscription accepted, nothing is created."""
    names = seller.names
    with watching(seller, Watch) as watch:
        if watch.subscriptions[0].made.status == 501:
            raise NotApplicable("The Seller offers no notifications (501).")
        if watch.accepted:
            others = tuple(each for each in names.events if each != names.state_event)
            for name, types in (("one", (names.state_event,)), ("others", others)):
                watch.subscribe(name, types, query=f"eventType={','.join(types)}")
            watch.subscribe(f"selective-{LEAVER}", others, query=f"eventType={','.join(others)}")
            _work(watch, watch.subscribe(LEAVER, names.events, query=""))
            watch.leave([each for each in watch.accepted if not each.leaves_early])
    return watch


def _work(watch: Watch, leaver: Subscription) -> None:
    """Another worker may have done the run's work before we subscribed. Then one more of each path stands in."""
    seller = watch.seller

    def one_more(ask: Ask) -> list[Work]:
        return list(seller.once(repr(ask), lambda: {"": seller.create_all([ask], Intent.SCRIPTED)[0]}).values())

    again = [seller.ask_deferrable(case, _LATE_TURN) for case in seller.data.match[:1]]
    instant = [Work([each], seller.is_pending(each)) for each in seller.start_instant_work() if each]
    watch.take(instant)
    if any(work.id for work in instant) and not any(map(leaver.precedes, watch.works)):
        for ask in again:
            watch.take(one_more(replace(ask, body=ask.body | {seller.names.instant: True})))
    if leavers := [each for each in watch.accepted if each.leaves_early]:
        watch.leave(leavers)
    since = time.time()
    deferrable = [work for work in seller.works() if work.id and not seller.is_instant(work.sent)]
    watch.take(seller.works())
    if deferrable and not any(work.first.exchange.started >= since for work in deferrable):
        for ask in again:
            watch.take(one_more(ask))

"""Does the run's creates while several subscriptions stand, and keeps track of the events that each of them gets."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from conformance import lanes
from conformance.aliases import keep
from conformance.apis.lso.rules.hub import UNSUBSCRIBE
from conformance.apis.products.client import ItemsClient, Work
from conformance.apis.products.gate import NO_WRITES
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import Json, value_at
from conformance.traffic.exchange import Exchange, Intent

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener

PLAIN = "plain/with/a/path"
"""The name of the first subscription. It has no query, and stands to the end. A name is the end of the callback."""
LEAVER = "leaver"
"""How the name ends of a subscription that is removed halfway, to see whether its events stop."""

_NO_LISTENER = "The Seller is remote, so it cannot reach a loopback listener. Set `listener.bind` and `listener.url`."
_LEAST_SECONDS_FOR_STRAY_EVENTS = 0.15
_LATE_SUBSCRIBER = "late-subscriber"


@dataclass
class Subscription:
    """One of the run's subscriptions: what was asked of the hub, and what the hub answered."""

    name: str
    types: tuple[str, ...]
    """The event types that it should get."""
    sent: dict[str, str]
    made: Answer
    """The answer to subscribing."""
    removed: Answer | None = None
    """The answer to unsubscribing."""
    awaited_ids: list[str] | None = None
    """Once it is removed, the ids of the work whose events it waited for."""

    @property
    def leaves_early(self) -> bool:
        return self.name.endswith(LEAVER)

    def precedes(self, work: Work) -> bool:
        """Whether it was made before the work was created."""
        return _came_before(self.made, work)

    def ended_before(self, work: Work) -> bool:
        """Whether it was removed before the work was created."""
        return self.removed is not None and self.removed.succeeded and _came_before(self.removed, work)

    def covers(self, work: Work) -> bool:
        """Whether the work was created while it stood, so that it should get the work's events."""
        return self.precedes(work) and (self.awaited_ids is None or work.id in self.awaited_ids)


def _came_before(answer: Answer, work: Work) -> bool:
    return answer.exchange.started + answer.exchange.seconds <= work.first.exchange.started


def about(event: Exchange, name: str) -> Json:
    """An attribute of an event's payload, such as the `id` of the quote that it is about."""
    return value_at(event.request.json, f"/event/{name}")


def type_of(event: Exchange) -> Json:
    """An event's `eventType`. If it lacks one, which breaks the payload row, the end of its path says what it is."""
    return value_at(event.request.json, "/eventType") or event.request.parts.path.rpartition("/")[2]


@dataclass
class Watch:
    """The subscriptions of one scenario, the work that was created while they stood, and the events that came."""

    seller: ItemsClient
    listener: "Listener"
    subscriptions: list[Subscription] = field(default_factory=list)
    works: list[Work] = field(default_factory=list)
    """Those that were created while the first subscription stood."""
    _recorded: dict[Exchange, Exchange] = field(default_factory=dict)

    @property
    def accepted(self) -> list[Subscription]:
        return [subscription for subscription in self.subscriptions if subscription.made.succeeded]

    def track(self, works: Sequence[Work]) -> None:
        """Expect events for those of `works` that were created after the first subscription."""
        by_id = {work.id: work for work in self.works}
        for work in works:
            if work.id and self.subscriptions[0].precedes(work):
                by_id[work.id] = work
        self.works = list(by_id.values())

    # The events that came

    def events_about(self, name: str, work: Work, event_type: str = "") -> list[Exchange]:
        """The events about `work` that the subscription called `name` got, of one type or of any."""
        events = [event for event in self.listener.received(name) if about(event, "id") == work.id]
        if event_type:
            return [event for event in events if type_of(event) == event_type]
        return events

    def ours(self) -> list[Exchange]:
        """The events about this run's work, and those that name none. Events about other people's are not judged."""
        our_ids = [work.id for work in self.works]
        return [
            event
            for event in self.listener.received()
            if about(event, "id") in our_ids or not isinstance(about(event, "id"), str)
        ]

    def recorded(self, event: Exchange) -> Exchange:
        """The event as the report has it. The first call enters it there."""
        if event not in self._recorded:
            self._recorded[event] = self.seller.adopt(replace(event, standard=self.seller.standard.id)).exchange
        return self._recorded[event]

    # The events that should have come

    def due(self, subscription: Subscription) -> Iterator[tuple[Work, str]]:
        """Each work and event type of which the subscription should get an event.

        Events carry no state, so one of a type is all that can be asked for, however often the state changed.
        """
        names = self.seller.names
        for work in self.works:
            if not subscription.covers(work):
                continue
            due_types = [names.creation_event]
            if work.was_deferred and not subscription.leaves_early:
                if work.first.at("/state") != work.last_success.at("/state"):
                    due_types.append(names.state_event)
                if self.item_states(work.first) != self.item_states(work.last_success):
                    due_types.append(names.item_event)
            for event_type in subscription.types:
                if event_type in due_types:
                    yield work, event_type

    def item_states(self, answer: Answer) -> dict[str, Json]:
        """The state of each item in an answer, by the item's id."""
        return {str(item.get("id")): item.get("state") for _, item in self.seller.names.items_in(answer.json)}

    def missing_events(self, subscription: Subscription) -> Iterator[tuple[Work, str]]:
        """Those of `due` that have not come."""
        received = [(about(event, "id"), type_of(event)) for event in self.listener.received(subscription.name)]
        for work, event_type in self.due(subscription):
            if (work.id, event_type) not in received:
                yield work, event_type

    # Subscribing and unsubscribing

    def subscribe(self, name: str, types: tuple[str, ...], **more: str) -> Subscription:
        """Subscribe with a callback that ends in `name`. `more` holds further attributes, such as `query`."""
        callback = self.listener.callback(name)
        answer = self.seller.subscribe(callback, **more)
        subscription = Subscription(name, types, {"callback": callback, **more}, answer)
        self.subscriptions.append(subscription)
        return subscription

    def unsubscribe(self, subscriptions: list[Subscription]) -> None:
        """Wait for their events, and then remove them. A Seller may remove one in use differently from a new one."""

        def all_events_came() -> bool:
            return not any(next(self.missing_events(subscription), None) for subscription in subscriptions)

        self.listener.wait_until(all_events_came, self.seller.data.notification_timeout)
        if not subscriptions[0].leaves_early:
            lanes.pause(self._seconds_for_stray_events())
        for subscription in subscriptions:
            subscription.awaited_ids = [work.id for work in self.works]
            subscription_id = subscription.made.at("/id")
            if not isinstance(subscription_id, str):
                continue
            subscription.removed = self.seller.unsubscribe(subscription_id)
            if subscription.name == PLAIN and subscription.removed.succeeded:
                # Removing it a second time is the only way to see the hub's 404.
                self.seller.try_all([Ask(UNSUBSCRIBE, subscription_id, fresh=True)], Intent.GENERATED)

    def _seconds_for_stray_events(self) -> float:
        """How long to wait for an event that should not come: as long as the slowest took that should."""
        seconds = _LEAST_SECONDS_FOR_STRAY_EVENTS
        for work in self.works:
            events = self.events_about(LEAVER, work)
            if events and not work.was_deferred:
                seconds = max(seconds, events[0].started - work.first.exchange.started)
        return min(seconds, self.seller.data.notification_timeout)


W = TypeVar("W", bound=Watch)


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


def watched(seller: ItemsClient) -> Watch:
    """Subscribe in several ways, do the run's creates, and unsubscribe. If the hub refuses, nothing is created."""
    names = seller.names
    with watching(seller, Watch) as watch:
        if watch.subscriptions[0].made.status == 501:
            raise NotApplicable("The Seller offers no notifications (501).")
        if not watch.accepted:
            return watch
        other_types = tuple(event_type for event_type in names.events if event_type != names.state_event)
        other_types_query = f"eventType={','.join(other_types)}"
        watch.subscribe("one", (names.state_event,), query=f"eventType={names.state_event}")
        watch.subscribe("others", other_types, query=other_types_query)
        watch.subscribe(f"selective-{LEAVER}", other_types, query=other_types_query)
        leaver = watch.subscribe(LEAVER, names.events, query="")

        _create_instantly(watch, leaver)
        if leavers := [subscription for subscription in watch.accepted if subscription.leaves_early]:
            watch.unsubscribe(leavers)
        _create_deferrably(watch)
        watch.unsubscribe([subscription for subscription in watch.accepted if not subscription.leaves_early])
    return watch


def _create_instantly(watch: Watch, last_subscription: Subscription) -> None:
    seller = watch.seller
    works = [seller.work_from([answer]) for answer in seller.start_instant_work() if answer]
    watch.track(works)
    if any(work.id for work in works) and not any(last_subscription.precedes(work) for work in watch.works):
        _create_for_a_late_subscriber(watch, instant=True)


def _create_deferrably(watch: Watch) -> None:
    seller = watch.seller
    began = time.time()
    works = seller.works()
    watch.track(works)
    deferrable = [work for work in works if work.id and not seller.is_instant(work.sent)]
    if deferrable and all(work.first.exchange.started < began for work in deferrable):
        _create_for_a_late_subscriber(watch, instant=False)


def _create_for_a_late_subscriber(watch: Watch, *, instant: bool) -> None:
    """Create one more, because another worker had done the run's creates before this one subscribed."""
    seller = watch.seller
    if not seller.data.match:
        return
    step = f"{_LATE_SUBSCRIBER}-{'instant' if instant else 'deferrable'}"
    ask = seller.ask_in_step(seller.data.match[0], step, instant=instant)
    if work := seller.create_and_follow(step, ask):
        watch.track([work])


keep(__name__)

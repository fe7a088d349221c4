"""The one event watcher: a scenario's subscriptions, the events that each of them is due, and those that came.

An API says only which changes of its work call for which events, in its client's `due_events`.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from conformance.aliases import keep
from conformance.apis.lso.deferral import Followed
from conformance.apis.lso.events import Due, about, not_among, type_of
from conformance.apis.lso.hub import Subscribing
from conformance.apis.lso.inbox import Inbox
from conformance.apis.lso.listener import id_in
from conformance.apis.lso.rules.hub import UNSUBSCRIBE
from conformance.clients import waiting
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Breach, Unexamined
from conformance.jsondata import ABSENT
from conformance.traffic.exchange import Exchange, Intent

PLAIN = "plain/with/a/path"
"""The name of the first subscription. It has no query, and stands to the end.

A name is the end of the callback. This one has several steps, which a Seller must all keep.
"""
LEAVER = "leaver"
"""How the name ends of a subscription that is removed halfway, to see whether its events stop."""

_LEAST_SECONDS_FOR_STRAY_EVENTS = 0.15
_FELL_IN_A_BREAK = (
    "The changes that would show it fell between two processes of the run, when no listener was up. "
    "Run again with a `deferredTimeout` that sees one change through."
)
_WAS_DROPPED = "The events that would show it were too many or too large for our listener to keep."

Work = TypeVar("Work", bound=Followed[Answer])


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

    def precedes(self, work: Followed[Answer]) -> bool:
        """Whether it was made before the work was created."""
        return _came_before(self.made, work)

    def ended_before(self, work: Followed[Answer]) -> bool:
        """Whether it was removed before the work was created."""
        return self.removed is not None and self.removed.succeeded and _came_before(self.removed, work)

    def covers(self, work: Followed[Answer]) -> bool:
        """Whether the work was created while it stood, so that it should get the work's events."""
        return self.precedes(work) and (self.awaited_ids is None or work.id in self.awaited_ids)


def _came_before(answer: Answer, work: Followed[Answer]) -> bool:
    return answer.exchange.started + answer.exchange.seconds <= work.first.exchange.started


Client = TypeVar("Client", bound=Subscribing[Any])


@dataclass
class Watch(Generic[Client, Work]):
    """The subscriptions of one scenario, the work that was created while they stood, and the events that came.

    An event counts as missed only if we saw the change happen while our listener was up, and dropped nothing about it.
    """

    seller: Client
    listener: Inbox
    subscriptions: list[Subscription] = field(default_factory=list)
    works: list[Work] = field(default_factory=list)
    """Those that were created while the first subscription stood."""
    _recorded: dict[Exchange, Exchange] = field(default_factory=dict)
    dues: dict[str, Due[Work]] = field(default_factory=dict)
    """One for each piece of work and kind of change: if possible, one that our listener was up for."""

    @property
    def accepted(self) -> list[Subscription]:
        return [subscription for subscription in self.subscriptions if subscription.made.succeeded]

    def track(self, works: Sequence[Work]) -> None:
        """Expect events for those of `works` that were created after the first subscription."""
        by_id = {work.id: work for work in self.works}
        for work in works:
            if not (work.id and self.subscriptions[0].precedes(work)):
                continue
            by_id[work.id] = work
            self.listener.expect_events_about([work.id])
            for due in self.seller.due_events(work):
                known = self.dues.setdefault(due.kind, due)
                if not self._was_listening_for(known) and self._was_listening_for(due):
                    self.dues[due.kind] = due
        self.works = list(by_id.values())

    # The events that came

    def events_about(self, name: str, work: Work, event_type: str = "") -> list[Exchange]:
        """The events about `work` that the subscription called `name` got, of one type or of any."""
        events = [event for event in self.listener.received(name) if id_in(event) == work.id]
        if event_type:
            return [event for event in events if type_of(event) == event_type]
        return events

    def ours(self) -> list[Exchange]:
        """The events about this run's work, and those that name none. Events about other people's are not judged."""
        our_ids = {work.id for work in self.works}
        return [
            event
            for event in self.listener.received()
            if id_in(event) in our_ids or not isinstance(about(event, "id"), str)
        ]

    def recorded(self, event: Exchange) -> Exchange:
        """The event as the report has it. The first call enters it there."""
        if event not in self._recorded:
            self._recorded[event] = self.seller.adopt(replace(event, standard=self.seller.standard.id)).exchange
        return self._recorded[event]

    # The events that should have come

    def due_to(self, subscription: Subscription) -> list[Due[Work]]:
        """The events that show something at a subscription: those that came, and those that it `missed`."""
        absent = self._absent_at(subscription)
        excused = set(absent) - set(self._blamed(absent, subscription))
        return [due for due in self._selected_by(subscription) if due not in excused]

    def missed(self, subscription: Subscription) -> list[Due[Work]]:
        """The events that the subscription was due, and that we would have kept had they come."""
        return self._blamed(self._absent_at(subscription), subscription)

    def why_nothing_shows(self, is_wanted: Callable[[Due[Work]], bool] = lambda due: True) -> str:
        """The reason, if changes of the wanted kind were seen and we may have missed the event for every one."""
        subscription = self.subscriptions[0]
        wanted = [due for due in self._selected_by(subscription) if is_wanted(due)]
        if not wanted or any(is_wanted(due) for due in self.due_to(subscription)):
            return ""
        if any(self.listener.has_dropped(due.work.id) for due in wanted):
            return _WAS_DROPPED
        return _FELL_IN_A_BREAK

    def require_a_chance(self, is_wanted: Callable[[Due[Work]], bool] = lambda due: True) -> None:
        """Leave the rows untested if `why_nothing_shows` has a reason."""
        if reason := self.why_nothing_shows(is_wanted):
            raise Unexamined(reason)

    def must_catch_up(self, is_lacking: Callable[[], object]) -> bool:
        """Whether to make further work, because a break of the listener has cost the events that some row needs."""
        session = self.seller.session
        session.stop_if_cut_short()
        step = session.next_step(self.seller.standard, "catch up")
        return session.journal.once(step, lambda: bool(self.listener.last_reopened and is_lacking()))

    def expect_none(self, missed: Iterable[Due[Work]], subscription: Subscription) -> None:
        """Raise a breach for each kind of change among the events that the subscription `missed`."""
        one_of_each_kind = {due.what: due for due in missed}
        breaches = [self._breach_for(due, subscription) for due in one_of_each_kind.values()]
        if breaches:
            breaches[0].others = breaches[1:]
            raise breaches[0]

    def _selected_by(self, subscription: Subscription) -> list[Due[Work]]:
        """One that was removed is due only what was seen while it stood."""
        until = subscription.removed.exchange.started if subscription.removed else time.time()
        return [
            due
            for due in self.dues.values()
            if due.type in subscription.types and subscription.covers(due.work) and due.shown.exchange.started < until
        ]

    def _absent_at(self, subscription: Subscription) -> list[Due[Work]]:
        events_by_id: defaultdict[str, list[Exchange]] = defaultdict(list)
        for event in self.listener.received(subscription.name):
            events_by_id[id_in(event)].append(event)
        dues_by_id: defaultdict[str, list[Due[Work]]] = defaultdict(list)
        for due in self._selected_by(subscription):
            dues_by_id[due.work.id].append(due)
        absent = []
        for work_id, dues in dues_by_id.items():
            # An event without an id breaks a row of its own, and is taken to be about any work.
            events = events_by_id[work_id] + events_by_id[""]
            has_all = self.listener.was_up(min(due.since for due in dues), time.time())
            absent += not_among(dues, events, may_lack_earlier_ones=not has_all)
        return absent

    def _blamed(self, absent: list[Due[Work]], subscription: Subscription) -> list[Due[Work]]:
        awaited = [due for due in absent if self._was_listening_for(due)]
        reopened = self.listener.last_reopened
        if reopened is None or not any(due.since < reopened for due in absent if due not in awaited):
            return awaited
        # The Seller found our listener down, and may rightly have dropped the subscription, unless it still uses it.
        if any(event.started >= reopened for event in self.listener.received(subscription.name)):
            return awaited
        return [due for due in awaited if due.since < reopened]

    def _was_listening_for(self, due: Due[Work]) -> bool:
        latest = due.shown.exchange.started + self.seller.data.notification_timeout
        return self.listener.was_up(due.since, latest) and not self.listener.has_dropped(due.work.id)

    def _breach_for(self, due: Due[Work], subscription: Subscription) -> Breach:
        if query := subscription.sent.get("query"):
            message = f"A subscription did not get a {due.type}, although its query selects that type."
            actual = f"none at the subscription with the query '{query}'"
        else:
            message = f"No {due.type} came for {due.what}."
            actual = "none at the subscription with no query"
        wait = f"within `notificationTimeout` ({self.seller.data.notification_timeout:g} s)"
        return due.cause.fail("", f"a {due.type} for {due.change_in_words}, {wait}", actual, message, "status")

    # Subscribing and unsubscribing

    def subscribe(self, name: str, types: tuple[str, ...], **more: str) -> Subscription:
        """Subscribe with a callback that ends in `name`. `more` holds further attributes, such as `query`."""
        answer = self.seller.subscribe_at(self.listener, name, **more)
        subscription = Subscription(name, types, {"callback": self.listener.callback(name), **more}, answer)
        self.subscriptions.append(subscription)
        return subscription

    def wait_for_events(self, subscriptions: list[Subscription], seconds_for_strays: Callable[[], float]) -> None:
        """Wait until they have had every event that is due, and then a little longer for any that is not."""
        session = self.seller.session
        session.stop_if_cut_short()
        step = session.next_step(self.seller.standard, "wait for events")
        if session.journal.value(step) is not ABSENT:
            return

        def all_have_come() -> bool:
            return not any(self._was_listening_for(due) for due in self._all_absent_at(subscriptions))

        self.listener.wait_until(all_have_come, self.seller.data.notification_timeout)
        waiting.clock.pause(seconds_for_strays())
        session.journal.set_value(step, True)

    def _all_absent_at(self, subscriptions: list[Subscription]) -> Iterator[Due[Work]]:
        for subscription in subscriptions:
            yield from self._absent_at(subscription)

    def remove(self, subscriptions: list[Subscription]) -> None:
        """Unsubscribe those that have an id, and set their `removed`."""
        for subscription in subscriptions:
            subscription.awaited_ids = [work.id for work in self.works]
        with_an_id = [subscription for subscription in subscriptions if isinstance(subscription.made.at("/id"), str)]
        removals = self.seller.unsubscribe_all([subscription.made.at("/id") for subscription in with_an_id])
        for subscription, removal in zip(with_an_id, removals, strict=True):
            # The Seller may have dropped it while our listener was down, and then its 404 is right.
            if removal.status != 404 or not self._stood_during_a_break(subscription):
                subscription.removed = removal

    def _stood_during_a_break(self, subscription: Subscription) -> bool:
        reopened = self.listener.last_reopened
        return reopened is not None and subscription.made.exchange.started < reopened

    def remove_again(self, subscription: Subscription) -> None:
        """Removing one a second time is the only way to see the hub's 404, for the rules to judge."""
        if subscription.removed and subscription.removed.succeeded:
            self.seller.try_all([Ask(UNSUBSCRIBE, subscription.made.at("/id"), fresh=True)], Intent.GENERATED)

    def unsubscribe(self, subscriptions: list[Subscription]) -> None:
        """Wait for their events, and then remove them. A Seller may remove one in use differently from a new one."""
        leaves_early = subscriptions[0].leaves_early
        self.wait_for_events(subscriptions, lambda: 0 if leaves_early else self._seconds_for_stray_events())
        self.remove(subscriptions)
        for subscription in subscriptions:
            if subscription.name == PLAIN:
                self.remove_again(subscription)

    def _seconds_for_stray_events(self) -> float:
        """How long to wait for an event that should not come: as long as the slowest took that should."""
        seconds = _LEAST_SECONDS_FOR_STRAY_EVENTS
        for work in self.works:
            events = self.events_about(LEAVER, work)
            created = work.first.exchange.started
            if events and not self.seller.is_pending(work.first) and self.listener.was_up(created, events[0].started):
                seconds = max(seconds, events[0].started - created)
        return min(seconds, self.seller.data.notification_timeout)


keep(__name__)

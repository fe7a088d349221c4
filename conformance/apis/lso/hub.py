"""Subscribing to a Seller's events, at a listener of our own, and removing the subscriptions again."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from conformance.apis.lso.options import DeferralOptions
from conformance.apis.lso.rules.hub import SUBSCRIBE, UNSUBSCRIBE
from conformance.catalogue import Standard
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import LeftBehind
from conformance.clients.sending import A
from conformance.clients.session import Session
from conformance.clients.write_gate import is_lost
from conformance.jsondata import value_at
from conformance.target.urls import is_loopback
from conformance.traffic.exchange import Exchange, Intent

if TYPE_CHECKING:
    from conformance.apis.lso.events import Due
    from conformance.apis.lso.inbox import Inbox
    from conformance.apis.lso.listener import Listener

_MAX_RENEWALS = 2


class Subscribing(ApiClient[A]):
    """The part of a client that makes subscriptions, and removes those that a scenario or a run leaves behind."""

    data: DeferralOptions
    open_listener: "Listener | None" = None
    """The running scenario's, if it has one."""

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._subscriptions: list[str] = []

    def due_events(self, work: Any) -> Iterable["Due[Any]"]:
        """The events that this API's standard demands for what the answers about some work show. A `Watch` asks."""
        return []

    @property
    def can_be_called_back(self) -> bool:
        """Whether the Seller can reach our listener: it has a public URL, or the Seller is on this machine."""
        return bool(self.data.listener.url) or is_loopback(self.session.target.url)

    @contextmanager
    def listening(self) -> Iterator["Inbox"]:
        """A listener that receives events for as long as the block runs. A dry run opens no port."""
        from conformance.apis.lso.inbox import Inbox

        inbox = Inbox(self.session, self.standard)
        if self.session.settings.dry_run:
            inbox.url = self.data.listener.url or "http://our-listener"
            yield inbox
            return
        self.open_listener = inbox
        try:
            with inbox.open(self.data.listener):
                yield inbox
        finally:
            self.open_listener = None

    # Subscribing

    def subscribe(self, callback: str, **more: str) -> A:
        """Subscribe, and remember the id for clean-up. `more` holds the body's other attributes, such as `query`."""
        return self.answered([self._try_to_subscribe(callback, more)])[0]

    def subscribe_at(self, listener: "Listener", name: str, **more: str) -> A:
        """Subscribe with the listener's callback of this name.

        A hub has no list, so a subscription whose answer was lost cannot be found or removed. Another is made in its
        place, with a new callback.
        """
        answer = self._try_to_subscribe(listener.callback(name), more)
        for _ in range(_MAX_RENEWALS):
            if answer is None or not is_lost(answer.exchange):
                break
            listener.renew(name)
            answer = self._try_to_subscribe(listener.callback(name), more)
        return self.answered([answer])[0]

    def _try_to_subscribe(self, callback: str, more: dict[str, str]) -> A | None:
        ask = Ask(SUBSCRIBE, body={"callback": callback, **more}, creates=True)
        (answer,) = self._attempt_all([ask], Intent.SCRIPTED)
        if answer and answer.succeeded and isinstance(answer.at("/id"), str):
            self._subscriptions.append(answer.at("/id"))
        return answer

    # Unsubscribing

    def unsubscribe(self, subscription_id: str) -> A:
        return self.unsubscribe_all([subscription_id])[0]

    def unsubscribe_all(self, ids: list[str]) -> list[A]:
        answers = self._attempt_all(_removals(ids), Intent.SCRIPTED)
        for subscription_id, answer in zip(ids, answers, strict=True):
            if answer and answer.succeeded and subscription_id in self._subscriptions:
                self._subscriptions.remove(subscription_id)
        return self.answered(answers)

    def clean_up_scenario(self) -> None:
        """Remove the scenario's subscriptions."""
        ids = self._subscriptions
        self._subscriptions = []
        if ids:
            with self.session.wire.cleaning_up():
                self.session.send_all(self.standard, _removals(ids), Intent.UNJUDGED)

    def clean_up_run(self, exchanges: Sequence[Exchange]) -> None:
        """Remove the subscriptions that stand, unless the Seller has already refused to."""
        standing = self._standing_subscriptions(exchanges)
        self.ask_aside(
            _removals([subscription_id for subscription_id, is_refused in standing.items() if not is_refused])
        )

    def left_behind(self, exchanges: Sequence[Exchange]) -> Iterator[LeftBehind]:
        for subscription_id, is_refused in self._standing_subscriptions(exchanges).items():
            note = f"The subscription {subscription_id} was not removed and remains on the server."
            yield LeftBehind(note, can_be_retried=not is_refused)
        for exchange in exchanges:
            if self.operation_of(exchange) != SUBSCRIBE:
                continue
            if exchange.is_in_doubt:
                callback = value_at(exchange.request.json, "/callback")
                yield LeftBehind(
                    "A request to subscribe got no clear answer. A subscription may remain, "
                    f"with the callback {callback}. Only the Seller can remove it."
                )
            elif _succeeded(exchange) and not _id_given_by(exchange):
                yield LeftBehind(
                    "A subscription came without an id, so it could not be removed and remains on the server."
                )

    def _standing_subscriptions(self, exchanges: Sequence[Exchange]) -> dict[str, bool]:
        """The id of each that was made and not removed, and whether the Seller has clearly refused to remove it."""
        standing = {}
        # Then a 404 is no refusal: an earlier try arrived, or the Seller dropped it while our listener was down.
        may_be_gone = self.session.journal.is_resumed
        for exchange in exchanges:
            operation = self.operation_of(exchange)
            if operation == SUBSCRIBE and _id_given_by(exchange):
                standing[_id_given_by(exchange)] = False
            elif operation == UNSUBSCRIBE and (subscription_id := self.id_asked_for(exchange)) in standing:
                if exchange.is_in_doubt:
                    may_be_gone = True
                elif _succeeded(exchange) or (may_be_gone and exchange.answer and exchange.answer.status == 404):
                    del standing[subscription_id]
                elif exchange.answer:
                    standing[subscription_id] = True
        return standing


def _removals(ids: list[str]) -> list[Ask]:
    return [Ask(UNSUBSCRIBE, subscription_id, fresh=True) for subscription_id in ids]


def _succeeded(exchange: Exchange) -> bool:
    return exchange.answer is not None and exchange.answer.status < 300


def _id_given_by(subscribing: Exchange) -> str:
    """Empty if the request failed, or its answer has no id."""
    if subscribing.answer is None or not _succeeded(subscribing):
        return ""
    subscription_id = value_at(subscribing.answer.json, "/id")
    return subscription_id if isinstance(subscription_id, str) else ""

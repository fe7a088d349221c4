"""Subscribing to a Seller's events, at a listener of our own."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from conformance.apis.lso.options import DeferralOptions
from conformance.apis.lso.rules.hub import SUBSCRIBE, UNSUBSCRIBE
from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Blocked, Refused
from conformance.clients.sending import A
from conformance.clients.session import Session
from conformance.errors import InputError
from conformance.target.urls import is_loopback
from conformance.traffic.exchange import Intent

if TYPE_CHECKING:
    from conformance.apis.lso.listener import Listener


class Subscribing(ApiClient[A]):
    """The part of a client that makes subscriptions, and removes those that a scenario leaves behind."""

    data: DeferralOptions

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._subscriptions: list[str] = []

    @property
    def can_be_called_back(self) -> bool:
        """Whether the Seller can reach our listener: it has a public URL, or the Seller is on this machine."""
        return bool(self.data.listener.url) or is_loopback(self.session.target.url)

    @contextmanager
    def listening(self) -> Iterator["Listener"]:
        """A listener that receives events for as long as the block runs. A dry run opens no port."""
        from conformance.apis.lso.listener import Listener, listening

        if self.session.settings.dry_run:
            yield Listener(self.data.listener.url or "http://our-listener")
            return
        with ExitStack() as stack:
            try:
                listener = stack.enter_context(listening(self.data.listener))
            except InputError as error:
                raise Blocked(f"{error} Check `listener.bind`.") from None
            yield listener

    def subscribe(self, callback: str, **more: str) -> A:
        """Subscribe, and remember the id for clean-up. `more` holds the body's other attributes, such as `query`."""
        try:
            answer = self.send(Ask(SUBSCRIBE, body={"callback": callback, **more}, creates=True))
        except (Blocked, KeyboardInterrupt) as error:
            if not isinstance(error, Refused):
                self.note("A request to subscribe got no clear answer. A subscription may remain.")
            raise
        if answer.succeeded and isinstance(answer.at("/id"), str):
            self._subscriptions.append(answer.at("/id"))
        elif answer.succeeded:
            self.note("A subscription came without an id, so it could not be removed and remains on the server.")
        return answer

    def unsubscribe(self, subscription_id: str) -> A:
        return self.unsubscribe_all([subscription_id])[0]

    def unsubscribe_all(self, ids: list[str]) -> list[A]:
        answers = self._attempt_all(_removals(ids), Intent.SCRIPTED)
        removed = _removed_ids(ids, answers)
        self._subscriptions = [active_id for active_id in self._subscriptions if active_id not in removed]
        return self.answered(answers)

    def clean_up_scenario(self) -> None:
        """Remove the scenario's subscriptions, and name in the report any that stay, even after an interrupt."""
        ids = self._subscriptions
        self._subscriptions = []
        if not ids:
            return
        removed: set[str] = set()
        try:
            with self.session.wire.cleaning_up():
                answers = self.session.send_all(self.standard, _removals(ids), Intent.UNJUDGED)
            removed = _removed_ids(ids, answers)
        finally:
            for subscription_id in ids:
                if subscription_id not in removed:
                    self.note(f"The subscription {subscription_id} could not be removed and remains on the server.")


def _removals(ids: list[str]) -> list[Ask]:
    return [Ask(UNSUBSCRIBE, subscription_id, fresh=True) for subscription_id in ids]


def _removed_ids(ids: list[str], answers: Sequence[Answer | None]) -> set[str]:
    """The ids whose removal the Seller confirmed."""
    return {asked_id for asked_id, answer in zip(ids, answers, strict=True) if answer and answer.succeeded}

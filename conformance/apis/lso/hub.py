"""Subscribing to a Seller's events, at a listener of our own."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from conformance.apis.lso.options import DeferralOptions
from conformance.apis.lso.rules.hub import SUBSCRIBE, UNSUBSCRIBE
from conformance.catalogue import Standard
from conformance.clients.answer import Ask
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
    data: DeferralOptions

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._subscriptions: list[str] = []

    @property
    def can_be_called_back(self) -> bool:
        return bool(self.data.listener.url) or is_loopback(self.session.target.url)

    @contextmanager
    def listening(self) -> Iterator["Listener"]:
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
        answers = self._attempt_all([Ask(UNSUBSCRIBE, each, fresh=True) for each in ids], Intent.SCRIPTED)
        removed = {each for each, answer in zip(ids, answers, strict=True) if answer and answer.succeeded}
        self._subscriptions = [each for each in self._subscriptions if each not in removed]
        return self.answered(answers)

    def clean_up_scenario(self) -> None:
        left, self._subscriptions = self._subscriptions, []
        asks = [Ask(UNSUBSCRIBE, each, fresh=True) for each in left]
        try:
            with self.session.wire.cleaning_up():
                answers = self.session.send_all(self.standard, asks, Intent.UNJUDGED) if left else []
            left = [each for each, answer in zip(left, answers, strict=True) if not (answer and answer.succeeded)]
        finally:
            for each in left:
                self.note(f"The subscription {each} could not be removed and remains on the server.")

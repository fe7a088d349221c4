"""The client for Address v8."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Blocked, NotApplicable, Unexamined
from conformance.clients.representations import SAMPLE_ADDRESS, kinds_in, lawful_address
from conformance.clients.session import Session
from conformance.errors import InputError
from conformance.jsondata import JsonObject
from conformance.rules.address_v8.notifications import SUBSCRIBE, UNSUBSCRIBE
from conformance.rules.address_v8.validations import INSTANT, POLL
from conformance.rules.representations import KINDS
from conformance.target.urls import is_loopback
from conformance.traffic.exchange import Intent

if TYPE_CHECKING:
    from conformance.traffic.listener import Listener

FINAL_STATES = ("ready", "rejected")
_UNFINISHED = ("acknowledged", "inProgress")
NEVER_DEFERRED = "The Seller answered every case at once. Give a `match` case that it defers, or set `deferred: false`."


@dataclass(frozen=True)
class Deferral:
    """The first answer to a validation, and each poll after it."""

    answers: list[Answer]

    @property
    def first(self) -> Answer:
        return self.answers[0]

    @property
    def last(self) -> Answer:
        return self.answers[-1]

    @property
    def id(self) -> str:
        given = self.first.at("/id") if self.first.succeeded else ""
        return given if isinstance(given, str) else ""

    @property
    def was_deferred(self) -> bool:
        return self.first.succeeded and (self.first.status == 201 or self.first.at("/state") not in FINAL_STATES)


class AddressV8Client(ApiClient):
    envelope: ClassVar[JsonObject] = {INSTANT: True}
    samples: ClassVar[list[JsonObject]] = [SAMPLE_ADDRESS]

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._deferrals: dict[str, Deferral] = {}
        self._subscriptions: list[str] = []
        self._patience = self.data.deferred_timeout

    def validate_at_once(self, address: JsonObject, *, fresh: bool = False) -> Answer:
        return self.send(replace(self.ask_for(address), fresh=fresh))

    def validate(self, address: JsonObject) -> Answer:
        """The result, by whichever way the Seller gives it. One that can only defer refuses an instant request."""
        answer = self.validate_at_once(address)
        cannot_hurry = answer.status in (422, 501) or (not answer.succeeded and self.only_defers())
        if self.data.deferred and cannot_hurry and "tooManyRecords" not in answer.error_codes:
            return self.finished(self.validate_patiently(address))
        return self.finished(self.follow(answer))

    def only_defers(self) -> bool:
        return not self.validate_at_once(self.seeds()[0]).succeeded

    def validate_patiently(self, address: JsonObject, *, fresh: bool = False) -> Deferral:
        """Allow the Seller to defer, and poll if it does."""
        if fresh or repr(address) not in self._deferrals:
            ask = self.ask_for(address)
            self._deferrals[repr(address)] = self.follow(
                self.send(replace(ask, body=ask.body | {INSTANT: False}, creates=True))
            )
        deferral = self._deferrals[repr(address)]
        return Deferral([self.session.adopt(self.standard, answer.exchange) for answer in deferral.answers])

    def follow(self, first: Answer) -> Deferral:
        deferral = Deferral([first])
        deadline = time.monotonic() + self._patience
        pause = 0.05
        while deferral.was_deferred and deferral.id:
            deferral.answers.append(self.send(Ask(POLL, deferral.id, fresh=True)))
            state = deferral.last.at("/state")
            if state not in _UNFINISHED:
                break
            if time.monotonic() >= deadline:
                self._patience = 0  # One validation that does not end decides the run; the others need not be awaited.
                break
            time.sleep(min(pause, max(0.0, deadline - time.monotonic())))
            pause = min(pause * 1.5, 5)
        return deferral

    def finished(self, deferral: Deferral) -> Answer:
        if len(deferral.answers) > 1 and deferral.last.at("/state") in _UNFINISHED:
            raise Blocked(
                f"A deferred validation did not end within `deferredTimeout` ({self.data.deferred_timeout:g} s)."
            )
        return deferral.last

    def require_deferring(self) -> None:
        if not self.data.deferred:
            raise NotApplicable("The target does not say `deferred: true`.")

    def deferrable_case(self) -> JsonObject:
        """A case that the Seller really defers. It may always answer at once."""
        self.require_deferring()
        cases = [*self.data.match, *self.data.partial, *self.data.no_match]
        for case in cases:
            if self.validate_patiently(case).was_deferred:
                return case
        raise Unexamined(NEVER_DEFERRED if cases else "")

    @property
    def can_be_called_back(self) -> bool:
        return bool(self.data.listener.url) or is_loopback(self.session.target.url)

    @contextmanager
    def listening(self) -> Iterator["Listener"]:
        from conformance.traffic.listener import Listener, listening

        if self.session.settings.dry_run:
            yield Listener(self.data.listener.url or "http://our-listener")
            return
        with ExitStack() as stack:
            try:
                listener = stack.enter_context(listening(self.data.listener))
            except InputError as error:
                raise Blocked(f"{error} Check `listener.bind`.") from None
            yield listener

    def subscribe(self, callback: str, **more: str) -> Answer:
        answer = self.send(Ask(SUBSCRIBE, body={"callback": callback, **more}, creates=True))
        if answer.succeeded and isinstance(answer.at("/id"), str):
            self._subscriptions.append(answer.at("/id"))
        elif answer.succeeded:
            self.note("A subscription came without an id, so it could not be removed and remains on the server.")
        return answer

    def unsubscribe(self, subscription_id: str) -> Answer:
        answer = self.send(Ask(UNSUBSCRIBE, subscription_id, fresh=True))
        if answer.succeeded and subscription_id in self._subscriptions:
            self._subscriptions.remove(subscription_id)
        return answer

    def tidy_up(self) -> None:
        left, self._subscriptions = self._subscriptions, []
        asks = [Ask(UNSUBSCRIBE, each, fresh=True) for each in left]
        for each, answer in zip(
            left, self.session.send_all(self.standard, asks, Intent.UNJUDGED) if left else (), strict=True
        ):
            if not (answer and answer.succeeded):
                self.note(f"The subscription {each} could not be removed and remains on the server.")

    def kind_of(self, case: JsonObject) -> object:
        return kinds_in(case)

    def may_add(self, name: str, case: JsonObject) -> bool:
        return super().may_add(name, case) and name not in KINDS.values()

    def within_terms(self, case: JsonObject) -> JsonObject:
        return lawful_address(case, self.seeds(), self.terms)


Client = AddressV8Client

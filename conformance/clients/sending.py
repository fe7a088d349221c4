"""The part of a client that sends, records and judges in one step."""

import uuid
from collections.abc import Sequence
from typing import ClassVar, Generic, cast

from propcache.api import cached_property
from typing_extensions import TypeVar

from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, Refused
from conformance.clients.session import Session
from conformance.traffic.exchange import Exchange, Intent

A = TypeVar("A", bound=Answer, default=Answer, covariant=True)


class Sending(Generic[A]):
    answer_type: ClassVar[type[Answer]] = Answer

    def __init__(self, session: Session, standard: Standard) -> None:
        self.session = session
        self.standard = standard
        self.data = session.target.data_for(standard)
        self.terms = session.judge_of(standard).terms
        self.contract = session.judge_of(standard).contract

    @cached_property
    def mark(self) -> str:
        """The run id, for what is made at the Seller. Not from the seed, or two runs would meet each other's."""
        with self.session.store("run") as run:
            return str(run.setdefault("mark", f"lso-conformance-{uuid.uuid4().hex[:10]}"))

    def send(self, ask: Ask, intent: Intent = Intent.SCRIPTED) -> A:
        return self.send_all([ask], intent)[0]

    def send_all(self, asks: Sequence[Ask], intent: Intent = Intent.SCRIPTED) -> list[A]:
        """Concurrently. If one gets no answer, the scenario's rows are left untested."""
        return self.answered(self._attempt_all(asks, intent))

    def answered(self, answers: Sequence[A | None]) -> list[A]:
        for answer in answers:
            if answer and answer.exchange.is_refused:
                raise Refused(f"A request got {answer.exchange.failure}.")
            if answer is None or answer.exchange.answer is None:
                raise Blocked(f"A request got no answer: {answer.exchange.failure if answer else 'it was not sent'}.")
        return [answer for answer in answers if answer]

    def try_all(self, asks: Sequence[Ask], intent: Intent) -> list[A | None]:
        """For requests that may go unanswered without spoiling anything. None for one unsent or refused."""
        return [None if each and each.exchange.is_refused else each for each in self._attempt_all(asks, intent)]

    def _attempt_all(self, asks: Sequence[Ask], intent: Intent) -> list[A | None]:
        answers = self.session.send_all(self.standard, asks, intent)
        if any(answer is None or answer.exchange.answer is None for answer in answers):
            self.session.stop_if_cut_short()
        return cast(list[A | None], answers)

    def adopt(self, exchange: Exchange) -> A:
        """Count an exchange for this scenario: an event, or one that an earlier scenario sent."""
        return cast(A, self.session.adopt(self.standard, exchange))

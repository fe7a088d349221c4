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
"""The type of a client's answers: `Answer`, or an API's own subclass of it."""


class Sending(Generic[A]):
    """The methods of a client that send requests for one standard, and give their judged answers."""

    answer_type: ClassVar[type[Answer]] = Answer

    def __init__(self, session: Session, standard: Standard) -> None:
        self.session = session
        self.standard = standard
        self.data = session.target.data_for(standard)
        self.terms = session.judge_of(standard).terms
        self.contract = session.judge_of(standard).contract

    @cached_property
    def mark(self) -> str:
        """The run's id, with which it labels what it creates at the Seller.

        It does not come from the seed, or two runs with one seed would find each other's resources.
        """
        with self.session.store("run") as run:
            return str(run.setdefault("mark", f"lso-conformance-{uuid.uuid4().hex[:10]}"))

    def send(self, ask: Ask, intent: Intent = Intent.SCRIPTED) -> A:
        """Send one request. If it gets no answer, the scenario ends and its rows are left untested."""
        return self.send_all([ask], intent)[0]

    def send_all(self, asks: Sequence[Ask], intent: Intent = Intent.SCRIPTED) -> list[A]:
        """Send requests concurrently. If one gets no answer, the scenario ends and its rows are left untested."""
        return self.answered(self._attempt_all(asks, intent))

    def answered(self, answers: Sequence[A | None]) -> list[A]:
        """`answers`, if every request got one. Otherwise this raises Refused or Blocked."""
        for answer in answers:
            if answer is None:
                raise Blocked("A request got no answer: it was not sent.")
            if answer.exchange.is_refused:
                raise Refused(f"A request got {answer.exchange.failure}.")
            if answer.exchange.answer is None:
                raise Blocked(f"A request got no answer: {answer.exchange.failure}.")
        return [answer for answer in answers if answer]

    def try_all(self, asks: Sequence[Ask], intent: Intent) -> list[A | None]:
        """Send requests that the scenario can do without. None stands for one that was not sent, or got 401 or 403."""
        answers = self._attempt_all(asks, intent)
        return [None if answer and answer.exchange.is_refused else answer for answer in answers]

    def _attempt_all(self, asks: Sequence[Ask], intent: Intent) -> list[A | None]:
        """Send requests, with None for one that was not sent. Raises Blocked if the run was cut short meanwhile."""
        answers = self.session.send_all(self.standard, asks, intent)
        if any(answer is None or answer.exchange.answer is None for answer in answers):
            self.session.stop_if_cut_short()
        return cast(list[A | None], answers)

    def adopt(self, exchange: Exchange) -> A:
        """Count an exchange for this scenario: an event, or one that an earlier scenario sent."""
        return cast(A, self.session.adopt(self.standard, exchange))

"""The part of a client that sends, records and judges in one step."""

import hashlib
from collections.abc import Sequence
from typing import ClassVar, Generic, cast

from typing_extensions import TypeVar

from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, Refused
from conformance.clients.session import Session
from conformance.clients.write_gate import UNKNOWN, Fate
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
        session.gate.look_ups[standard.id] = self.look_up

    @property
    def mark(self) -> str:
        """The run's id, with which it labels what it creates at the Seller."""
        return self.session.journal.run_id

    def unique_hex(self) -> str:
        """32 hexadecimal digits that no other call or run gives. Unlike random ones, a resumed run gets them again."""
        step = self.session.next_step(self.standard, "unique value")
        return hashlib.sha256(f"{self.mark} {step}".encode()).hexdigest()[:32]

    def look_up(self, write: Exchange) -> Fate:
        """What became of a write that got no clear answer. An API that can find its own creates adds to this.

        The write gate asks, and sends the write again only for `NO_EFFECT`. Use `ask_aside` for the requests.
        """
        method, _, path = self.operation_of(write).partition(" ")
        if method != "DELETE" or f"GET {path}" not in self.contract.operations:
            return UNKNOWN
        (answer,) = self.ask_aside([Ask(f"GET {path}", self.id_asked_for(write))])
        return Fate.took_effect(204) if answer and answer.status == 404 else UNKNOWN

    def ask_aside(self, asks: Sequence[Ask]) -> list[A | None]:
        """Send requests that are evidence of nothing, for a look-up or a clean-up. None for one with no answer."""
        answers: list[A | None] = []
        with self.session.outside_the_script():
            for exchange in self.session.fetch(self.standard, asks, Intent.UNJUDGED):
                answer = self.session.adopt(self.standard, exchange, counts=False) if exchange else None
                answers.append(cast(A, answer) if exchange and exchange.answer else None)
        return answers

    def operation_of(self, exchange: Exchange) -> str:
        """The method and path of a request of ours, as the contract has them. Empty if it has no such operation."""
        route = self.session.judge_of(self.standard).router.route(exchange, ours=True)
        return route.operation.key if route and route.operation else ""

    def id_asked_for(self, exchange: Exchange) -> str:
        """The id in the path of a request of ours."""
        route = self.session.judge_of(self.standard).router.route(exchange, ours=True)
        return route.resource_id if route else ""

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

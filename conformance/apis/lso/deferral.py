"""Work that a Seller answers later: polling it to its end."""

import time
from dataclasses import dataclass
from typing import ClassVar, Generic

from conformance.apis.lso.options import DeferralOptions
from conformance.apis.lso.states import StateMachine
from conformance.catalogue import Standard
from conformance.clients.answer import Ask
from conformance.clients.base import A, ApiClient
from conformance.clients.outcomes import Blocked, NotApplicable
from conformance.clients.session import Session


@dataclass(frozen=True)
class Followed(Generic[A]):
    """The first answer to a request, and each poll after it."""

    answers: list[A]

    @property
    def first(self) -> A:
        return self.answers[0]

    @property
    def last(self) -> A:
        return self.answers[-1]

    @property
    def id(self) -> str:
        given = self.first.at("/id") if self.first.succeeded else ""
        return given if isinstance(given, str) else ""


class Polling(ApiClient[A]):
    data: DeferralOptions
    poll: ClassVar[str]
    states: ClassVar[StateMachine]
    noun: ClassVar[str]

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._patience = self.data.deferred_timeout

    def require_deferring(self) -> None:
        if not self.data.deferred:
            raise NotApplicable("The target does not say `deferred: true`.")

    def poll_to_the_end(self, work: Followed[A]) -> None:
        deadline = time.monotonic() + self._patience
        pause = 0.05
        while work.id:
            work.answers.append(self.send(Ask(self.poll, work.id, fresh=True)))
            if work.last.at("/state") not in self.states.unfinished:
                break
            if time.monotonic() >= deadline:
                self._patience = 0  # One that does not end decides the run; the others need not be awaited.
                break
            time.sleep(min(pause, max(0.0, deadline - time.monotonic())))
            pause = min(pause * 1.5, 5)

    def finished(self, deferral: Followed[A]) -> A:
        if len(deferral.answers) > 1 and deferral.last.at("/state") in self.states.unfinished:
            raise Blocked(
                f"A deferred {self.noun} did not end within `deferredTimeout` ({self.data.deferred_timeout:g} s)."
            )
        return deferral.last

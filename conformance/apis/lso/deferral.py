"""Work that a Seller answers later: polling it to its end."""

import time
from dataclasses import dataclass
from typing import ClassVar, Generic

from conformance import lanes
from conformance.apis.lso.options import DeferralOptions
from conformance.apis.lso.states import StateMachine
from conformance.catalogue import Standard
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Blocked, NotApplicable
from conformance.clients.sending import A
from conformance.clients.session import Session
from conformance.clients.waiting import Wait
from conformance.text import counted

MAX_PAUSE = 5
_LEAST_LOOK = 0.4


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

    def poll_to_the_end(self, *works: Followed[A]) -> None:
        """All together: each may take a person minutes."""
        deadline = time.monotonic() + self._patience
        pause, wait = 0.1, Wait("deferredTimeout", self._patience)
        waiting = [work for work in works if work.id]
        while waiting:
            for work, answer in zip(
                waiting, self.send_all([Ask(self.poll, each.id, fresh=True) for each in waiting]), strict=True
            ):
                work.answers.append(answer)
            waiting = [work for work in waiting if work.last.at("/state") in self.states.unfinished]
            if waiting and time.monotonic() >= deadline:
                self._patience = 0  # The wait is for the run, not for each scenario anew.
                return
            if waiting:
                self._pause(min(time.monotonic() + pause, deadline), waiting, wait)
            pause = min(pause * 2, MAX_PAUSE)

    def _pause(self, until: float, waiting: list[Followed[A]], wait: Wait) -> None:
        """A long pause ends early when the newest work has: that costs one request a look, and not one for each."""
        newest = waiting[-1]
        while True:
            wait.goes_on(counted(len(waiting), f"deferred {self.noun}"))
            left, look = until - time.monotonic(), max(_LEAST_LOOK, wait.seconds / 20)
            if left < 1.5 * look:
                return lanes.pause(left)
            self._spend(look)
            newest.answers.append(self.send(Ask(self.poll, newest.id, fresh=True)))
            if newest.last.at("/state") not in self.states.unfinished:
                return None

    def _spend(self, seconds: float) -> None:
        """Hypothesis takes half a second to start, which is free now."""
        end = time.monotonic() + seconds
        if self.session.settings.fuzz:
            from conformance.fuzz.examples import warm_up

            warm_up()
        lanes.pause(end - time.monotonic())

    def finished(self, deferral: Followed[A]) -> A:
        if len(deferral.answers) > 1 and deferral.last.at("/state") in self.states.unfinished:
            raise Blocked(
                f"A deferred {self.noun} did not end within `deferredTimeout` ({self.data.deferred_timeout:g} s). "
                "The standard sets no bound, so raise it."
            )
        return deferral.last

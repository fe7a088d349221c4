"""Polling a request that the Seller has deferred, until the Seller has finished with it."""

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

_FIRST_PAUSE = 0.1
MAX_PAUSE = 5
"""Seconds between two rounds of polls. The pause doubles with each round, up to this."""

_MIN_SPOT_CHECK_INTERVAL = 0.4
_SHARE_OF_TIME_WAITED = 1 / 20
"""Spot checks grow rarer as a wait goes on: the interval is this share of the time waited so far."""
_MIN_INTERVALS_LEFT = 1.5
"""A spot check just before the next round of polls would be wasted."""


@dataclass(frozen=True)
class Followed(Generic[A]):
    """The first answer to a request, and the answer to each poll after it."""

    answers: list[A]

    @property
    def first(self) -> A:
        return self.answers[0]

    @property
    def last(self) -> A:
        return self.answers[-1]

    @property
    def id(self) -> str:
        """The id to poll. Empty if the request failed, or its answer has none."""
        resource_id = self.first.at("/id")
        if self.first.succeeded and isinstance(resource_id, str):
            return resource_id
        return ""


class Polling(ApiClient[A]):
    """The part of a client that polls deferred requests. A subclass sets the three class attributes."""

    data: DeferralOptions
    poll: ClassVar[str]
    """The operation that retrieves a deferred request by its id."""
    states: ClassVar[StateMachine]
    noun: ClassVar[str]
    """What messages call a deferred request, such as "validation"."""

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self._poll_timeout = self.data.deferred_timeout

    def require_deferring(self) -> None:
        """End the scenario as not applicable, unless the target says that the Seller can defer."""
        if not self.data.deferred:
            raise NotApplicable("The target does not say `deferred: true`.")

    def poll_to_the_end(self, *works: Followed[A]) -> None:
        """Poll until every request has finished or `deferredTimeout` is over, adding each answer to its request.

        They are polled together, because each may take a person minutes.
        """
        deadline = time.monotonic() + self._poll_timeout
        wait = Wait("deferredTimeout", self._poll_timeout)
        pause = _FIRST_PAUSE
        pending = [work for work in works if work.id]
        while pending:
            self._poll_once(pending)
            pending = [work for work in pending if self._is_still_pending(work)]
            if not pending:
                return
            if time.monotonic() >= deadline:
                # The timeout is for the whole run, so later scenarios poll once and do not wait.
                self._poll_timeout = 0
                return
            self._pause_until(min(time.monotonic() + pause, deadline), pending, wait)
            pause = min(pause * 2, MAX_PAUSE)

    def finished(self, deferral: Followed[A]) -> A:
        """The last answer to a request. If polling timed out, the scenario's rows are left untested."""
        was_polled = len(deferral.answers) > 1
        if was_polled and self._is_still_pending(deferral):
            raise Blocked(
                f"A deferred {self.noun} was still `{deferral.last.at('/state')}` at the end of `deferredTimeout` "
                f"({self.data.deferred_timeout:g} s). The standard sets no bound, so raise it."
            )
        return deferral.last

    def _is_still_pending(self, work: Followed[A]) -> bool:
        return work.last.at("/state") in self.states.unfinished

    def _poll_once(self, works: list[Followed[A]]) -> None:
        answers = self.send_all([Ask(self.poll, work.id, fresh=True) for work in works])
        for work, answer in zip(works, answers, strict=True):
            work.answers.append(answer)

    def _pause_until(self, next_round: float, pending: list[Followed[A]], wait: Wait) -> None:
        """Pause until the next round of polls, or until a spot check shows that the newest request has finished.

        A spot check costs one request, however many are pending.
        """
        newest = pending[-1]
        while True:
            wait.goes_on(counted(len(pending), f"deferred {self.noun}"))
            seconds_left = next_round - time.monotonic()
            interval = max(_MIN_SPOT_CHECK_INTERVAL, wait.seconds * _SHARE_OF_TIME_WAITED)
            if seconds_left < _MIN_INTERVALS_LEFT * interval:
                lanes.pause(seconds_left)
                return
            self._pause_and_warm_up(interval)
            self._poll_once([newest])
            if not self._is_still_pending(newest):
                return

    def _pause_and_warm_up(self, seconds: float) -> None:
        """Pause, and start Hypothesis meanwhile. That takes half a second, which costs nothing during a wait."""
        end = time.monotonic() + seconds
        if self.session.settings.fuzz:
            from conformance.fuzz.examples import warm_up

            warm_up()
        lanes.pause(end - time.monotonic())

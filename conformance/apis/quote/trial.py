"""One trial of a cancel or a decline: sending it, and retrieving the quote to see what it did."""

from dataclasses import dataclass
from typing import Self

from conformance import lanes
from conformance.aliases import keep
from conformance.apis.lso.deferral import MAX_PAUSE
from conformance.apis.products.client import Work
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import ANSWERED, CLOSES
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Blocked
from conformance.clients.waiting import Wait
from conformance.jsondata import Json

_SHORTEST_PAUSE = 0.005
_PAUSE_AS_SHARE_OF_WAIT = 0.25


@dataclass(frozen=True)
class Trial(Work):
    """A quote on which the run tried a cancel or a decline.

    Its answers are to the create, to retrievals, to the cancel or decline, and to further retrievals. If the quote
    was not caught in the wanted state, no cancel or decline was sent, and `operation` is empty.
    """

    operation: str = ""
    answer_index: int = 0
    """Where in `answers` the answer to the cancel or decline is."""

    @classmethod
    def not_sent(cls, work: Work) -> Self:
        """A trial that has only the create and retrievals of `work`."""
        return cls(work.answers, work.was_deferred)

    @property
    def answer(self) -> Answer:
        """The answer to the cancel or decline."""
        return self.answers[self.answer_index]

    @property
    def state_before(self) -> Json:
        """The state that was seen just before the cancel or decline."""
        if not self.operation:
            return None
        return self.answers[self.answer_index - 1].at("/state")

    @property
    def states_after(self) -> list[Json]:
        """The states that were seen after the cancel or decline."""
        if not self.operation:
            return []
        retrievals = self.answers[self.answer_index + 1 :]
        return [retrieval.at("/state") for retrieval in retrievals if retrieval.succeeded]

    @property
    def is_in_right_state(self) -> bool:
        """Whether the cancel or decline was sent in a state that allows it."""
        return bool(self.operation) and self.state_before in CLOSES[self.operation].allowed_in

    @property
    def is_decisive(self) -> bool:
        """Whether it was sent in the right state, and the quote did not move on by itself before it arrived."""
        if not self.is_in_right_state or not self.states_after:
            return False
        allowed_in, result = CLOSES[self.operation]
        return self.states_after[0] in (*allowed_in, result)


@dataclass
class Closer:
    """Sends cancels and declines for quotes of this run, and makes a `Trial` of each."""

    seller: QuoteClient
    waited_in_vain: set[str]
    """The operations that the Seller accepted and did not carry out in time. The run waits for each only once."""

    def close(self, work: Work, operation: str, states: tuple[str, ...]) -> Trial:
        """Send the cancel or decline if the quote was last seen in one of `states`, and wait for its effect."""
        state = work.last.at("/state")
        if not work.last.succeeded or state not in states:
            return Trial.not_sent(work)
        # The reason is optional. It is left out only where a refusal is right anyway.
        answer = self.seller.close(operation, work.first.exchange, with_reason=state != ANSWERED)
        if answer is None:
            raise Blocked(f"`{operation}` got no answer: it was not sent.")
        if answer.exchange.answer is None:
            raise Blocked(f"`{operation}` got no answer: {answer.exchange.failure}.")
        answers = [*work.answers, answer, self.seller.retrieve(work.id)]
        trial = Trial(answers, work.was_deferred, operation, answer_index=len(work.answers))
        if trial.is_in_right_state and answer.succeeded and operation not in self.waited_in_vain:
            timeout = self.seller.data.notification_timeout
            wait = Wait("notificationTimeout", timeout)
            if not self.poll_while_in(CLOSES[operation].allowed_in, trial, wait, timeout):
                self.waited_in_vain.add(operation)
        return trial

    def poll_while_in(self, states: tuple[str, ...], work: Work, wait: Wait, seconds: float) -> bool:
        """Poll until the quote leaves `states`, and return whether it did before `wait` had lasted `seconds`.

        The first polls follow quickly, since a quote may be in progress for only a moment.
        """
        while work.last.at("/state") in states:
            waited = wait.seconds
            if waited >= seconds:
                return False
            wait.goes_on("a quote to move on")
            pause = max(_SHORTEST_PAUSE, waited * _PAUSE_AS_SHARE_OF_WAIT)
            lanes.pause(min(pause, MAX_PAUSE, seconds - waited))
            work.answers.append(self.seller.retrieve(work.id))
        return True


keep(__name__)

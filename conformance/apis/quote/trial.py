"""One trial of a cancel or a decline, and what the retrievals around it show."""

from dataclasses import dataclass
from typing import Self

from conformance.aliases import keep
from conformance.apis.products.client import Work
from conformance.apis.quote.names import CLOSES
from conformance.clients.answer import Answer
from conformance.jsondata import Json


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


keep(__name__)

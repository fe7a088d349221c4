"""The states that deferred work goes through."""

from collections.abc import Iterator
from dataclasses import dataclass

from conformance.jsondata import Json
from conformance.rules.finding import Finding


@dataclass(frozen=True)
class StateMachine:
    """The states of a deferred request, and the changes between them that a standard allows."""

    later: dict[str, list[str]]
    """For each state, all that can come at any time after it. Polling may miss a state, so "next" is not enough."""
    unfinished: tuple[str, ...]
    """The states in which the Seller is still at work."""

    def illegal_change(self, pointer: str, was: Json, now: Json) -> Iterator[Finding]:
        """A finding if the state `now` cannot follow `was`. Other rules report a missing state, or an unknown `was`."""
        if not self._is_state(was) or not now:
            return
        allowed = [was, *self.later[was]]
        if now in allowed:
            return
        message = f"The state `{was}` was followed by {self.in_words(now)}, which is not allowed."
        yield Finding(pointer, " or ".join(allowed), now, message)

    def in_words(self, state: Json) -> str:
        """A state as a finding's message names it, such as "the state `ready`".

        Text that is no state of the standard is not quoted, or one defect could count as many causes.
        """
        if self._is_state(state):
            return f"the state `{state}`"
        return "an unknown state" if state else "no state"

    def _is_state(self, value: Json) -> bool:
        return isinstance(value, str) and value in self.later

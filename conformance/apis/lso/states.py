"""The states that deferred work goes through."""

from collections.abc import Iterator
from dataclasses import dataclass

from conformance.jsondata import Json
from conformance.rules.finding import Finding


@dataclass(frozen=True)
class StateMachine:
    later: dict[str, list[str]]
    """Polling may miss a state, so this is all that can follow each, not only what comes next."""
    unfinished: tuple[str, ...]
    """The states in which the Seller is still at work."""

    def illegal_change(self, pointer: str, was: Json, now: Json) -> Iterator[Finding]:
        if isinstance(was, str) and was in self.later and now and now not in (was, *self.later[was]):
            yield Finding(
                pointer, " or ".join((was, *self.later[was])), now, "The state changed in a way that it cannot."
            )

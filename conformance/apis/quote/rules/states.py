"""Rules on a quote's state: it must suit the level, the items' states, and the state that was seen before."""

from conformance.apis.lso.states import StateMachine
from conformance.apis.products.views import Answered
from conformance.apis.quote.names import (
    ABANDONED,
    ACCEPTED,
    ANSWERED,
    APPROVED,
    ASKED_LEVEL,
    BUDGETARY,
    CANCELLED,
    COMPLETED,
    DECLINED,
    DRAFT,
    FIRM,
    IN_PROGRESS,
    NAMES,
    ONCE_PRICED,
    ORDERABLE,
    PRICED,
    TERMINAL,
    UNABLE,
    UNFINISHED,
)
from conformance.jsondata import ABSENT, Json, objects_in, value_at
from conformance.rules import Exempt, Finding, Findings, rule


def _later_states(state: str) -> list[str]:
    """The diagrams allow less, but the text forbids only reopening a quote and leaving a terminal state."""
    if state in TERMINAL:
        return []
    reachable = COMPLETED if state in PRICED else (*UNFINISHED, *COMPLETED)
    return [other for other in reachable if other != state]


STATES = StateMachine({state: _later_states(state) for state in (*UNFINISHED, *COMPLETED)}, UNFINISHED)
_PRICED_AT = {BUDGETARY: (ANSWERED,), FIRM: APPROVED}
_NEVER_AT = {BUDGETARY: (DRAFT, *APPROVED, ACCEPTED, DECLINED), FIRM: (ANSWERED,)}


def logged_states(body: Json) -> list[Json]:
    """The states in a quote's `stateChange`."""
    return [change.get("state") for _, change in objects_in(value_at(body, "/stateChange"))]


class Quote(Answered):
    """A quote, in the answer to a create or to a retrieval by id."""

    names = NAMES
    states = STATES

    @property
    def level(self) -> str:
        """The level that the Buyer asked for. Empty if that is not known."""
        asked = (self.sent or self.body).get(ASKED_LEVEL)
        return str(asked) if asked in (BUDGETARY, FIRM) else ""

    @property
    def history(self) -> list[Json]:
        """The states in its `stateChange`."""
        return logged_states(self.body)

    def items_outside(self, states: tuple[str, ...], message: str) -> Findings:
        """A finding for each item that is in none of `states`. An item with no state has a row of its own."""
        for pointer, item in self.items:
            if item.get("state") and item["state"] not in states:
                yield Finding(f"{pointer}/state", " or ".join(states), item["state"], message)

    def items_left_in_progress(self) -> Findings:
        for pointer, item in self.items_that_are(*IN_PROGRESS):
            message = f"The quote is {self.state}, and an item is still in progress."
            yield Finding(f"{pointer}/state", ABANDONED, item["state"], message)


@rule("mef115", "UC1", when=lambda quote: quote.before, proves=False)
def a_completed_quote_stays_so(quote: Quote) -> Findings:
    yield from STATES.illegal_change("/state", (quote.before or {}).get("state"), quote.state)


@rule("mef115", "UC1", when=lambda quote: quote.level, proves=False)
def states_suit_the_level_and_each_other(quote: Quote) -> Findings:
    if quote.state in _NEVER_AT[quote.level]:
        other_level = FIRM if quote.level == BUDGETARY else BUDGETARY
        message = f"A {quote.level} quote is in a state that only a {other_level} quote can have."
        yield Finding("/state", f"a state of a {quote.level} quote", quote.state, message)
    elif quote.state in ONCE_PRICED:
        yield from quote.items_outside(_PRICED_AT[quote.level], "A priced quote has an item that is not priced.")
    elif quote.state == UNABLE:
        yield from quote.items_left_in_progress()


@rule("mef115", "UC4", when=lambda quote: quote.state == CANCELLED, proves=False)
def a_cancelled_quote_has_no_item_in_progress(quote: Quote) -> Findings:
    yield from quote.items_left_in_progress()


@rule("mef115", "R52", when=lambda quote: quote.state in APPROVED and quote.items)
def orderable_means_that_every_item_is(quote: Quote) -> Findings:
    if quote.state == ORDERABLE:
        yield from quote.items_outside((ORDERABLE,), f"The quote is {ORDERABLE}, and one of its items is not.")
    else:
        yield Exempt(f"No quote was seen in the state {ORDERABLE}.")


@rule("mef115", "R36")
def the_history_holds_the_current_state(quote: Quote) -> Findings:
    if quote.history:
        if quote.state and quote.state not in quote.history:
            yield Finding("/stateChange", quote.state, quote.history, "`stateChange` lacks the current state.")
    elif quote.is_first and quote.state in PRICED:
        message = "A quote that is priced at once has no entry in `stateChange`."
        yield Finding("/stateChange", "at least one change", quote.body.get("stateChange", ABSENT), message)
    else:
        yield Exempt("No quote was priced at once, and none had a `stateChange`.")

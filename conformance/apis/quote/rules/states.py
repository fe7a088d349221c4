"""The states of a quote, against its level, its items and what came before."""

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
from conformance.jsondata import ABSENT, Json, objects_in
from conformance.rules import Exempt, Finding, Findings, rule

# The diagrams allow less, but the text forbids only reopening a quote and leaving a terminal state.
STATES = StateMachine(
    {
        state: [each for each in later if each != state]
        for states, later in ((UNFINISHED, (*UNFINISHED, *COMPLETED)), (PRICED, COMPLETED), (TERMINAL, ()))
        for state in states
    },
    UNFINISHED,
)
_PRICED_AT = {BUDGETARY: (ANSWERED,), FIRM: APPROVED}
_NEVER_AT = {BUDGETARY: (DRAFT, *APPROVED, ACCEPTED, DECLINED), FIRM: (ANSWERED,)}


class Quote(Answered):
    names, states = NAMES, STATES

    @property
    def level(self) -> str:
        """The one that the Buyer asked for, if it is known."""
        asked = (self.sent or self.body).get(ASKED_LEVEL)
        return str(asked) if asked in (BUDGETARY, FIRM) else ""

    @property
    def history(self) -> list[Json]:
        return [each.get("state") for _, each in objects_in(self.body.get("stateChange"))]

    def items_outside(self, states: tuple[str, ...], message: str) -> Findings:
        """An item with no state has a row of its own."""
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
        message = f"A {quote.level} quote has a state of the other level."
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
        yield from quote.items_outside((ORDERABLE,), "The quote is orderable as asked, and one of its items is not.")
    else:
        yield Exempt(f"No quote was seen in the state {ORDERABLE}.")


@rule("mef115", "R36")
def the_history_holds_the_current_state(quote: Quote) -> Findings:
    if quote.history:
        if quote.state and quote.state not in quote.history:
            yield Finding("/stateChange", quote.state, quote.history, "The history lacks the current state.")
    elif quote.is_first and quote.state in PRICED:
        given = quote.body.get("stateChange", ABSENT)
        yield Finding("/stateChange", "at least one change", given, "A quote that is priced at once has no history.")
    else:
        yield Exempt("No quote was priced at once, and none had a history.")

"""MEF 115, use case 1: creating a quote, and how each kind of case must end."""

from conformance.apis.products.client import Work
from conformance.apis.products.expectations import (
    answers_in,
    expect_created,
    leave_to_the_rules,
    require_every_answer,
    unexamined_rows,
)
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import BUDGETARY, FIRM, ONCE_PRICED, PRICED, QUALIFIED, UNABLE, UNPRICED
from conformance.apis.quote.rules.answers import demands_a_qualification
from conformance.apis.quote.trials import Trials
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

# The rows that the rules judge on these scenarios' answers.
_OF_A_REQUEST = ("R13", "R26", "R60", "O1")
_OF_ANY_ANSWER = ("R6", "R7", "R8", "R9", "R11", "R27", "R28", "R29", "R30", "R31", "R61")
_OF_A_PRICE = ("R32", "R33", "R34", "R35", "R36", "R37", "R38", "R41", "R51", "R52", "O2", "D1")
_OF_A_LEVEL = {BUDGETARY: ("R33",), FIRM: ("R34", "R35", "R41", "R52")}


def _works_of(seller: QuoteClient, case: JsonObject) -> list[Work]:
    works = seller.works_of(case)
    if not works:
        raise Blocked(seller.why_unanswered())
    return works


def _require_a_fair_case(seller: QuoteClient, work: Work, answer: Answer) -> None:
    """Leave the row untested if the Seller had a right to turn the case down."""
    if rows := seller.buyers_rows_broken_by(work):
        raise Blocked(f"A case was turned down, and it breaks the Buyer's {', '.join(rows)}. Mend the case.")
    if demands_a_qualification(work.sent, answer.exchange):
        raise Blocked(f"The Seller asks for a qualification first, as it may. Give the case a `{QUALIFIED}`.")


def _expect_a_quote(seller: QuoteClient, work: Work, kind: str) -> None:
    if work.first.status in (400, 422):
        _require_a_fair_case(seller, work, work.first)
    expect_created(seller, work, kind)


@requirement("mef115", "R14")
def test_a_match_is_taken_under_either_flag(seller: QuoteClient, match: JsonObject) -> None:
    for work in _works_of(seller, match):
        with seller.checking("R14"):
            _expect_a_quote(seller, work, "match")
    require_every_answer(seller, "R14")


@requirement("mef115", "UC1")
def test_a_match_ends_priced(seller: QuoteClient, match: JsonObject) -> None:
    works = _works_of(seller, match)
    seller_defers = seller.data.deferred or any(work.was_deferred for work in seller.works())
    for work in works:
        with seller.checking("UC1"):
            _expect_a_quote(seller, work, "match")
            result = seller.result_of(work)
            state = result.at("/state")
            if state == UNABLE and seller_defers and seller.is_instant(work.sent):
                # The Seller may need more time than an instant request gives, so the deferrable request decides.
                if len(works) == 1:
                    raise Blocked(seller.why_not_created(deferrable=True))
                raise Unexamined
            if state in UNPRICED:
                _require_a_fair_case(seller, work, result)
            message = f"A `match` case ended {state}, with no price."
            result.expect(state in ONCE_PRICED, "/state", " or ".join(PRICED), message)
    require_every_answer(seller, "UC1")


@requirement("mef115", "UC1")
def test_a_no_match_gets_no_price(seller: QuoteClient, no_match: JsonObject) -> None:
    for work in _works_of(seller, no_match):
        with seller.checking("UC1"):
            if work.first.status != 422:  # Refusing it is right too.
                _expect_a_quote(seller, work, "noMatch")
                result = seller.result_of(work)
                is_unpriced = result.at("/state") not in ONCE_PRICED
                result.expect(is_unpriced, "/state", " or ".join(UNPRICED), "A `noMatch` case was priced.")
    require_every_answer(seller, "UC1")


@requirement("mef115", "UC1", *_OF_A_REQUEST)
def test_answers_follow_their_requests_in_every_state(seller: QuoteClient) -> None:
    works = [*Trials(seller).all(), *seller.works()]
    leave_to_the_rules(seller, answers_in(works), *_OF_A_REQUEST)


@requirement("mef115", *_OF_ANY_ANSWER, *_OF_A_PRICE)
def test_answers_have_what_their_level_and_state_call_for(seller: QuoteClient) -> None:
    works = [*Trials(seller).all(), *seller.works()]
    answers = answers_in(works) if works else seller.existing()
    # A row whose condition never arose is not applicable only if each kind of quote was followed to its end.
    for level, rows in _OF_A_LEVEL.items():
        if not seller.data.matches_at(level):
            _ask_for_a_case(seller, f"{level} `match`", unexamined_rows(rows, answers))
    if not seller.data.no_match:
        _ask_for_a_case(seller, "`noMatch`", unexamined_rows(["D1"], answers))
    for work in seller.works():
        if work.id and seller.is_pending(work.last):
            with seller.checking(*unexamined_rows(_OF_A_PRICE, answers)):
                seller.result_of(work)  # It raises, with the reason, unless an earlier answer was final.
                raise Unexamined
    leave_to_the_rules(seller, answers, *_OF_ANY_ANSWER, *_OF_A_PRICE)


def _ask_for_a_case(seller: QuoteClient, kind: str, rows: list[str]) -> None:
    with seller.checking(*rows):
        raise Blocked(f"It needs a {kind} case, with `allowWrites: true`.")

"""MEF 115, use case 1."""

from conformance.apis.products.client import Work
from conformance.apis.products.expectations import answers_in, leave_to_the_rules
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import BUDGETARY, FIRM, ONCE_PRICED, PRICED, QUALIFIED, UNABLE, UNPRICED
from conformance.apis.quote.rules.answers import demands_a_qualification
from conformance.apis.quote.trials import Trials
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

_OF_A_REQUEST = ("R13", "R26", "R60", "O1")
_OF_ANY_ANSWER = ("R6", "R7", "R8", "R9", "R11", "R27", "R28", "R29", "R30", "R31", "R61")
_OF_A_PRICE = ("R32", "R33", "R34", "R35", "R36", "R37", "R38", "R41", "R51", "R52", "O2", "D1")
_OF_A_LEVEL = {BUDGETARY: ("R33",), FIRM: ("R34", "R35", "R41", "R52")}


def _works_of(seller: QuoteClient, case: JsonObject) -> list[Work]:
    if not (works := seller.works_of(case)):
        raise Blocked(seller.why_unanswered())
    return works


def _require_a_fair_case(seller: QuoteClient, work: Work, answer: Answer) -> None:
    if rows := seller.buyers_rows_broken_by(work):
        raise Blocked(f"A case was turned down, and it breaks the Buyer's {', '.join(rows)}. Mend the case.")
    if demands_a_qualification(work.sent, answer.exchange):
        raise Blocked(f"The Seller asks for a qualification first, as it may. Give the case a `{QUALIFIED}`.")


def _expect_taken(seller: QuoteClient, work: Work, kind: str) -> None:
    first = work.first
    if first.exchange.answer is None:
        raise Blocked(f"A create got no answer: {first.exchange.failure}.")
    if first.status in (400, 422):
        _require_a_fair_case(seller, work, first)
    if not first.succeeded:
        path = "an instant answer was asked for" if seller.is_instant(work.sent) else "it could be deferred"
        raise first.fail("", 201, first.status, f"A `{kind}` case was refused when {path}.", "status")


def _require_every_answer(seller: QuoteClient, row: str) -> None:
    if reason := seller.why_unanswered() or "It needs a `match` case too." * (not seller.data.match):
        with seller.checking(row):
            raise Blocked(reason)


@requirement("mef115", "R14")
def test_a_match_is_taken_under_either_flag(seller: QuoteClient, match: JsonObject) -> None:
    for work in _works_of(seller, match):
        with seller.checking("R14"):
            _expect_taken(seller, work, "match")
    _require_every_answer(seller, "R14")


@requirement("mef115", "UC1")
def test_a_match_ends_priced(seller: QuoteClient, match: JsonObject) -> None:
    works = _works_of(seller, match)
    defers = seller.data.deferred or any(work.was_deferred for work in seller.works())
    for work in works:
        with seller.checking("UC1"):
            _expect_taken(seller, work, "match")
            result = seller.result_of(work)
            state = result.at("/state")
            if state == UNABLE and defers and seller.is_instant(work.sent):
                # It needs more time, so the other request decides.
                raise Unexamined if len(works) > 1 else Blocked(seller.why_not_created(deferrable=True))
            if state in UNPRICED:
                _require_a_fair_case(seller, work, result)
            result.expect(state in ONCE_PRICED, "/state", " or ".join(PRICED), "A `match` case did not end priced.")
    _require_every_answer(seller, "UC1")


@requirement("mef115", "UC1")
def test_a_no_match_gets_no_price(seller: QuoteClient, no_match: JsonObject) -> None:
    for work in _works_of(seller, no_match):
        with seller.checking("UC1"):
            if work.first.status != 422:
                _expect_taken(seller, work, "noMatch")
                result = seller.result_of(work)
                is_unpriced = result.at("/state") not in ONCE_PRICED
                result.expect(is_unpriced, "/state", " or ".join(UNPRICED), "A `noMatch` case was priced.")
    _require_every_answer(seller, "UC1")


@requirement("mef115", "UC1", *_OF_A_REQUEST)
def test_answers_follow_their_requests_in_every_state(seller: QuoteClient) -> None:
    leave_to_the_rules(seller, answers_in([*Trials(seller).all(), *seller.works()]), *_OF_A_REQUEST)


@requirement("mef115", *_OF_ANY_ANSWER, *_OF_A_PRICE)
def test_answers_have_what_their_level_and_state_call_for(seller: QuoteClient) -> None:
    works = [*Trials(seller).all(), *seller.works()]
    answers = answers_in(works) if works else seller.existing()
    examined = {row for answer in answers for row in answer.judgement.examined}
    # A condition that never arose shows nothing unless each kind of quote was followed to its end.
    lacking = [(rows, f"a {level} `match`") for level, rows in _OF_A_LEVEL.items() if not seller.data.matches_at(level)]
    for rows, case in (*lacking, *[(("D1",), "a `noMatch`")] * (not seller.data.no_match)):
        with seller.checking(*(row for row in rows if row not in examined)):
            raise Blocked(f"It needs {case} case, with `allowWrites: true`.")
    for work in (work for work in seller.works() if seller.is_pending(work.last) and work.id):
        with seller.checking(*(row for row in _OF_A_PRICE if row not in examined)):
            seller.result_of(work)
            raise Unexamined
    leave_to_the_rules(seller, answers, *_OF_ANY_ANSWER, *_OF_A_PRICE)

"""MEF 87, use case 6."""

from conformance.apis.products.client import Work
from conformance.apis.products.expectations import answers_in, leave_to_the_rules
from conformance.apis.qualification.client import QualificationClient
from conformance.apis.qualification.names import COLOUR, NAMES, READY, TERMINATED, UNABLE
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Blocked, NeedsPeople, Unexamined, together
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

_OF_A_REQUEST = ("R8", "R16", "R23", "R24", "R27")
_OF_ANY_ANSWER = ("R7", "R9", "R10", "R11", "R12", "R13", "R14", "R25", "R26", "R28", "R29", "R30", "R31")
_OF_STATES = ("R48", "R49", "R50", "O1")


def _results(seller: QualificationClient, kind: str, case: JsonObject, state: str) -> list[Answer]:
    """How the case ended on each path, where that was in `state`."""
    results = []
    if not seller.works_of(case):
        raise Blocked(seller.why_unanswered())
    for work in seller.works_of(case):
        with seller.checking("UC6"), together():
            result = _result(seller, kind, work)
            result.expect(result.at("/state") == state, "/state", state, f"A `{kind}` case did not end {state}.")
            results += [result] * (result.at("/state") == state)
    if reason := seller.why_unanswered() or "It needs a `match` case too." * (not seller.data.match):
        with seller.checking("UC6"):
            raise Blocked(reason)
    return results


def _result(seller: QualificationClient, kind: str, work: Work) -> Answer:
    first = work.first
    if first.exchange.answer is None:
        raise Blocked(f"A create got no answer: {first.exchange.failure}.")
    if first.status in (400, 422) and (rows := seller.buyers_rows_broken_by(work)):
        raise Blocked(f"A `{kind}` case was refused, and it breaks the Buyer's {', '.join(rows)}. Mend the case.")
    if not first.succeeded:
        path = "an instant answer was asked for" if seller.is_instant(work.sent) else "it could be deferred"
        raise first.fail("", 201, first.status, f"A `{kind}` case was refused when {path}.", "status")
    result = seller.result_of(work)
    if result.at("/state") == UNABLE:
        raise Blocked(f"A `{kind}` case ended {UNABLE}, which shows no result.")
    return result


@requirement("mef87", "UC6")
def test_a_match_ends_ready_with_no_red_item(seller: QualificationClient, match: JsonObject) -> None:
    for result in _results(seller, "match", match, READY):
        with seller.holding("UC6"):
            for pointer, item in NAMES.items_in(result.json):
                message = "An item of a `match` case is red."
                result.expect(item.get(COLOUR) != "red", f"{pointer}/{COLOUR}", "green or yellow", message)


@requirement("mef87", "UC6")
def test_a_no_match_ends_ready_with_a_red_item(seller: QualificationClient, no_match: JsonObject) -> None:
    for result in _results(seller, "noMatch", no_match, READY):
        colours = [item.get(COLOUR) for _, item in NAMES.items_in(result.json)]
        # An item with no colour, or no answer, has rows of its own.
        if "red" not in colours and all(colours) and len(colours) == len(no_match[NAMES.items]):
            seller.hold(
                [result.fail(f"/{NAMES.items}", "a red item", colours, "A `noMatch` case has no red item.")], "UC6"
            )


@requirement("mef87", "UC6")
def test_a_failing_case_is_terminated(seller: QualificationClient) -> None:
    if not seller.data.failing:
        raise Unexamined
    for case in seller.data.failing:
        _results(seller, "failing", case, TERMINATED)


@requirement("mef87", *_OF_A_REQUEST)
def test_answers_follow_their_requests(seller: QualificationClient) -> None:
    leave_to_the_rules(seller, answers_in(seller.works()), *_OF_A_REQUEST)


@requirement("mef87", *_OF_ANY_ANSWER, *_OF_STATES)
def test_answers_have_what_their_states_call_for(seller: QualificationClient) -> None:
    works = seller.works()
    answers = answers_in(works) if works else seller.existing()
    if seller.data.failing and not any(each.at("/state") == TERMINATED for each in answers):
        with seller.checking("R30", "R31", "R49"):
            raise Blocked(seller.why_unanswered() or f"No `failing` case was seen to end {TERMINATED}.")
    leave_to_the_rules(seller, answers, *_OF_ANY_ANSWER, *_OF_STATES)


@requirement("mef87", "R42")
def test_a_street_address_is_accepted(seller: QualificationClient) -> None:
    if not any("R42" in work.first.judgement.examined for work in seller.works()):
        raise NeedsPeople("No case with a fielded or formatted place was accepted, so people must confirm it.")

"""MEF 87, use case 6: creating a qualification, and how each kind of case must end."""

from conformance.apis.products.client import Work
from conformance.apis.products.expectations import answers_in, expect_created, leave_to_the_rules, require_every_answer
from conformance.apis.qualification.client import QualificationClient
from conformance.apis.qualification.names import COLOUR, NAMES, READY, TERMINATED, UNABLE
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Blocked, NeedsPeople, Unexamined
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

# The rows that the rules judge on these scenarios' answers.
_OF_A_REQUEST = ("R8", "R16", "R23", "R24", "R27")
_OF_ANY_ANSWER = ("R7", "R9", "R10", "R11", "R12", "R13", "R14", "R25", "R26", "R28", "R29", "R30", "R31")
_OF_STATES = ("R48", "R49", "R50", "O1")


def _expect_to_end_in(seller: QualificationClient, kind: str, case: JsonObject, state: str) -> list[Answer]:
    """Check that the case's instant and deferrable requests both end in `state`, and return the results that do."""
    works = seller.works_of(case)
    if not works:
        raise Blocked(seller.why_unanswered())
    results = []
    for work in works:
        with seller.checking("UC6"):
            result = _result_of(seller, kind, work)
            final_state = result.at("/state")
            result.expect(final_state == state, "/state", state, f"A `{kind}` case ended {final_state}, not {state}.")
            results.append(result)
    require_every_answer(seller, "UC6")
    return results


def _result_of(seller: QualificationClient, kind: str, work: Work) -> Answer:
    """The answer that shows how the case ended. A refusal is a breach, unless the case itself is at fault."""
    first = work.first
    if first.status in (400, 422) and (rows := seller.buyers_rows_broken_by(work)):
        raise Blocked(f"A `{kind}` case was refused, and it breaks the Buyer's {', '.join(rows)}. Mend the case.")
    expect_created(seller, work, kind)
    result = seller.result_of(work)
    if result.at("/state") == UNABLE:
        raise Blocked(f"A `{kind}` case ended {UNABLE}, which shows no result.")
    return result


@requirement("mef87", "UC6")
def test_a_match_ends_ready_with_no_red_item(seller: QualificationClient, match: JsonObject) -> None:
    for result in _expect_to_end_in(seller, "match", match, READY):
        with seller.holding("UC6"):
            for pointer, item in NAMES.items_in(result.json):
                message = "An item of a `match` case is red."
                result.expect(item.get(COLOUR) != "red", f"{pointer}/{COLOUR}", "green or yellow", message)


@requirement("mef87", "UC6")
def test_a_no_match_ends_ready_with_a_red_item(seller: QualificationClient, no_match: JsonObject) -> None:
    for result in _expect_to_end_in(seller, "noMatch", no_match, READY):
        colours = [item.get(COLOUR) for _, item in NAMES.items_in(result.json)]
        # An item with no colour, or no answer, has rows of its own.
        is_complete = all(colours) and len(colours) == len(no_match[NAMES.items])
        if is_complete and "red" not in colours:
            with seller.holding("UC6"):
                raise result.fail(f"/{NAMES.items}", "a red item", colours, "A `noMatch` case has no red item.")


@requirement("mef87", "UC6")
def test_a_failing_case_is_terminated(seller: QualificationClient) -> None:
    if not seller.data.failing:
        raise Unexamined
    for case in seller.data.failing:
        _expect_to_end_in(seller, "failing", case, TERMINATED)


@requirement("mef87", *_OF_A_REQUEST)
def test_answers_follow_their_requests(seller: QualificationClient) -> None:
    leave_to_the_rules(seller, answers_in(seller.works()), *_OF_A_REQUEST)


@requirement("mef87", *_OF_ANY_ANSWER, *_OF_STATES)
def test_answers_have_what_their_states_call_for(seller: QualificationClient) -> None:
    works = seller.works()
    answers = answers_in(works) if works else seller.existing()
    if seller.data.failing and not any(answer.at("/state") == TERMINATED for answer in answers):
        with seller.checking("R30", "R31", "R49"):
            raise Blocked(seller.why_unanswered() or f"No `failing` case was seen to end {TERMINATED}.")
    leave_to_the_rules(seller, answers, *_OF_ANY_ANSWER, *_OF_STATES)


@requirement("mef87", "R42")
def test_a_street_address_is_accepted(seller: QualificationClient) -> None:
    if not any("R42" in work.first.judgement.examined for work in seller.works()):
        raise NeedsPeople("No case with a fielded or formatted place was accepted, so people must confirm it.")

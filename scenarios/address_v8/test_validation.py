"""Mplify 121.1, use case 1: validating an address."""

from contextlib import suppress

from conformance.apis.address_v8.client import AddressV8Client, AnswerLost
from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH
from conformance.clients.outcomes import NeedsPeople, NotApplicable, Unexamined, together
from conformance.jsondata import ABSENT, JsonObject
from conformance.plugin import requirement

from ..expectations import all_keep, expect_alternates_only, expect_best_match


@requirement("mplify121.1", "R21")
def test_a_validation_is_answered_at_once_or_deferred(seller: AddressV8Client, match: JsonObject) -> None:
    deferral = seller.validate_deferrable(match)
    first = deferral.first
    if not first.succeeded:
        message = "A `match` case that the Seller may defer got neither an immediate (200) nor a deferred answer (201)."
        raise first.fail("", "200 or 201", first.status, message, "status")
    if not deferral.was_deferred:
        with seller.holding("UC1"):
            expect_best_match(first)


@requirement("mplify121.1", "UC1")
def test_a_known_address_gets_a_best_match(seller: AddressV8Client, match: JsonObject) -> None:
    expect_best_match(seller.validate(match))


@requirement("mplify121.1", "UC1")
def test_a_near_address_gets_alternates(seller: AddressV8Client, partial: JsonObject) -> None:
    expect_alternates_only(seller.validate(partial))
    with suppress(AnswerLost):
        deferral = seller.validate_deferrable(partial)
        if not deferral.was_deferred:
            expect_alternates_only(deferral.first)
    if not seller.data.match:
        raise Unexamined  # Alternates alone do not pass the row, which also needs a best match.


@requirement("mplify121.1", "R4", "R6", "R9", "R10", "R12", "R14", "O2")
def test_representations_are_well_formed(seller: AddressV8Client, match: JsonObject) -> None:
    validation = seller.validate(match)
    seller.retrieve_all(seller.resources_in(validation))
    seller.leave_to_the_rules()


@requirement("mplify121.1", "R27")
def test_an_instant_request_is_never_deferred(seller: AddressV8Client, match: JsonObject) -> None:
    answer = seller.validate_at_once(match)
    # A refusal keeps the row only where the Seller would otherwise have deferred.
    is_refused_in_place_of_deferring = not answer.succeeded and seller.validate_deferrable(match).was_deferred
    assert is_refused_in_place_of_deferring or answer.keeps("R27")


@requirement("mplify121.1", "R29", "R33", "R34")
def test_an_immediate_answer_is_a_ready_200_without_an_id(seller: AddressV8Client, match: JsonObject) -> None:
    instant = seller.validate_at_once(match)
    deferral = seller.validate_deferrable(match)
    if not instant.succeeded and deferral.was_deferred:
        raise NotApplicable("The Seller only defers.")
    for row in ("R29", "R33", "R34"):
        with seller.checking(row):
            assert all_keep([instant, deferral.first], row)


@requirement("mplify121.1", "O3")
def test_a_deferrable_request_may_be_answered_at_once(seller: AddressV8Client, match: JsonObject) -> None:
    deferral = seller.validate_deferrable(match)
    if deferral.was_deferred:
        raise NotApplicable("The Seller defers whenever it may.")
    assert deferral.first.keeps("O3")


@requirement("mplify121.1", "R31")
def test_the_request_is_echoed(seller: AddressV8Client, match: JsonObject) -> None:
    assert all_keep([seller.validate_at_once(match), seller.validate_deferrable(match).first], "R31")


@requirement("mplify121.1", "R28", "R32", "R37")
def test_a_result_is_whole_and_does_not_repeat_itself(seller: AddressV8Client, match: JsonObject) -> None:
    answer = seller.validate(match)
    for row in ("R28", "R32", "R37"):
        with seller.checking(row):
            if row in answer.judgement.exempt:
                raise NotApplicable(answer.judgement.exempt[row])
            assert answer.keeps(row)


@requirement("mplify121.1", "R36")
def test_an_unknown_address_gets_an_empty_answer(seller: AddressV8Client, no_match: JsonObject) -> None:
    message = "A `noMatch` case did not get success, no best match and an empty list."
    with together():
        answers = [seller.validate(no_match)]
        with suppress(AnswerLost):
            answers.append(seller.finished(seller.validate_deferrable(no_match)))
        for answer in answers:
            if not answer.succeeded:
                answer.expect_status(200, message)
            answer.expect(answer.at("/state") != "rejected", "/state", "ready", message)
            answer.expect(answer.best_match is ABSENT, f"/{BEST_MATCH}", "no best match", message)
            answer.expect(answer.alternates == [], f"/{ALTERNATES}", [], message)


def _refusal(seller: AddressV8Client, case: JsonObject, code: str) -> PlaceAnswer:
    """The answer in which to look for 422 `code`.

    That is the instant one, unless the Seller may have refused it only for being instant, and also refuses the case
    when it may defer.
    """
    answer = seller.validate_at_once(case)
    if code in answer.error_codes or answer.succeeded or not seller.data.deferred:
        return answer
    last = seller.validate(case)
    if last.at("/state") == "rejected" and seller.only_defers():
        raise NeedsPeople("The Seller only defers, and a rejected validation cannot carry an error code.")
    return answer if last.succeeded else last


def _expect_refused_when_deferrable(seller: AddressV8Client, case: JsonObject, code: str) -> None:
    """A request that allows deferring must get 422 `code` too. If the Seller does defer it, it must reject it."""
    if seller.data.deferred and case not in seller.cases_to_defer():
        return  # `limits.deferrals` leaves no room for it.
    try:
        deferral = seller.validate_deferrable(case)
    except AnswerLost:
        return
    if not deferral.was_deferred:
        deferral.first.expect_422(code, f"A case that gets 422 {code} at once does not when the Seller may defer.")
    elif deferral.last.at("/state") == "ready":
        message = f"A case that gets 422 {code} at once was deferred, and ended `ready`, not `rejected`."
        raise deferral.last.fail("/state", f"rejected, or 422 {code}", "ready", message)


def _require_an_accepted_case(seller: AddressV8Client) -> None:
    if not seller.data.match or not seller.validate(seller.data.match[0]).succeeded:
        raise Unexamined("No `match` case was accepted either, so a refusal does not show a check of the area.")


@requirement("mplify121.1", "R38")
def test_too_many_matches_get_422(seller: AddressV8Client, too_many: JsonObject) -> None:
    answer = _refusal(seller, too_many, "tooManyRecords")
    answer.expect_422("tooManyRecords", "A `tooMany` case did not get 422 tooManyRecords.")
    _expect_refused_when_deferrable(seller, too_many, "tooManyRecords")


@requirement("mplify121.1", "R39", "R40")
def test_an_address_outside_the_area_gets_422(seller: AddressV8Client) -> None:
    if not seller.data.out_of_area:
        if not seller.data.match:
            raise Unexamined
        raise NotApplicable("The target gives no `outOfArea` case, so the Seller has no such limit.")
    for case in seller.data.out_of_area:
        answer = _refusal(seller, case, "otherIssue")
        with seller.checking("R39"):
            if answer.succeeded:
                answer.expect_status(422, "An `outOfArea` case was validated like any other.")
            if answer.status not in (400, 422):
                raise Unexamined(f"An `outOfArea` case got {answer.status}, which does not show a check of the area.")
            _require_an_accepted_case(seller)
        with seller.checking("R40"):
            answer.expect_422("otherIssue", "An `outOfArea` case did not get 422 otherIssue.")
            _expect_refused_when_deferrable(seller, case, "otherIssue")
            _require_an_accepted_case(seller)

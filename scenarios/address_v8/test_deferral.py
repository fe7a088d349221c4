"""Mplify 121.1, use case 2: polling a deferred validation. Also what a Seller that never defers must answer."""

from contextlib import suppress
from functools import partial

import pytest

from conformance.apis.address_v8.client import FINAL_STATES, AddressV8Client, AnswerLost, Deferral
from conformance.apis.address_v8.rules.validations import POLL, STATES
from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH
from conformance.apis.places.rules.representations import contradictions
from conformance.clients.answer import Ask
from conformance.clients.outcomes import NotApplicable, Unexamined, together
from conformance.jsondata import JsonObject
from conformance.plugin import requirement
from conformance.probing.own_data import NoSuchRoute, expect_404_for_unknown_ids
from conformance.rules.finding import Finding

from ..expectations import all_keep, expect_alternates_only, expect_best_match

_MAX_POLLED_AGAIN = 3
_TELLING_ATTRIBUTES = ("streetNr", "label")
"""A difference in one of these makes another address, and not only a fuller description."""


@requirement("mplify121.1", "R30", "R35")
def test_a_deferred_answer_is_a_201_with_an_id(seller: AddressV8Client) -> None:
    first = seller.validate_deferrable(seller.deferrable_case()).first
    for row in ("R30", "R35"):
        with seller.checking(row):
            assert first.keeps(row)


@requirement("mplify121.1", "UC2")
def test_a_deferred_validation_can_be_polled_to_its_end(seller: AddressV8Client) -> None:
    seller.deferrable_case()  # Ends the scenario if the Seller defers nothing.
    deferred = _deferred_cases(seller)
    if not deferred:
        raise Unexamined("The deferred answer had no id to poll.")
    for case, deferral in deferred:
        last = seller.finished(deferral)
        with seller.holding("UC2"), together():
            _expect_a_final_result(seller, case, last)
    # Poll a few once more, so that the rules can see whether a final state stays final.
    finished = [deferral for _, deferral in deferred[:_MAX_POLLED_AGAIN]]
    later_polls = seller.send_all([Ask(POLL, deferral.id, fresh=True) for deferral in finished])
    for deferral, later_poll in zip(finished, later_polls, strict=True):
        _expect_the_result_to_stay(deferral.last, later_poll)


def _deferred_cases(seller: AddressV8Client) -> list[tuple[JsonObject, Deferral]]:
    """The target's cases that the Seller deferred and gave an id, each with its deferral."""
    deferred = []
    for case in seller.cases_to_defer():
        if case not in seller.seeds():
            continue
        with suppress(AnswerLost):
            deferral = seller.validate_deferrable(case)
            if deferral.was_deferred and deferral.id:
                deferred.append((case, deferral))
    return deferred


def _expect_a_final_result(seller: AddressV8Client, case: JsonObject, last_poll: PlaceAnswer) -> None:
    last_poll.expect_status(200, f"Polling a deferred validation by its id got {last_poll.status}, not 200.")
    state = last_poll.at("/state")
    message = f"The last poll of a validation has {STATES.in_words(state)}, not `ready` or `rejected`."
    last_poll.expect(state in FINAL_STATES, "/state", "ready or rejected", message)
    if case in seller.data.match:
        expect_best_match(last_poll)
        _expect_the_same_address(seller.validate_at_once(case), last_poll)
    elif case in seller.data.partial:
        expect_alternates_only(last_poll)


def _expect_the_same_address(instant: PlaceAnswer, deferred: PlaceAnswer) -> None:
    """The deferred best match may have a new id, and more detail than the instant one, but is the same address."""
    if not isinstance(instant.best_match, dict) or not isinstance(deferred.best_match, dict):
        return
    message = "The deferred best match is not the instant one."
    deferred.expect_none_of(
        Finding(f"/{BEST_MATCH}{conflict.pointer}", conflict.expected, conflict.actual, message)
        for conflict in contradictions(instant.best_match, deferred.best_match)
        if conflict.name in _TELLING_ATTRIBUTES
    )


def _expect_the_result_to_stay(last_poll: PlaceAnswer, later_poll: PlaceAnswer) -> None:
    later_poll.expect_status(200, f"Polling a finished validation once more got {later_poll.status}, not 200.")
    with together():
        for name in (BEST_MATCH, ALTERNATES):
            pointer = f"/{name}"
            if result := last_poll.at(pointer):
                message = f"A finished validation has lost its {name} when it is polled once more."
                later_poll.expect(later_poll.at(pointer), pointer, result, message)


@requirement("mplify121.1")
@pytest.mark.generated
@pytest.mark.early
def test_rich_requests_are_deferred_too(seller: AddressV8Client) -> None:
    seller.deferrable_case()  # Ends the scenario if the Seller defers nothing.
    seller.validate_all_deferrable(seller.rich_cases())
    seller.leave_to_the_rules()


@requirement("mplify121.1", "R41")
def test_a_polled_validation_is_whole(seller: AddressV8Client) -> None:
    deferral = seller.validate_deferrable(seller.deferrable_case())
    seller.finished(deferral)  # Ends the scenario if polling timed out.
    assert all_keep(deferral.answers, "R41")


@requirement("mplify121.1", "R42")
def test_an_unknown_validation_id_gets_404(seller: AddressV8Client) -> None:
    if not seller.data.deferred and seller.send(Ask(POLL, seller.unknown_ids[0])).status == 501:
        raise NotApplicable("The Seller never defers, and so offers no polling (501).")
    cases = seller.cases_to_defer() if seller.data.deferred else []
    deferrals = seller.validate_all_deferrable(cases)
    real_ids = [deferral.id for deferral in deferrals if deferral.was_deferred and deferral.id]
    try:
        expect_404_for_unknown_ids(seller, partial(Ask, POLL), real_ids, "An unknown validation id did not get 404.")
    except NoSuchRoute:
        if seller.data.deferred:
            raise
        raise NotApplicable("The Seller never defers, and this route gets the same 404 as any other path.") from None


@requirement("mplify121.1", "R48")
def test_a_seller_without_notifications_says_501(seller: AddressV8Client) -> None:
    if seller.data.deferred:
        raise NotApplicable("A Seller that defers must offer notifications.")
    with seller.listening() as listener:
        answer = seller.subscribe(listener.callback("unused"))
    if answer.succeeded:
        raise NotApplicable("The Seller accepts subscriptions.")
    if answer.status in (400, 422) and not seller.can_be_called_back:
        raise Unexamined(
            "The Seller may have refused only our loopback callback. Set `listener.bind` and `listener.url`."
        )
    answer.expect_status(501, "A subscription was refused with another status than 501.")

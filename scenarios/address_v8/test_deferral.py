"""Mplify 121.1, use case 2, and what a Seller that never defers answers in its place."""

from functools import partial

import pytest

from conformance.apis.address_v8.client import FINAL_STATES, AddressV8Client
from conformance.apis.address_v8.rules.validations import POLL
from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH
from conformance.apis.places.rules.representations import contradictions
from conformance.clients.answer import Ask
from conformance.clients.outcomes import NotApplicable, Unexamined, together
from conformance.plugin import requirement
from conformance.probing.own_data import NoSuchRoute, expect_404_for_unknown_ids
from conformance.rules.finding import Finding

from ..expectations import all_keep, expect_alternates_only, expect_best_match


@requirement("mplify121.1", "R30", "R35")
def test_a_deferred_answer_is_a_201_with_an_id(seller: AddressV8Client) -> None:
    first = seller.validate_deferrable(seller.deferrable_case()).first
    for row in ("R30", "R35"):
        with seller.checking(row):
            assert first.keeps(row)


@requirement("mplify121.1", "UC2")
def test_a_deferred_validation_can_be_polled_to_its_end(seller: AddressV8Client) -> None:
    seller.deferrable_case()
    cases = [case for case in seller.cases_to_defer() if case in seller.seeds()]
    deferred = [(case, each) for case in cases if (each := seller.validate_deferrable(case)).was_deferred and each.id]
    if not deferred:
        raise Unexamined("The deferred answer had no id to poll.")
    for case, deferral in deferred:
        last = seller.finished(deferral)
        with seller.holding("UC2"), together():
            last.expect_status(200, "A deferred validation cannot be retrieved by its id.")
            last.expect(
                last.at("/state") in FINAL_STATES, "/state", "ready or rejected", "A validation ends in no final state."
            )
            if case in seller.data.match:
                expect_best_match(last)
                _expect_the_same_address(seller.validate_at_once(case), last)
            elif case in seller.data.partial:
                expect_alternates_only(last)
    # Once more, for the rule that a final state is final.
    for (_, deferral), again in zip(
        deferred, seller.send_all([Ask(POLL, each.id, fresh=True) for _, each in deferred[:3]]), strict=False
    ):
        again.expect_status(200, "A finished validation cannot be retrieved again.")
        with together():
            for name in (BEST_MATCH, ALTERNATES):
                again.expect(
                    bool(again.at(f"/{name}")) >= bool(deferral.last.at(f"/{name}")),
                    f"/{name}",
                    deferral.last.at(f"/{name}"),
                    "A finished validation loses its result.",
                )


def _expect_the_same_address(instant: PlaceAnswer, deferred: PlaceAnswer) -> None:
    """Ids may be minted anew, and people may find more than a program, but not another address."""
    if isinstance(instant.best_match, dict) and isinstance(deferred.best_match, dict):
        deferred.expect_none_of(
            Finding(
                f"/{BEST_MATCH}{each.pointer}",
                each.expected,
                each.actual,
                "The deferred best match is not the instant one.",
            )
            for each in contradictions(instant.best_match, deferred.best_match)
            if each.pointer.rpartition("/")[2] in ("streetNr", "label")
        )


@requirement("mplify121.1")
@pytest.mark.generated
@pytest.mark.early
def test_rich_requests_are_deferred_too(seller: AddressV8Client) -> None:
    seller.deferrable_case()
    seller.validate_all_deferrable(seller.rich_cases())
    seller.leave_to_the_rules()


@requirement("mplify121.1", "R41")
def test_a_polled_validation_is_whole(seller: AddressV8Client) -> None:
    deferral = seller.validate_deferrable(seller.deferrable_case())
    seller.finished(deferral)
    assert all_keep(deferral.answers, "R41")


@requirement("mplify121.1", "R42")
def test_an_unknown_validation_id_gets_404(seller: AddressV8Client) -> None:
    if not seller.data.deferred and seller.send(Ask(POLL, seller.unknown_ids[0])).status == 501:
        raise NotApplicable("The Seller never defers, and so offers no polling (501).")
    cases = seller.cases_to_defer() if seller.data.deferred else []
    known = [each.id for each in seller.validate_all_deferrable(cases) if each.was_deferred and each.id]
    try:
        expect_404_for_unknown_ids(seller, partial(Ask, POLL), known, "An unknown validation id did not get 404.")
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

"""Mplify 121.1, use case 2, and what a Seller that never defers answers in its place."""

from conformance.apis.address_v8.client import FINAL_STATES, AddressV8Client
from conformance.apis.address_v8.rules.validations import POLL
from conformance.clients.answer import Ask
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.plugin import requirement

from ..expectations import all_keep, expect_best_match


@requirement("mplify121.1", "R30", "R35")
def test_a_deferred_answer_is_a_201_with_an_id(seller: AddressV8Client) -> None:
    first = seller.validate_patiently(seller.deferrable_case()).first
    for row in ("R30", "R35"):
        with seller.checking(row):
            assert first.keeps(row)


@requirement("mplify121.1", "UC2")
def test_a_deferred_validation_can_be_polled_to_its_end(seller: AddressV8Client) -> None:
    case = seller.deferrable_case()
    deferral = seller.validate_patiently(case)
    if not deferral.id:
        raise Unexamined("The deferred answer had no id to poll.")
    last = deferral.last
    last.expect_status(200, "A deferred validation cannot be retrieved by its id.")
    expected = f"ready or rejected, within `deferredTimeout` ({seller.data.deferred_timeout:g} s)"
    last.expect(last.at("/state") in FINAL_STATES, "/state", expected, "A deferred validation does not end.")
    if case in seller.data.match:
        expect_best_match(last)
    # Once more, for the rule that a final state is final.
    seller.send(Ask(POLL, deferral.id, fresh=True)).expect_status(
        200, "A finished validation cannot be retrieved again."
    )


@requirement("mplify121.1", "R41")
def test_a_polled_validation_is_whole(seller: AddressV8Client) -> None:
    assert all_keep(seller.validate_patiently(seller.deferrable_case()).answers, "R41")


@requirement("mplify121.1", "R42")
def test_an_unknown_validation_id_gets_404(seller: AddressV8Client) -> None:
    for answer in seller.send_all([Ask(POLL, each) for each in seller.unknown_ids]):
        if answer.status == 501 and not seller.data.deferred:
            raise NotApplicable("The Seller never defers, and so offers no polling (501).")
        answer.expect_status(404, "An unknown validation id did not get 404.")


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

"""MEF 121, use case 1: validating an address."""

from conformance.apis.address_v7.client import AddressClient
from conformance.apis.address_v7.rules.answers import ASSOCIATED, EXACT_TYPES, STREET_TYPES
from conformance.apis.places.rules.answers import ALTERNATES, BEST_MATCH, has_substance
from conformance.clients.outcomes import NotApplicable, Unexamined, together
from conformance.jsondata import JsonObject
from conformance.plugin import requirement

from ..expectations import all_keep, expect_alternates_only, expect_best_match


@requirement("mef121", "UC1")
def test_a_known_address_gets_a_best_match(seller: AddressClient, match: JsonObject) -> None:
    expect_best_match(seller.validate(match))


@requirement("mef121", "UC1")
def test_a_near_address_gets_alternates(seller: AddressClient, partial: JsonObject) -> None:
    expect_alternates_only(seller.validate(partial))
    if not seller.data.match:
        raise Unexamined  # Alternates alone do not pass the row, which also needs a best match.


@requirement("mef121", "R8")
def test_fielded_or_formatted_addresses_are_supported(seller: AddressClient) -> None:
    if not seller.data.match:
        raise Unexamined
    message = "Every fielded and formatted address was refused."
    cases = [case for case in seller.data.match if case["@type"] in STREET_TYPES]
    if not cases:
        # Made-up addresses can fail the row, but never pass it.
        answers = seller.send_all([seller.ask_for(sample) for sample in seller.samples])
        # One may be refused for where it is (`otherIssue`), which says nothing about its type.
        if not any(answer.succeeded or "otherIssue" in answer.error_codes for answer in answers):
            answers[0].expect_status(200, message)
        raise Unexamined
    answers = seller.send_all([seller.ask_for(case) for case in cases])
    if not any(answer.succeeded for answer in answers):
        answers[0].expect_status(200, message)
    matches = [address for answer in answers for _, address in answer.matches]
    if not any(address.get("@type") in STREET_TYPES and has_substance(address) for address in matches):
        raise Unexamined("No fielded or formatted `match` case got an address with attributes of its type.")


@requirement("mef121", "R15")
def test_the_request_is_echoed(seller: AddressClient, match: JsonObject) -> None:
    assert seller.validate(match).keeps("R15")


@requirement("mef121", "R16")
def test_matches_keep_the_submitted_type(seller: AddressClient) -> None:
    cases = [*seller.data.match, *seller.data.partial]
    assert all_keep([seller.validate(case) for case in cases], "R16")


@requirement("mef121", "R17")
def test_points_and_labels_get_a_best_match_only(seller: AddressClient) -> None:
    assert all_keep(seller.validate_known(*EXACT_TYPES), "R17")


@requirement("mef121", "R18")
def test_an_unknown_address_gets_an_empty_answer(seller: AddressClient, no_match: JsonObject) -> None:
    answer = seller.validate(no_match)
    message = "A `noMatch` case did not get an empty 200."
    with together():
        answer.expect_status(200, message)
        answer.expect(isinstance(answer.json, dict), "", "a validation", message)
        answer.expect(not answer.best_match, f"/{BEST_MATCH}", "no best match", message)
        answer.expect(not answer.alternates, f"/{ALTERNATES}", "absent, or []", message)


@requirement("mef121", "R19")
def test_too_many_matches_get_422(seller: AddressClient, too_many: JsonObject) -> None:
    seller.validate(too_many).expect_422("tooManyRecords", "A `tooMany` case did not get 422 tooManyRecords.")


@requirement("mef121", "D1")
def test_a_valid_address_is_given_an_id(seller: AddressClient, match: JsonObject) -> None:
    assert seller.validate(match).keeps("D1")


@requirement("mef121", "D3")
def test_street_addresses_have_ids(seller: AddressClient) -> None:
    assert all_keep(seller.validate_known(*STREET_TYPES), "D3")


@requirement("mef121", "D4")
def test_points_and_labels_have_ids(seller: AddressClient) -> None:
    assert all_keep(seller.validate_known(*EXACT_TYPES), "D4")


@requirement("mef121", "D5")
def test_no_match_says_fail(seller: AddressClient, no_match: JsonObject) -> None:
    assert seller.validate(no_match).keeps("D5")


@requirement("mef121", "D6")
def test_a_best_match_says_success(seller: AddressClient, match: JsonObject) -> None:
    assert seller.validate(match).keeps("D6")


@requirement("mef121", "D7")
def test_alternates_alone_say_partial(seller: AddressClient, partial: JsonObject) -> None:
    assert seller.validate(partial).keeps("D7")


@requirement("mef121", "O1")
def test_an_associated_address_is_fielded(seller: AddressClient) -> None:
    answers = [answer for answer in seller.validate_known(*EXACT_TYPES) if answer.best_match]
    if answers and not any(answer.at(f"/{BEST_MATCH}/{ASSOCIATED}") for answer in answers):
        raise NotApplicable("The Seller gives no associated addresses.")
    assert all_keep(answers, "O1")

"""Generated requests for every API. Hypothesis is imported only by the scenarios that use it."""

import pytest

from conformance.clients.base import ApiClient
from conformance.clients.outcomes import NotApplicable
from conformance.fuzz.explore import explore
from conformance.fuzz.from_contract import ContractCases
from conformance.fuzz.invalid import broken_requests, send_invalid, with_invalid_bodies
from conformance.fuzz.sweep import sweep
from conformance.plugin import every_standard
from conformance.probing.combinations import Combinations
from conformance.probing.form import Form
from conformance.probing.own_data import neighbours, retrieve_what_was_shown, seed_of_each_kind
from conformance.traffic.exchange import Intent

pytestmark = [every_standard(), pytest.mark.generated]

_FUZZ_PER_ODD_ID = 12


@pytest.mark.many_requests
def test_every_slot_every_pair_and_awkward_text(seller: ApiClient) -> None:
    """One scenario, since each step starts from what the one before has learnt of this Seller."""
    near_cases = neighbours(seller)
    combinations = Combinations(seller)
    combinations.run(near_cases)
    sweep_answers = sweep(seller, combinations.spoilers)
    near_answers = [answer for _, answer in near_cases if answer]
    retrieve_what_was_shown(seller, near_answers + combinations.answers + sweep_answers)
    seller.leave_to_the_rules()


@pytest.mark.many_requests
def test_plainly_invalid_requests(seller: ApiClient) -> None:
    full_cases = [Form(seller, seed, own={}).full for seed in seed_of_each_kind(seller)]
    send_invalid(seller, broken_requests(seller, full_cases))
    seller.leave_to_the_rules()


@pytest.mark.fuzz
@pytest.mark.many_requests
def test_variations_on_the_targets_own_cases(seller: ApiClient) -> None:
    from conformance.fuzz.variations import variations

    explore(seller, variations(seller, seller.session.settings.fuzz))
    seller.leave_to_the_rules()


@pytest.mark.fuzz
@pytest.mark.many_requests
def test_valid_requests_from_the_contract(seller: ApiClient, contract_cases: ContractCases) -> None:
    explore(seller, contract_cases.valid(seller))
    seller.leave_to_the_rules()


@pytest.mark.fuzz
@pytest.mark.many_requests
def test_invalid_requests_from_the_contract(seller: ApiClient, contract_cases: ContractCases) -> None:
    if seller.standard.case_location == "query":
        raise NotApplicable("Its queries have no body to break.")
    send_invalid(seller, with_invalid_bodies(seller, contract_cases.invalid(seller)))
    seller.leave_to_the_rules()


@pytest.mark.fuzz
def test_retrieval_by_odd_ids(seller: ApiClient) -> None:
    from conformance.fuzz.variations import odd_ids

    ids = odd_ids(seller, 1 + seller.session.settings.fuzz // _FUZZ_PER_ODD_ID)
    seller.try_all([seller.ask_by_id(odd_id) for odd_id in ids], Intent.GENERATED)
    seller.leave_to_the_rules()

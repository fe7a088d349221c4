"""Generated requests. Each one that is accepted stays at the Seller, so many variations are packed into few."""

import pytest

from conformance.apis.products import expectations
from conformance.apis.qualification.client import QualificationClient
from conformance.plugin import requirement

pytestmark = [requirement("mef87"), pytest.mark.generated]


def test_every_slot_every_pair_and_awkward_text(seller: QualificationClient) -> None:
    with seller.holding("UC8"):
        expectations.expect_retrievable(seller, seller.packed_at_once())
    expectations.count_the_cases_pairs(seller)
    seller.leave_to_the_rules()


def test_plainly_invalid_requests(seller: QualificationClient) -> None:
    expectations.send_invalid_requests(seller)
    seller.leave_to_the_rules()


@pytest.mark.fuzz
def test_random_text_in_every_slot_and_filter(seller: QualificationClient) -> None:
    with seller.holding("UC8"):
        expectations.expect_retrievable(seller, expectations.send_random_text(seller))
    seller.leave_to_the_rules()

"""Generated requests. Each one that is accepted stays at the Seller, so many variations are packed into few."""

import pytest

from conformance.apis.products import expectations
from conformance.apis.quote.client import QuoteClient
from conformance.plugin import requirement

pytestmark = [requirement("mef115"), pytest.mark.generated]


def test_every_slot_every_pair_and_awkward_text(seller: QuoteClient) -> None:
    with seller.holding("UC3"):
        expectations.expect_retrievable(seller, seller.packed_at_once())
    expectations.count_the_cases_pairs(seller)
    seller.leave_to_the_rules()


def test_plainly_invalid_requests(seller: QuoteClient) -> None:
    expectations.send_invalid_requests(seller)
    seller.leave_to_the_rules()


@pytest.mark.fuzz
def test_random_text_in_every_slot_and_filter(seller: QuoteClient) -> None:
    with seller.holding("UC3"):
        expectations.expect_retrievable(seller, expectations.send_random_text(seller))
    seller.leave_to_the_rules()

"""MEF 87, use case 7."""

from conformance.apis.products.expectations import (
    expect_empty_lists_for_invented_values,
    expect_listed,
    sample_after_the_work,
)
from conformance.apis.qualification.client import QualificationClient
from conformance.apis.qualification.rules.lists import FILTERS
from conformance.plugin import requirement
from conformance.probing.lists.checks import check_filters, check_pages


@requirement("mef87", "UC7")
def test_filters_find_what_fits_and_nothing_else(seller: QualificationClient) -> None:
    sample, known = sample_after_the_work(seller, FILTERS)
    with seller.holding("UC7"):
        if sample.reader.plain.is_refused:
            sample.reader.plain.answer.expect_status(200, "A list with no filter was refused.")
        expect_listed(seller, seller.works())
    check_filters(sample, known)


@requirement("mef87", "UC7", "R47")
def test_pages_fit_together_and_say_when_more_follows(seller: QualificationClient) -> None:
    sample, _ = sample_after_the_work(seller, FILTERS)
    check_pages(sample)


@requirement("mef87", "UC7")
def test_no_match_gets_an_empty_list(seller: QualificationClient) -> None:
    expect_empty_lists_for_invented_values(seller, "UC7")

"""MEF 87, use case 7."""

from conformance.apis.products.expectations import expect_listed, sample_after_the_work
from conformance.apis.products.lists.checks import check_filters, check_pages
from conformance.apis.products.names import RUN_ID
from conformance.apis.qualification.client import QualificationClient
from conformance.apis.qualification.names import NAMES
from conformance.apis.qualification.rules.lists import FILTERS
from conformance.clients.answer import Ask
from conformance.plugin import requirement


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
    check_pages(sample_after_the_work(seller, FILTERS)[0])


@requirement("mef87", "UC7")
def test_no_match_gets_an_empty_list(seller: QualificationClient) -> None:
    seller.works()
    names = (RUN_ID, "projectId")
    answers = seller.send_all([Ask(NAMES.listing, query={name: seller.unknown_ids[0]}) for name in names])
    for name, answer in zip(names, answers, strict=True):
        with seller.holding("UC7"):
            answer.expect_empty_list(f"An invented `{name}` did not get 200 and an empty list.")
    seller.leave_to_the_rules()

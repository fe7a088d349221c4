"""MEF 115, use case 3: retrieving a quote by its id."""

from conformance.apis.products.expectations import expect_the_work_to_be_retrievable, expect_unknown_ids_to_get_404
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.trials import Trials
from conformance.plugin import requirement


@requirement("mef115", "UC3")
def test_what_was_made_can_be_retrieved_to_its_end_and_after_it(seller: QuoteClient) -> None:
    for trial in Trials(seller).all():
        if trial.operation:
            with seller.holding("UC3"):
                trial.last.expect_status(200, "A quote cannot be retrieved after a cancel or decline.")
    expect_the_work_to_be_retrievable(seller)


@requirement("mef115", "UC3")
def test_an_unknown_id_gets_404(seller: QuoteClient) -> None:
    expect_unknown_ids_to_get_404(seller, "UC3")

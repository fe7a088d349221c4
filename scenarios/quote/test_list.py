"""MEF 115, use case 2."""

from conformance.apis.products.expectations import (
    expect_empty_lists_for_invented_values,
    expect_listed,
    sample_after_the_work,
)
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import COMPLETED
from conformance.apis.quote.rules.lists import FILTERS
from conformance.apis.quote.trials import Trials
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import JsonObject
from conformance.plugin import requirement
from conformance.probing.lists.checks import check_filters, check_pages
from conformance.probing.lists.sample import Sample


def _sample(seller: QuoteClient) -> tuple[Sample, list[JsonObject]]:
    """A sample of the list, and the quotes that are known to be in it.

    It is taken after the cancels and declines, so that the list stands still and has those states too.
    """
    closed = {trial.id: trial.last.json for trial in Trials(seller).all() if trial.last.at("/id") == trial.id}
    sample, known = sample_after_the_work(seller, FILTERS)
    untouched = [quote for quote in known if quote["id"] not in closed]
    completed = [quote for quote in closed.values() if quote.get("state") in COMPLETED]
    return sample, untouched + completed


@requirement("mef115", "UC2")
def test_filters_find_what_fits_and_nothing_else(seller: QuoteClient) -> None:
    sample, known = _sample(seller)
    with seller.holding("UC2"):
        if sample.reader.plain.is_refused:
            sample.reader.plain.answer.expect_status(200, "A list with no filter was refused.")
        expect_listed(seller, seller.works())
    check_filters(sample, known)


@requirement("mef115", "R50")
def test_entries_show_what_their_quotes_have(seller: QuoteClient) -> None:
    sample, _ = _sample(seller)
    if not sample.pages:
        raise Unexamined("No list has an entry.")
    seller.leave_to_the_rules()


@requirement("mef115", "UC2", "R58")
def test_pages_fit_together_and_say_when_more_follows(seller: QuoteClient) -> None:
    sample, _ = _sample(seller)
    check_pages(sample)


@requirement("mef115", "UC2")
def test_no_match_gets_an_empty_list(seller: QuoteClient) -> None:
    expect_empty_lists_for_invented_values(seller, "UC2")

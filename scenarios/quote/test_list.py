"""MEF 115, use case 2."""

from conformance.apis.products.expectations import (
    expect_empty_lists_for_invented_values,
    expect_listed,
    sample_after_the_work,
)
from conformance.apis.products.lists.checks import check_filters, check_pages
from conformance.apis.products.lists.sample import Sample
from conformance.apis.quote.client import QuoteClient
from conformance.apis.quote.names import COMPLETED
from conformance.apis.quote.rules.lists import FILTERS
from conformance.apis.quote.trials import Trials
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import JsonObject
from conformance.plugin import requirement


def _sample(seller: QuoteClient) -> tuple[Sample, list[JsonObject]]:
    """After the cancels and declines, so that the list stands still and has those states too."""
    closed = {each.id: each.last.json for each in Trials(seller).all() if each.last.at("/id") == each.id}
    sample, known = sample_after_the_work(seller, FILTERS)
    untouched = [each for each in known if each["id"] not in closed]
    return sample, [*untouched, *(each for each in closed.values() if each.get("state") in COMPLETED)]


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
    if not _sample(seller)[0].pages:
        raise Unexamined("No list has an entry.")
    seller.leave_to_the_rules()


@requirement("mef115", "UC2", "R58")
def test_pages_fit_together_and_say_when_more_follows(seller: QuoteClient) -> None:
    check_pages(_sample(seller)[0])


@requirement("mef115", "UC2")
def test_no_match_gets_an_empty_list(seller: QuoteClient) -> None:
    expect_empty_lists_for_invented_values(seller, "UC2")

"""MEF 116, use case 1."""

from conformance.apis.inventory.client import InventoryClient
from conformance.apis.inventory.rules.lists import FILTERS
from conformance.clients.outcomes import Blocked, Unexamined, together
from conformance.jsondata import JsonObject
from conformance.plugin import requirement
from conformance.probing.lists.checks import check_filters, check_pages
from conformance.probing.lists.filters import Exact
from conformance.traffic.exchange import Intent


@requirement("mef116", "UC1")
def test_a_match_case_lists_a_product(seller: InventoryClient, match: JsonObject) -> None:
    page = seller.sample().found_by(match)
    if page.is_too_long:
        raise Unexamined("A `match` case is too long to list, even in pages or by date. Give a narrower one.")
    if page.is_refused:
        page.answer.expect_status(200, "A `match` case was refused.")
    if not page.is_list:
        raise Unexamined("The answer to a `match` case is not a list.")
    page.answer.expect(page.entries, "", "a list with at least one product", "A `match` case found no product.")


@requirement("mef116", "UC1")
def test_filters_find_what_fits_and_nothing_else(seller: InventoryClient) -> None:
    sample = seller.sample()
    asks = [seller.ask_by_id(product_id) for product_id in seller.ids_to_retrieve(sample)]
    answers = seller.try_all(asks, Intent.SCRIPTED)
    products = [answer.json for answer in answers if answer and str(answer.at("/id")) in sample.entries]
    check_filters(sample, products)


@requirement("mef116", "UC1", "R15")
def test_pages_fit_together_and_say_when_more_follows(seller: InventoryClient) -> None:
    check_pages(seller.sample())


@requirement("mef116", "R11", "O1", "O2")
def test_a_list_needs_no_filter_but_may_be_bounded(seller: InventoryClient) -> None:
    if seller.sample().reader.is_huge:
        with seller.checking("O1", "O2"):
            raise Blocked("The inventory is too long for us to read without a `limit`, so a bound might not show.")
    seller.leave_to_the_rules()


@requirement("mef116", "R12")
def test_no_match_gets_an_empty_list(seller: InventoryClient) -> None:
    nothing = {"externalId": seller.unknown_ids[0]}
    asks = [seller.ask_for(nothing), seller.ask_for(nothing, status="active"), seller.ask_for(nothing, limit="5")]
    plain, *others = seller.send_all(asks)
    message = "An invented externalId did not get 200 and an empty list."
    with together():
        plain.expect_empty_list(message)
        for answer in others:
            # Entries here show that one parameter overrides another, which is for UC1.
            if not answer.entries:
                answer.expect_empty_list(message)


@requirement("mef116", "R12", "UC1")
def test_an_invented_reference_finds_nothing_or_is_refused(seller: InventoryClient) -> None:
    names = [id_filter.name for id_filter in FILTERS if isinstance(id_filter, Exact) and not id_filter.choices]
    asks = [seller.ask_for({name: seller.unknown_ids[0]}, limit="5") for name in names]
    for name, answer in zip(names, seller.send_all(asks), strict=True):
        with seller.holding("UC1"):
            answer.expect(not answer.entries, "", [], f"An invented value of the filter `{name}` finds products.")
        if answer.status >= 500:
            with seller.holding("R12"):
                answer.expect_status(200, "A list that should find nothing was refused.")
    seller.leave_to_the_rules()

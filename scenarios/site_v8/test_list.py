"""Mplify 122.1, use case 4."""

import pytest

from conformance.apis.places.rules.answers import has_substance
from conformance.apis.places.rules.representations import KINDS
from conformance.apis.site_v8.client import SiteV8Client
from conformance.apis.site_v8.rules.sites import BY_REFERENCE, BY_VALUE
from conformance.clients.outcomes import NeedsPeople, Unexamined, together
from conformance.fuzz.explore import explore
from conformance.jsondata import JsonObject
from conformance.plugin import requirement
from conformance.probing.lists.checks import check_list
from conformance.probing.own_data import NONSENSE
from conformance.text import fold

from ..expectations import all_keep, expect_sites

_FIELDED = KINDS["fielded"]


@requirement("mplify122.1", "UC4")
def test_a_known_place_lists_its_sites(seller: SiteV8Client, match: JsonObject) -> None:
    expect_sites(seller.search(match))


@requirement("mplify122.1", "UC4")
def test_filters_and_pages_derive_from_the_whole_list(seller: SiteV8Client, match: JsonObject) -> None:
    """A site's own values must find it, with any filters and paging. One case of each kind is checked in depth."""
    seller.sites_of(match)
    check_list(seller.listing(match), in_depth=seller.is_richest_of_its_kind(match))


@requirement("mplify122.1", "UC4")
def test_an_href_from_the_buyer_is_ignored(seller: SiteV8Client) -> None:
    if answers := seller.search_known(BY_REFERENCE):
        plain = answers[0]
        if not plain.succeeded:
            raise Unexamined
        case = plain.exchange.request.json
        place = case["place"] | {"href": f"/geographicAddress/{seller.unknown_ids[0]}"}
        answer = seller.search(case | {"place": place})
        finds_as_many = len(answer.sites) == len(plain.sites)
        answer.expect(finds_as_many, "", plain.json, "An href beside the id changes the answer.")
    seller.leave_to_the_rules()


@requirement("mplify122.1", "R9")
def test_sites_are_at_the_place_asked_for(seller: SiteV8Client, match: JsonObject) -> None:
    answer = seller.search(match)
    if "R9" in answer.judgement.glimpsed and any(has_substance(site.get("place")) for site in answer.sites):
        raise NeedsPeople(
            "The sites' places have only other kinds of representation than the query, so none can be compared."
        )
    assert answer.keeps("R9")


@requirement("mplify122.1", "R10")
def test_an_ambiguous_place_gets_an_empty_list(seller: SiteV8Client) -> None:
    if not seller.data.ambiguous:
        seller.require_agreed(BY_VALUE)
        raise Unexamined
    with together():
        for case in seller.data.ambiguous:
            seller.search(case).expect_empty_list("An `ambiguous` case did not get 200 and an empty list.")
    case = seller.data.ambiguous[0]
    narrowed = [case | {site_filter.name: value} for site_filter in seller.filters() for value in site_filter.others]
    for answer in seller.send_all([*map(seller.ask_for, narrowed), seller.ask_for(case, limit="1", offset="0")]):
        answer.expect(not answer.sites, "", [], "An `ambiguous` case finds sites once it has a filter or a page.")


@requirement("mplify122.1")
@pytest.mark.generated
def test_a_place_is_read_whole_and_apart_from_the_filters(seller: SiteV8Client) -> None:
    addresses = [(case, address) for case in seller.data.match for address in _fielded_addresses(case)]
    if addresses:
        _advise_if_two_addresses_find_sites(seller, *addresses[0])
    for case, address in addresses:
        if address.get("subUnit"):
            _expect_a_filter_on_the_sites_own_units(seller, case, address["subUnit"][0])
            break
    seller.leave_to_the_rules()


def _fielded_addresses(case: JsonObject) -> list[JsonObject]:
    return list(case["place"].get(_FIELDED, []))


def _advise_if_two_addresses_find_sites(seller: SiteV8Client, case: JsonObject, address: JsonObject) -> None:
    """A Seller that reads only the first representation of a place overlooks that the second is in another street."""
    others = [other for refused in seller.cases_that_are_refused() for other in _fielded_addresses(refused)]
    elsewhere = [other for other in others if other.get("streetName") != address.get("streetName")]
    if not elsewhere:
        return
    place = case["place"] | {_FIELDED: [address, elsewhere[0]]}
    answer = explore(seller, [case | {"place": place}])[0]
    if answer:
        with seller.advising():
            answer.expect(not answer.entries, "", [], "A place that describes two addresses finds the sites of one.")


def _expect_a_filter_on_the_sites_own_units(seller: SiteV8Client, case: JsonObject, unit: JsonObject) -> None:
    """`unit` is the address's. As a filter, it must not find sites that lack it themselves."""
    nonsense = unit | {"subUnitNumber": NONSENSE}
    answer, control = explore(seller, [case | {"subUnit": [unit]}, case | {"subUnit": [nonsense]}])
    # If nonsense finds sites too, the filter is ignored, and that is another matter.
    if answer is None or control is None or control.entries:
        return
    for index, site in enumerate(answer.entries):
        has_the_unit = fold(unit["subUnitNumber"]) in fold(str(site.get("subUnit")))
        with seller.holding("UC4"):
            message = "The subUnit filter reads the address, not the site."
            answer.expect(has_the_unit, f"/{index}/subUnit", [unit], message)


@requirement("mplify122.1", "R11")
def test_no_match_gets_an_empty_list(seller: SiteV8Client, no_match: JsonObject) -> None:
    seller.search(no_match).expect_empty_list("A `noMatch` case did not get 200 and an empty list.")


@requirement("mplify122.1", "R12")
def test_too_many_matches_get_422(seller: SiteV8Client, too_many: JsonObject) -> None:
    seller.search(too_many).expect_422("tooManyRecords", "A `tooMany` case did not get 422 tooManyRecords.")


@requirement("mplify122.1", "R13")
def test_listed_sites_are_whole(seller: SiteV8Client, match: JsonObject) -> None:
    assert seller.search(match).keeps("R13")


@requirement("mplify122.1", "R14")
def test_an_id_names_one_site(seller: SiteV8Client) -> None:
    lists = [seller.search(case) for case in seller.data.match]
    retrievals = [answer for listed in lists for answer in seller.retrieve_all(listed.sites)]
    assert all_keep([*lists, *retrievals], "R14")


@requirement("mplify122.1", "R15")
def test_a_reference_gets_references(seller: SiteV8Client) -> None:
    assert all_keep(seller.search_known(BY_REFERENCE), "R15")


@requirement("mplify122.1", "R16")
def test_a_value_gets_values(seller: SiteV8Client) -> None:
    assert all_keep(seller.search_known(BY_VALUE), "R16")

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
from conformance.probing.own_data import NONSENSE
from conformance.text import fold

from ..expectations import all_keep, expect_filters_to_narrow, expect_sites


@requirement("mplify122.1", "UC4")
def test_a_known_place_lists_its_sites(seller: SiteV8Client, match: JsonObject) -> None:
    expect_sites(seller.search(match))


@requirement("mplify122.1", "UC4")
def test_filters_and_pages_derive_from_the_whole_list(seller: SiteV8Client, match: JsonObject) -> None:
    expect_filters_to_narrow(seller, match, "UC4")


@requirement("mplify122.1", "UC4")
def test_an_href_from_the_buyer_is_ignored(seller: SiteV8Client) -> None:
    for plain in seller.search_known(BY_REFERENCE)[:1]:
        if not plain.succeeded:
            raise Unexamined
        case = plain.exchange.request.json
        answer = seller.search(
            case | {"place": case["place"] | {"href": f"/geographicAddress/{seller.unknown_ids[0]}"}}
        )
        answer.expect(
            len(answer.sites) == len(plain.sites), "", plain.json, "An href beside the id changes the answer."
        )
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
    narrowed = [case | {each.name: value} for each in seller.filters() for value in each.others]
    for answer in seller.send_all([*map(seller.ask_for, narrowed), seller.ask_for(case, limit="1", offset="0")]):
        answer.expect(not answer.sites, "", [], "An `ambiguous` case finds sites once it has a filter or a page.")


@requirement("mplify122.1")
@pytest.mark.generated
def test_a_place_is_read_whole_and_apart_from_the_filters(seller: SiteV8Client) -> None:
    name = KINDS["fielded"]
    own = [(case, each) for case in seller.data.match for each in case["place"].get(name, [])]
    others = [each for case in seller.cases_that_are_refused() for each in case["place"].get(name, [])]
    for case, fielded in own[:1]:
        for other in [each for each in others if each.get("streetName") != fielded.get("streetName")][:1]:
            both = explore(seller, [case | {"place": case["place"] | {name: [fielded, other]}}])[0]
            with seller.advising():
                if both:
                    both.expect(
                        not both.entries, "", [], "A place that describes two addresses finds the sites of one."
                    )
    for case, fielded in [pair for pair in own if pair[1].get("subUnit")][:1]:
        _expect_a_filter_on_the_sites_own_units(seller, case, fielded["subUnit"][:1])
    seller.leave_to_the_rules()


def _expect_a_filter_on_the_sites_own_units(
    seller: SiteV8Client, case: JsonObject, of_address: list[JsonObject]
) -> None:
    nonsense = [unit | {"subUnitNumber": NONSENSE} for unit in of_address]
    answer, control = explore(seller, [case | {"subUnit": each} for each in (of_address, nonsense)])
    for index, site in enumerate(answer.entries) if answer and control and not control.entries else ():
        if answer and fold(of_address[0]["subUnitNumber"]) not in fold(str(site.get("subUnit"))):
            with seller.holding("UC4"):
                answer.expect(
                    False, f"/{index}/subUnit", of_address, "The subUnit filter reads the address, not the site."
                )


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
    assert all_keep([*lists, *(answer for each in lists for answer in seller.retrieve_all(each.sites))], "R14")


@requirement("mplify122.1", "R15")
def test_a_reference_gets_references(seller: SiteV8Client) -> None:
    assert all_keep(seller.search_known(BY_REFERENCE), "R15")


@requirement("mplify122.1", "R16")
def test_a_value_gets_values(seller: SiteV8Client) -> None:
    assert all_keep(seller.search_known(BY_VALUE), "R16")

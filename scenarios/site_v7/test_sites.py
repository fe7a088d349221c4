"""MEF 122, use cases 3 and 4."""

from conformance.apis.address_v7.rules.answers import STREET_TYPES
from conformance.apis.places.rules.answers import has_substance
from conformance.apis.site_v7.client import SiteV7Client
from conformance.apis.site_v7.rules.sites import BY_ID, BY_VALUE
from conformance.clients.outcomes import NeedsPeople, Unexamined
from conformance.jsondata import JsonObject, objects_in
from conformance.plugin import requirement
from conformance.probing.lists.checks import check_list
from conformance.probing.own_data import NONSENSE
from conformance.traffic.exchange import Intent

from ..expectations import expect_retrievable, expect_sites, expect_unknown_ids_get_404


def _places(site: JsonObject) -> list[JsonObject]:
    return [place for _, place in objects_in(site.get("place"))]


@requirement("mef122", "UC3")
def test_a_known_location_lists_its_sites(seller: SiteV7Client, match: JsonObject) -> None:
    expect_sites(seller.search(match))


@requirement("mef122", "UC3")
def test_each_filter_narrows_the_list(seller: SiteV7Client, match: JsonObject) -> None:
    """A site's own values must find it, however they are combined. One case of each kind is checked in depth."""
    seller.sites_of(match)
    check_list(seller.listing(match), in_depth=seller.is_richest_of_its_kind(match))


@requirement("mef122", "UC3")
def test_a_site_is_found_by_its_own_place(seller: SiteV7Client, match: JsonObject) -> None:
    """By id and by value, whichever the case itself used. What matches is the Seller's choice, so this only advises."""
    site = seller.sites_of(match)[0]
    cases = []
    if address_ids := seller.address_ids_of(site):
        cases.append({BY_ID: address_ids[0]})
    if fielded := [place for place in _places(site) if place.get("@type") == "FieldedAddress"]:
        cases.append({name: fielded[0][name] for name in BY_VALUE if name in fielded[0]})
    asks = [seller.ask_for(case) for case in cases if case and seller.is_valid(case)]
    for answer in seller.try_all(asks, Intent.GENERATED):
        if answer is None or "tooManyRecords" in answer.error_codes:
            continue
        is_listed = any(listed.get("id") == site.get("id") for listed in answer.sites)
        with seller.advising():
            message = "A search for a site's own place does not find it."
            answer.expect(is_listed, "", f"the site {site.get('id')}", message)
    seller.leave_to_the_rules()


@requirement("mef122", "R8", "R16")
def test_fielded_or_formatted_addresses_are_supported(seller: SiteV7Client) -> None:
    sites = [site for case in seller.data.match for site in seller.search(case).sites]
    if not sites:
        raise Unexamined
    places = [place for site in sites for place in _places(site)]
    streets = [place for place in places if place.get("@type") in STREET_TYPES]
    if any(map(has_substance, streets)):
        return
    if streets:
        raise Unexamined("The fielded and formatted places hold nothing but their type.")
    if _reads_a_street_address(seller):
        return
    # R14 allows any type of place, so only a refusal of a street address as well shows that neither is supported.
    by_value = seller.search(seller.samples[1])
    types = [place.get("@type") for place in places]
    if types and "GeographicAddressRef" not in types and by_value.status >= 400:
        by_value.expect_status(200, "Every place is a point or a label, and a search by street address is refused.")
    raise NeedsPeople("No fielded or formatted place was seen. A `match` case by street address would show it.")


def _reads_a_street_address(seller: SiteV7Client) -> bool:
    """Whether a `match` case by street address finds a site that is not found in a street of nonsense as well."""
    for case in seller.data.match:
        if BY_ID not in case and (sites := seller.search(case).sites):
            nonsense = case | dict.fromkeys(case.keys() & BY_VALUE, NONSENSE)
            elsewhere = seller.try_all([seller.ask_for(nonsense)], Intent.GENERATED)[0]
            return elsewhere is not None and sites[0] not in elsewhere.sites
    return False


@requirement("mef122", "R11")
def test_no_match_gets_an_empty_list(seller: SiteV7Client, no_match: JsonObject) -> None:
    seller.search(no_match).expect_empty_list("A `noMatch` case did not get 200 and an empty list.")


@requirement("mef122", "R12")
def test_too_many_matches_get_422(seller: SiteV7Client, too_many: JsonObject) -> None:
    seller.search(too_many).expect_422("tooManyRecords", "A `tooMany` case did not get 422 tooManyRecords.")


@requirement("mef122", "R13")
def test_listed_sites_have_ids(seller: SiteV7Client, match: JsonObject) -> None:
    assert seller.search(match).keeps("R13")


@requirement("mef122", "R14")
def test_listed_sites_have_a_place(seller: SiteV7Client, match: JsonObject) -> None:
    assert seller.search(match).keeps("R14")


@requirement("mef122", "UC4")
def test_a_listed_site_can_be_retrieved(seller: SiteV7Client, match: JsonObject) -> None:
    expect_retrievable(seller.retrieve_all(seller.sites_of(match)))


@requirement("mef122", "R15")
def test_an_unknown_id_gets_404(seller: SiteV7Client) -> None:
    expect_unknown_ids_get_404(seller)

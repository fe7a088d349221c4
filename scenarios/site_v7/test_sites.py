"""MEF 122, use cases 3 and 4."""

from conformance.apis.address_v7.rules.answers import STREET_TYPES
from conformance.apis.places.rules.answers import has_substance
from conformance.apis.site_v7.client import SiteV7Client
from conformance.apis.site_v7.rules.sites import BY_ID, BY_VALUE
from conformance.clients.outcomes import NeedsPeople, Unexamined
from conformance.jsondata import JsonObject, objects_in
from conformance.plugin import requirement
from conformance.probing.own_data import NONSENSE
from conformance.traffic.exchange import Intent

from ..expectations import expect_filters_to_narrow, expect_retrievable, expect_sites, expect_unknown_ids_get_404


def _places(site: JsonObject) -> list[JsonObject]:
    return [place for _, place in objects_in(site.get("place"))]


@requirement("mef122", "UC3")
def test_a_known_location_lists_its_sites(seller: SiteV7Client, match: JsonObject) -> None:
    expect_sites(seller.search(match))


@requirement("mef122", "UC3")
def test_each_filter_narrows_the_list(seller: SiteV7Client, match: JsonObject) -> None:
    expect_filters_to_narrow(seller, match, "UC3")


@requirement("mef122", "UC3")
def test_a_site_is_found_by_its_own_place(seller: SiteV7Client, match: JsonObject) -> None:
    """By id and by value, whichever the case itself used. What matches is the Seller's choice, so this only advises."""
    site = seller.sites_of(match)[0]
    fielded = [place for place in _places(site) if place.get("@type") == "FieldedAddress"]
    cases = [{BY_ID: each} for each in seller.address_ids_of(site)[:1]]
    cases += [{name: place[name] for name in BY_VALUE if name in place} for place in fielded[:1]]
    asks = [seller.ask_for(case) for case in cases if case and seller.is_valid(case)]
    for answer in filter(None, seller.try_all(asks, Intent.GENERATED)):
        with seller.advising():
            found = "tooManyRecords" in answer.error_codes or any(
                each.get("id") == site.get("id") for each in answer.sites
            )
            answer.expect(found, "", f"the site {site.get('id')}", "A search for a site's own place does not find it.")
    seller.leave_to_the_rules()


@requirement("mef122", "R8", "R16")
def test_fielded_or_formatted_addresses_are_supported(seller: SiteV7Client) -> None:
    found = [(case, site) for case in seller.data.match for site in seller.search(case).sites]
    if not found:
        raise Unexamined
    types = [place.get("@type") for _, site in found for place in _places(site)]
    streets = [place for _, site in found for place in _places(site) if place.get("@type") in STREET_TYPES]
    if any(map(has_substance, streets)):
        return
    if streets:
        raise Unexamined("The fielded and formatted places hold nothing but their type.")
    for case, site in [pair for pair in found if BY_ID not in pair[0]][:1]:
        # A search that finds the same site in any street has not read the address.
        elsewhere = seller.try_all(
            [seller.ask_for(case | dict.fromkeys(case.keys() & BY_VALUE, NONSENSE))], Intent.GENERATED
        )
        if elsewhere[0] and site not in elsewhere[0].sites:
            return
    # R14 allows any type of place, so only a refusal of a street address as well shows that neither is supported.
    by_value = seller.search(seller.samples[1])
    if types and "GeographicAddressRef" not in types and by_value.status >= 400:
        by_value.expect_status(200, "Every place is a point or a label, and a search by street address is refused.")
    raise NeedsPeople("No fielded or formatted place was seen. A `match` case by street address would show it.")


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

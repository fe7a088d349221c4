"""A Buyer's path through the Address and Site APIs. No row ties them together, so a mismatch is an advisory."""

import pytest

from conformance.apis.address_v7.client import AddressClient
from conformance.apis.address_v8.client import AddressV8Client
from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.apis.places.site_client import SiteClient
from conformance.clients.outcomes import NotApplicable
from conformance.jsondata import JsonObject
from conformance.plugin import every_standard
from conformance.traffic.exchange import Intent


@every_standard()
@pytest.mark.journey
def test_an_address_leads_to_its_sites(
    seller: AddressClient | AddressV8Client, site_seller: SiteClient, match: JsonObject
) -> None:
    validation = seller.validate(match)
    address_id = validation.at("/bestMatchGeographicAddress/id")
    if not address_id or not isinstance(address_id, str):
        raise NotApplicable("The address has no id to follow.")
    address = seller.retrieve(address_id)
    search = site_seller.ask_for(site_seller.case_for_address(address_id))
    listed = site_seller.send(search, Intent.GENERATED)
    with site_seller.advising():
        if "tooManyRecords" not in listed.error_codes:
            listed.expect_status(200, "The Site API refuses an id that the Address API gave out.")
            _expect_public_sites_to_agree(address if address.succeeded else validation, listed)
    if listed.sites:
        _follow_site(seller, site_seller, listed.sites[0], address_id, listed)
    seller.leave_to_the_rules()


def _expect_public_sites_to_agree(address: PlaceAnswer, listed: PlaceAnswer) -> None:
    """`address` is the retrieval of the address, or else the validation in which it is the best match."""
    pointer = "/hasPublicSite" if address.at("/id") else "/bestMatchGeographicAddress/hasPublicSite"
    # In v7 the flag is a boolean and a site has `siteType`. In v8 it is text, and a site has `siteRestrictionType`.
    has_public_site = address.at(pointer)
    site_types = [site.get("siteType", site.get("siteRestrictionType")) for site in listed.sites]
    list_is_whole = listed.header("X-Pagination-Throttled") != "true"
    message = "The address's hasPublicSite disagrees with its list of sites."
    if has_public_site in (False, "false"):
        listed.expect("public" not in site_types, "", "no public site", message)
    elif has_public_site in (True, "true") and list_is_whole:
        may_have_one = "public" in site_types or None in site_types
        listed.expect(may_have_one, "", "at least one public site", message)


def _follow_site(
    seller: PlaceClient, site_seller: SiteClient, site: JsonObject, address_id: str, listed: PlaceAnswer
) -> None:
    """Check that a listed site is at the address, and that it and the addresses it refers to can be retrieved."""
    referenced_ids = site_seller.address_ids_of(site)
    # A v7 site may describe this address by value, beside a reference to another of its addresses.
    has_only_references = isinstance(site.get("place"), list) and len(referenced_ids) == len(site["place"])
    if referenced_ids and has_only_references:
        with site_seller.advising():
            message = "A site that is listed for an address refers only to other addresses."
            listed.expect(address_id in referenced_ids, "/0/place", f"a reference to {address_id}", message)
    for retrieved in site_seller.retrieve_all([site]):
        with site_seller.advising():
            if retrieved.status != 501:
                retrieved.expect_status(200, "A site that is listed for an address cannot be retrieved.")
    for address in seller.retrieve_all([{"id": referenced_id} for referenced_id in referenced_ids]):
        with seller.advising():
            address.expect_status(200, "A site refers to an address that the Address API does not have.")

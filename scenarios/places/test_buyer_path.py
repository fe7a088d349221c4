"""A Buyer's real path through both APIs. No row ties them together, so what does not add up is advisory."""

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
    listed = site_seller.send(site_seller.ask_for(site_seller.case_for_address(address_id)), Intent.GENERATED)
    with site_seller.advising():
        if "tooManyRecords" not in listed.error_codes:
            listed.expect_status(200, "The Site API refuses an id that the Address API gave out.")
            _expect_public_sites_to_agree(address if address.succeeded else validation, listed)
    for site in listed.sites[:1]:
        _follow_site(seller, site_seller, site, address_id, listed)
    seller.leave_to_the_rules()


def _expect_public_sites_to_agree(address: PlaceAnswer, listed: PlaceAnswer) -> None:
    claim = address.at("/hasPublicSite" if address.at("/id") else "/bestMatchGeographicAddress/hasPublicSite")
    kinds = [site.get("siteType", site.get("siteRestrictionType")) for site in listed.sites]
    message = "The address's hasPublicSite disagrees with its list of sites."
    if claim in (False, "false"):
        listed.expect("public" not in kinds, "", "no public site", message)
    elif claim in (True, "true") and listed.header("X-Pagination-Throttled") != "true":
        listed.expect("public" in kinds or None in kinds, "", "at least one public site", message)


def _follow_site(
    seller: PlaceClient, site_seller: SiteClient, site: JsonObject, address_id: str, listed: PlaceAnswer
) -> None:
    references = site_seller.address_ids_of(site)
    with site_seller.advising():
        # A v7 site may describe the same address by value beside a reference to another of its addresses.
        only_references = isinstance(site.get("place"), list) and 0 < len(references) == len(site["place"])
        message = "A site that is listed for an address refers only to other addresses."
        listed.expect(
            not only_references or address_id in references, "/0/place", f"a reference to {address_id}", message
        )
    for retrieved in site_seller.retrieve_all([site]):
        with site_seller.advising():
            if retrieved.status != 501:
                retrieved.expect_status(200, "A site that is listed for an address cannot be retrieved.")
    for address in seller.retrieve_all([{"id": each} for each in references]):
        with seller.advising():
            address.expect_status(200, "A site refers to an address that the Address API does not have.")

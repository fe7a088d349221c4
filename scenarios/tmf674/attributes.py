"""A value for every attribute of a site, with two distinct entries in each list."""

from urllib.parse import quote

from conformance.apis.tmf674.client import TmfClient
from conformance.jsondata import JsonObject

from .sites import ADDRESS, CALENDAR, LOCATION, VALID_FOR, site, usable

SUB_ADDRESS = {
    "type": "subUnit",
    "name": "Rack room",
    "subUnitType": "room",
    "subUnitNumber": "2",
    "levelType": "floor",
    "levelNumber": "3",
    "buildingName": "North wing",
    "privateStreetName": "Allée B",
    "privateStreetNumber": "4",
}
ADDRESS_DETAILS = {
    "streetNrSuffix": "A",
    "streetNrLast": "16",
    "streetNrLastSuffix": "C",
    "streetSuffix": "Nord",
    "city": "Bourg",
}


_SECOND_SUB_ADDRESS = SUB_ADDRESS | {"name": "Cage", "subUnitNumber": "7b", "levelNumber": "-1"}
_WEEKEND_HOURS = [{"startHour": "9:00 am", "endHour": "12:00 pm"}, {"startHour": "1:00 pm", "endHour": "3:30 pm"}]
AREA = LOCATION | {
    "geometryType": "line",
    "geometry": [*LOCATION["geometry"], {"x": "46.2060", "y": "5.2270", "z": "0"}],
}

GROUPS = ("code", "address", "calendar", "relatedParty", "siteRelationship")
"""The groups of attributes that `attributes_to_support` can give."""


def attributes_to_support(seller: TmfClient, *groups: str) -> JsonObject:
    """The attributes of the named `GROUPS`, which a server must accept and keep.

    For `siteRelationship`, this creates the two sites that it refers to.
    """
    sub_addresses = [SUB_ADDRESS, _SECOND_SUB_ADDRESS]
    address = ADDRESS | ADDRESS_DETAILS | {"geographicLocation": AREA, "geographicSubAddress": sub_addresses}
    weekends = CALENDAR[0] | {"day": "weekends", "hourPeriod": _WEEKEND_HOURS}
    parties = [_party("42", "Example Owner", "owner"), _party("43", "O'Neill & Fils 東京", "customer")]
    by_group: dict[str, JsonObject] = {
        "code": {"code": "00" + seller.unique_hex()[:10], "status": "active"},
        "address": {"address": address},
        "calendar": {"calendar": [weekends, *CALENDAR]},
        "relatedParty": {"relatedParty": parties},
    }
    if "siteRelationship" in groups:
        relationships = [_relationship_to_a_new_site(seller, role) for role in ("secondary", "tertiary")]
        by_group["siteRelationship"] = {"siteRelationship": relationships}
    attributes: JsonObject = {}
    for group in groups:
        attributes |= by_group[group]
    return attributes


def _party(party_id: str, name: str, role: str) -> JsonObject:
    href = f"/partyManagement/v1/organization/{party_id}"
    return {"id": party_id, "href": href, "name": name, "role": role, "validFor": VALID_FOR}


def _relationship_to_a_new_site(seller: TmfClient, role: str) -> JsonObject:
    site_id = usable(seller.create(site(seller))).id
    href = f"/geographicSiteManagement/v1/geographicSite/{quote(site_id, safe='')}"
    return {"id": site_id, "href": href, "type": "backup", "role": role, "validFor": VALID_FOR}


def optional(reference: JsonObject) -> JsonObject:
    """What a server may refuse or write in its own way: ids, types, and a `reference` beside an address by value."""
    location_identity = {
        "id": "77",
        "href": "/geographicLocationManagement/v1/geographicLocation/77",
        "@type": "GeographicLocation",
    }
    sub_address_identity = {
        "id": "1",
        "href": "/geographicAddressManagement/v1/geographicSubAddress/1",
        "@type": "GeographicSubAddress",
    }
    address = reference | {
        "@type": "GeographicAddress",
        "geographicLocation": location_identity,
        "geographicSubAddress": [sub_address_identity, sub_address_identity | {"id": "2"}],
    }
    return {
        "id": "chosen",
        "href": "/geographicSiteManagement/v1/geographicSite/chosen",
        "@type": "GeographicSite",
        "@baseType": "Place",
        "address": address,
        "geographicLocation": AREA | location_identity,
        "relatedParty": [{"@referredType": "Organization"}, {"@referredType": "Organization"}],
    }

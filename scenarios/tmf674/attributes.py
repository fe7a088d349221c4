"""A value for every attribute of a site, with two distinct entries in each list."""

import uuid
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


def supported(seller: TmfClient, *groups: str) -> JsonObject:
    """What a server must accept and keep."""
    party = {"id": "42", "href": "/partyManagement/v1/organization/42", "name": "Example Owner", "role": "owner"}
    tenant = {
        "id": "43",
        "href": "/partyManagement/v1/organization/43",
        "name": "O'Neill & Fils 東京",
        "role": "customer",
    }
    values: dict[str, JsonObject] = {
        "code": {"code": "00" + uuid.uuid4().hex[:10], "status": "active"},
        "address": {
            "address": ADDRESS
            | ADDRESS_DETAILS
            | {"geographicLocation": AREA, "geographicSubAddress": [SUB_ADDRESS, _SECOND_SUB_ADDRESS]}
        },
        "calendar": {"calendar": [CALENDAR[0] | {"day": "weekends", "hourPeriod": _WEEKEND_HOURS}, *CALENDAR]},
        "relatedParty": {"relatedParty": [each | {"validFor": VALID_FOR} for each in (party, tenant)]},
    }
    if "siteRelationship" in groups:
        others = [usable(seller.create(site(seller))).id for _ in range(2)]
        values["siteRelationship"] = {
            "siteRelationship": [
                {"id": other, "href": f"/geographicSiteManagement/v1/geographicSite/{quote(other, safe='')}"}
                | {"type": "backup", "role": role, "validFor": VALID_FOR}
                for other, role in zip(others, ("secondary", "tertiary"), strict=True)
            ]
        }
    return {name: value for group in groups for name, value in values[group].items()}


def optional(reference: JsonObject) -> JsonObject:
    """What a server may refuse or write in its own way: ids, types, and a reference beside an address by value."""
    names = {
        "id": "77",
        "href": "/geographicLocationManagement/v1/geographicLocation/77",
        "@type": "GeographicLocation",
    }
    part = {
        "id": "1",
        "href": "/geographicAddressManagement/v1/geographicSubAddress/1",
        "@type": "GeographicSubAddress",
    }
    return {
        "id": "chosen",
        "href": "/geographicSiteManagement/v1/geographicSite/chosen",
        "@type": "GeographicSite",
        "@baseType": "Place",
        "address": reference
        | {
            "@type": "GeographicAddress",
            "geographicLocation": names,
            "geographicSubAddress": [part, part | {"id": "2"}],
        },
        "geographicLocation": AREA | names,
        "relatedParty": [{"@referredType": "Organization"}] * 2,
    }

"""The sites that the scenarios create: our own, of the shapes in the profile, each marked with the run's id."""

import uuid
from datetime import datetime
from urllib.parse import unquote

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.tmf674.client import Made, TmfClient
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import ABSENT, Json, JsonObject, lost, objects_in, value_at
from conformance.rules.finding import Finding

ADDRESS = {
    "streetNr": "14",
    "streetName": "Côte-des-Essais",
    "streetType": "Chemin",
    "postcode": "01000",
    "locality": "Bourg-en-Bresse",
    "stateOrProvince": "Ain",
    "country": "France",
}
LOCATION = {
    "name": "Main gate",
    "geometryType": "point",
    "accuracy": "5",
    "spatialRef": "WGS84",
    "geometry": [{"x": "46.2050", "y": "5.2250", "z": "240"}],
}
CALENDAR = [
    {
        "status": "open",
        "day": "weekdays",
        "timeZone": "GMT+1",
        "hourPeriod": [{"startHour": "8:00 am ", "endHour": "5:00 pm"}],
    }
]
VALID_FOR = {"startDateTime": "2024-01-01T00:00:00Z", "endDateTime": "2044-01-01T00:00:00Z"}

PROFILE_ADDRESS_ID = "9912"


def site(seller: TmfClient, **attributes: Json) -> JsonObject:
    # The profile's own samples end a name and an hour with a space, and expect them back.
    mark = f"{seller.mark}-{uuid.uuid4().hex[:6]}"
    return {
        "name": f"Test site {mark} ",
        "description": f"Made by {mark}; safe to delete",
        "address": ADDRESS,
    } | attributes


def create_by_reference(seller: TmfClient) -> Made:
    """At an address of its own, or, if the server checks references, at the one that the profile presumes."""
    for address_id in (
        [seller.data.address_id] if seller.data.address_id else [str(uuid.uuid4().int)[:9], PROFILE_ADDRESS_ID]
    ):
        address = {"id": address_id, "href": f"/geographicAddressManagement/v1/geographicAddress/{address_id}"}
        made = seller.create(site(seller, address=address, calendar=CALENDAR))
        if not 400 <= made.answer.status < 500:
            break
    return made


def usable(made: Made) -> Made:
    """For scenarios that start from a site. Another one reports a create that is wrongly refused."""
    if not made.answer.succeeded or not made.id:
        raise Unexamined("The server did not create the site that this needs.")
    return made


def _same_instant(first: Json, second: Json) -> bool:
    try:
        return datetime.fromisoformat(first) == datetime.fromisoformat(second)
    except (TypeError, ValueError):
        return False


def expect_as_sent(answer: PlaceAnswer, sent: JsonObject, pointer: str = "") -> None:
    """A date-time may come back in another notation, and a reference's `href` is the server's to write."""
    answer.expect_none_of(
        Finding(at, expected, actual, "The site is not as it was sent.", any_attribute=True)
        for at, expected, actual in lost(sent, value_at(answer.json, pointer), pointer)
        if not (at.endswith("DateTime") and _same_instant(expected, actual)) and not (at.endswith("/href") and actual)
    )


def expect_created(made: Made) -> None:
    answer = made.answer
    answer.expect_status(201, "A valid site did not get 201.")
    for name in ("id", "href", "status"):
        answer.expect(
            answer.at(f"/{name}"), f"/{name}", "a value", "The new site lacks an attribute that the server must supply."
        )
    location = answer.header("location")
    if not location or not _names(location, made.id):
        raise answer.fail(
            "Location",
            f".../geographicSite/{made.id}",
            location or ABSENT,
            "Location does not name the new site.",
            "header",
        )
    href = str(answer.at("/href"))
    shorter, longer = sorted(map(_path, (href, location)), key=len)
    is_same = _names(href, made.id) and longer.endswith(shorter)
    answer.expect(is_same, "/href", location, "href and Location name different things.")
    expect_as_sent(answer, made.sent)


def _path(url: str) -> str:
    """From the API's name on: a gateway may put another host and prefix in front of either URL."""
    path = "/" + unquote(url.partition("?")[0]).strip("./")
    return (
        path[path.find("/geographicSiteManagement/") :]
        if "/geographicSiteManagement/" in path
        else path[path.rfind("/geographicSite/") :]
    )


def _names(url: str, site_id: str) -> bool:
    return _path(url).endswith(f"/geographicSite/{site_id}")


def find(seller: TmfClient, made: Made, **query: str) -> tuple[PlaceAnswer, str]:
    """The page that lists the site, and the pointer to it."""
    # Twice: a site that someone else deletes meanwhile shifts the pages.
    for _ in range(2):
        for page in seller.pages(**query):
            page.expect_status(200, "A list of sites did not get 200.")
            for pointer, listed in objects_in(page.json):
                if str(listed.get("id")) == made.id:
                    return page, pointer
    raise page.fail(
        "", f"a list with the site {made.id}", f"{len(page.sites)} other sites", "A site that was made is not listed."
    )


def expect_nothing_stored(seller: TmfClient) -> None:
    for made, stored in seller.stored_although_refused():
        raise made.answer.fail(
            "", "no site", f"the site {stored.get('id')} is listed", "A refused site was stored all the same.", "status"
        )

"""The sites that the scenarios create: our own, of the shapes in the profile, each marked with the run's id."""

from urllib.parse import unquote

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.tmf674.client import Made, TmfClient
from conformance.apis.tmf674.echo import SITE_TOLERANCE
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.echo import Change, differences
from conformance.jsondata import ABSENT, Json, JsonObject, objects_in, value_at
from conformance.rules.finding import Finding
from conformance.traffic.exchange import ANSWER_LOST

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
_SEARCHES = 2
"""How often the list is read for a site. A site that someone else deletes meanwhile shifts the pages."""


def site(seller: TmfClient, **attributes: Json) -> JsonObject:
    """A valid site with a name of its own, and with `attributes` added or put in place of the usual ones."""
    mark = f"{seller.mark}-{seller.unique_hex()[:6]}"
    return {
        # The profile's own samples end a name and an hour with a space, and expect them back.
        "name": f"Test site {mark} ",
        "description": f"Made by {mark}; safe to delete",
        "address": ADDRESS,
    } | attributes


def create_by_reference(seller: TmfClient) -> Made:
    """Create a site whose address is a reference.

    Unless the target names an address, an invented id is tried first. A server that checks references refuses that,
    and then gets the id that the profile presumes.
    """
    if seller.data.address_id:
        return _create_at(seller, seller.data.address_id)
    invented_id = str(int(seller.unique_hex(), 16))[:9]
    made = _create_at(seller, invented_id)
    if 400 <= made.answer.status < 500:
        return _create_at(seller, PROFILE_ADDRESS_ID)
    return made


def _create_at(seller: TmfClient, address_id: str) -> Made:
    address = {"id": address_id, "href": f"/geographicAddressManagement/v1/geographicAddress/{address_id}"}
    return seller.create(site(seller, address=address, calendar=CALENDAR))


def usable(made: Made) -> Made:
    """`made`, if the server created the site. If not, the scenario ends unexamined: another one reports the refusal."""
    if not made.answer.succeeded or not made.id:
        raise Unexamined("The server did not create the site that this needs.")
    return made


def expect_as_sent(answer: PlaceAnswer, sent: JsonObject, pointer: str = "") -> None:
    """Expect the site at `pointer` in the answer to have all that was sent."""
    findings = []
    for difference in differences(sent, value_at(answer.json, pointer), SITE_TOLERANCE, pointer):
        # A list entry that comes back twice keeps its own message, since nothing that was sent is lost.
        is_copy = difference.change is Change.ENTRY_COPIED
        message = difference.change.value if is_copy else "The site is not as it was sent."
        findings.append(
            Finding(difference.pointer, difference.expected, difference.actual, message, any_attribute=True)
        )
    answer.expect_none_of(findings)


def expect_created(made: Made) -> None:
    """Expect 201, the site as it was sent, and a `Location` and an `href` that both name it."""
    answer = made.answer
    if answer.exchange.is_reconstructed and answer.exchange.earlier[-1].failure != ANSWER_LOST:
        # A gateway may lose the answer to every create. Our own crash loses one, and the other creates are judged.
        raise Blocked("A site was created, but the Seller's answer to that did not reach us.")
    answer.expect_status(201, "A valid site did not get 201.")
    for name in ("id", "href", "status"):
        message = "The new site lacks an attribute that the server must supply."
        answer.expect(answer.at(f"/{name}"), f"/{name}", "a value", message)
    location = answer.header("location")
    if not location or not _names_site(location, made.id):
        expected = f".../geographicSite/{made.id}"
        raise answer.fail("Location", expected, location or ABSENT, "Location does not name the new site.", "header")
    href = str(answer.at("/href"))
    # One of the two may be relative, and so lack the start of the other.
    shorter, longer = sorted([_api_path(href), _api_path(location)], key=len)
    is_same = _names_site(href, made.id) and longer.endswith(shorter)
    answer.expect(is_same, "/href", location, "href and Location name different things.")
    expect_as_sent(answer, made.sent)


def _api_path(url: str) -> str:
    """A URL's path from the API's name on, since a gateway may put another host and prefix in front of it."""
    without_query = url.partition("?")[0]
    path = "/" + unquote(without_query).strip("./")
    if "/geographicSiteManagement/" in path:
        return path[path.find("/geographicSiteManagement/") :]
    return path[path.rfind("/geographicSite/") :]


def _names_site(url: str, site_id: str) -> bool:
    return _api_path(url).endswith(f"/geographicSite/{site_id}")


def find(seller: TmfClient, made: Made, **query: str) -> tuple[PlaceAnswer, str]:
    """The page that lists the site, and the pointer to the site in it."""
    for _ in range(_SEARCHES):
        for page in seller.pages(**query):
            page.expect_status(200, "A list of sites did not get 200.")
            for pointer, listed in objects_in(page.json):
                if str(listed.get("id")) == made.id:
                    return page, pointer
    expected = f"a list with the site {made.id}"
    raise page.fail("", expected, f"{len(page.sites)} other sites", "A site that was made is not listed.")


def expect_nothing_stored(seller: TmfClient) -> None:
    """Expect the server to list none of the sites that it refused."""
    for made, stored in seller.stored_although_refused():
        actual = f"the site {stored.get('id')} is listed"
        raise made.answer.fail("", "no site", actual, "A refused site was stored all the same.", "status")

"""The invented product, so that the demo needs no download."""

from pathlib import Path

from conformance.jsondata import JsonObject
from conformance.seller.api import filled

SCHEMA = Path(__file__).with_name("harbour-link.yaml")
URN = "urn:example:lso:spec:harbour-link:v1:all"
OFFERING = "harbour-link"


def configuration(megabits: int = 100) -> JsonObject:
    return {
        "@type": URN,
        "bandwidth": {"amount": megabits, "units": "MBPS"},
        "isProtected": False,
        "vlanIds": [20, 10],
        "gateway": "192.0.2.1",
    }


def link(place: JsonObject, megabits: int = 100, **more: object) -> JsonObject:
    places = [place | {"role": "INSTALL_LOCATION"}] if place else []
    return filled(productOffering={"id": OFFERING}, productConfiguration=configuration(megabits) | more, place=places)


def megabits_of(given: JsonObject) -> float:
    """Nought for any other product."""
    speed: JsonObject = given["bandwidth"] if given.get("@type") == URN else {"amount": 0, "units": ""}
    return float(min(speed["amount"], 10**9) * (1000 if speed["units"] == "GBPS" else 1))

"""Harbour Link, the product that the built-in Seller sells. It is invented, so that the demo needs no download."""

from pathlib import Path

from conformance.jsondata import JsonObject
from conformance.seller.api import filled

SCHEMA = Path(__file__).with_name("harbour-link.yaml")
URN = "urn:example:lso:spec:harbour-link:v1:all"
OFFERING = "harbour-link"

_MAX_AMOUNT = 10**9
"""A Buyer may send a number that is too large for a float."""
_MEGABITS_IN_A_GIGABIT = 1000


def configuration(megabits: int = 100) -> JsonObject:
    return {
        "@type": URN,
        "bandwidth": {"amount": megabits, "units": "MBPS"},
        "isProtected": False,
        "vlanIds": [20, 10],
        "gateway": "192.0.2.1",
    }


def link(place: JsonObject, megabits: int = 100, **more: object) -> JsonObject:
    """The `product` of an item that asks for a Harbour Link. `more` goes into its configuration."""
    places = [place | {"role": "INSTALL_LOCATION"}] if place else []
    return filled(productOffering={"id": OFFERING}, productConfiguration=configuration(megabits) | more, place=places)


def megabits_of(given: JsonObject) -> float:
    """The speed in a product configuration, or 0 for any product but a Harbour Link."""
    if given.get("@type") != URN:
        return 0.0
    bandwidth = given["bandwidth"]
    amount = min(bandwidth["amount"], _MAX_AMOUNT)
    if bandwidth["units"] == "GBPS":
        amount *= _MEGABITS_IN_A_GIGABIT
    return float(amount)

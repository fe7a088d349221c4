"""The invented product, so that the demo needs no download."""

from pathlib import Path

from conformance.jsondata import JsonObject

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

"""The v8 representations of an address, and finding addresses by them."""

from conformance.apis.places.seller import matching
from conformance.apis.places.seller.book import LABEL_AUTHORITY, SPATIAL_REF, Address, Book
from conformance.jsondata import JsonObject
from conformance.seller.api import filled

FIELDED = "fieldedAddressRepresentation"
FORMATTED = "formattedAddressRepresentation"
POINT = "geographicPointRepresentation"
LABEL = "labelRepresentation"


def represented(address: Address) -> JsonObject:
    fielded = filled(
        streetNr=address.street_nr,
        streetNrLast=address.street_nr_last,
        streetName=address.street_name,
        streetType=address.street_type,
        city=address.city,
        postcode=address.postcode,
        countryCode=address.country_code,
        subUnit=[{"subUnitType": "UNIT", "subUnitNumber": address.unit}] if address.unit else [],
        language="en",
    )
    text = ", ".join(
        filter(None, (address.line, address.unit and f"Unit {address.unit}", address.city, address.postcode))
    )
    point = {"spatialRef": SPATIAL_REF, "latitude": address.latitude, "longitude": address.longitude}
    label = {"administrativeAuthority": LABEL_AUTHORITY, "label": address.label}
    lists = {FIELDED: [fielded], FORMATTED: [{"formattedAddress": text, "language": "en"}]}
    return filled(**lists, **{POINT: [point] * address.has_point, LABEL: [label] * bool(address.label)})


def as_query(address: Address, kind: str = FIELDED) -> JsonObject:
    return {"@type": "GeographicAddress_Query", kind: represented(address)[kind]}


def find(book: Book, query: JsonObject) -> list[matching.Matches]:
    """What each representation of the query matches."""
    found = [
        matching.by_fields(
            book,
            street=each.get("streetName", ""),
            number=each.get("streetNr", ""),
            unit="".join(unit["subUnitNumber"] for unit in each.get("subUnit", [])[-1:]),
            city=each.get("city", ""),
        )
        for each in query.get(FIELDED, [])
    ]
    found += [matching.by_text(book, each["formattedAddress"]) for each in query.get(FORMATTED, [])]
    found += [matching.by_point(book, each["latitude"], each["longitude"]) for each in query.get(POINT, [])]
    return found + [matching.by_label(book, each["label"]) for each in query.get(LABEL, [])]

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
    """Every representation that the book can give of an address, each in a list under its attribute."""
    representations: JsonObject = {FIELDED: [_fielded(address)], FORMATTED: [_formatted(address)]}
    if address.has_point:
        point = {"spatialRef": SPATIAL_REF, "latitude": address.latitude, "longitude": address.longitude}
        representations[POINT] = [point]
    if address.label:
        representations[LABEL] = [{"administrativeAuthority": LABEL_AUTHORITY, "label": address.label}]
    return representations


def _fielded(address: Address) -> JsonObject:
    return filled(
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


def _formatted(address: Address) -> JsonObject:
    unit = f"Unit {address.unit}" if address.unit else ""
    parts = (address.line, unit, address.city, address.postcode)
    return {"formattedAddress": ", ".join(part for part in parts if part), "language": "en"}


def as_query(address: Address, kind: str = FIELDED) -> JsonObject:
    """An address as a Buyer would send it, with one kind of representation."""
    return {"@type": "GeographicAddress_Query", kind: represented(address)[kind]}


def find(book: Book, query: JsonObject) -> list[matching.Matches]:
    """What each representation of the query matches."""
    results = []
    for fielded in query.get(FIELDED, []):
        matches = matching.by_fields(
            book,
            street=fielded.get("streetName", ""),
            number=fielded.get("streetNr", ""),
            unit=matching.last_unit_number(fielded),
            city=fielded.get("city", ""),
        )
        results.append(matches)
    for formatted in query.get(FORMATTED, []):
        results.append(matching.by_text(book, formatted["formattedAddress"]))
    for point in query.get(POINT, []):
        results.append(matching.by_point(book, point["latitude"], point["longitude"]))
    for label in query.get(LABEL, []):
        results.append(matching.by_label(book, label["label"]))
    return results

"""Tells whether a product's place is one of the addresses that a target gives for validation, in v7 or v8 form."""

from dataclasses import dataclass

from conformance.jsondata import Json, JsonObject, objects_in

_STREET = ("streetNr", "streetNrSuffix", "streetName", "city")
_IDENTIFYING_BY_TYPE = {
    "FieldedAddress": _STREET,
    "FormattedAddress": ("addrLine1", "addrLine2", "city"),
    "GeographicAddressLabel": ("externalReferenceType", "externalReferenceId"),
    "MEFGeographicPoint": ("x", "y"),
}
"""For each `@type` of a place or a v7 address, the attributes that identify it."""
_V8_REPRESENTATIONS = {
    "fieldedAddressRepresentation": ("FieldedAddress", _STREET),
    "labelRepresentation": ("GeographicAddressLabel", ("administrativeAuthority", "label")),
    "geographicPointRepresentation": ("MEFGeographicPoint", ("latitude", "longitude")),
}
"""For each list in a v8 address, the `@type` that it corresponds to, and v8's names for the same attributes."""


@dataclass(frozen=True)
class _Description:
    """One way in which an address says where it is, with its texts normalised."""

    type: str
    identity: list[str]
    units: list[str]
    postcode: str

    def matches(self, other: "_Description") -> bool:
        """Either side may leave the postcode out."""
        if self.postcode and other.postcode and self.postcode != other.postcode:
            return False
        return self.type == other.type and self.identity == other.identity and self.units == other.units


def is_same_place(place: JsonObject, address: JsonObject) -> bool:
    if place.get("@type") == "FormattedAddress" and _has_the_same_lines(place, address):
        return True
    of_the_address = _descriptions_of(address)
    return any(description.matches(other) for description in _descriptions_of(place) for other in of_the_address)


def _has_the_same_lines(place: JsonObject, address: JsonObject) -> bool:
    """v8 has one text for a formatted address. It must start with the place's lines, and hold its city."""
    lines = _normalised(f"{place['addrLine1']} {place.get('addrLine2', '')}")
    for _, representation in objects_in(address.get("formattedAddressRepresentation")):
        text = _normalised(representation.get("formattedAddress"))
        if text.startswith(f"{lines} ") and _normalised(place["city"]) in text:
            return True
    return False


def _descriptions_of(address: JsonObject) -> list[_Description]:
    descriptions = []
    own_type = address.get("@type")
    if own_type in _IDENTIFYING_BY_TYPE:
        descriptions.append(_description(own_type, _IDENTIFYING_BY_TYPE[own_type], address))
    for list_name, (v7_type, identifying) in _V8_REPRESENTATIONS.items():
        for _, representation in objects_in(address.get(list_name)):
            descriptions.append(_description(v7_type, identifying, representation))
    return descriptions


def _description(address_type: str, identifying: tuple[str, ...], attributes: JsonObject) -> _Description:
    identity = [_normalised(attributes.get(name)) for name in identifying]
    return _Description(address_type, identity, _units_of(attributes), _normalised(attributes.get("postcode")))


def _units_of(address: JsonObject) -> list[str]:
    """Its building, level and unit numbers. v7 has them in a sub-address, and v8 in the representation itself."""
    sub_address = address.get("geographicSubAddress") or address
    units = [unit.get("subUnitNumber") for _, unit in objects_in(sub_address.get("subUnit"))]
    units += [sub_address.get("levelNumber"), sub_address.get("buildingName")]
    return sorted(_normalised(unit) for unit in units if unit)


def _normalised(text: Json) -> str:
    """The text in lower case, without commas, and with single spaces."""
    words = str(text or "").replace(",", " ").casefold().split()
    return " ".join(words)

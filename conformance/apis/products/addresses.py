"""Whether a product's place is an address that a target gives for validation, in either version of that API."""

from collections.abc import Iterator

from conformance.jsondata import Json, JsonObject, objects_in

_STREET = ("streetNr", "streetNrSuffix", "streetName", "city")
_NAMES = {
    "FieldedAddress": _STREET,
    "FormattedAddress": ("addrLine1", "addrLine2", "city"),
    "GeographicAddressLabel": ("externalReferenceType", "externalReferenceId"),
    "MEFGeographicPoint": ("x", "y"),
}
_IN_V8 = {
    "fieldedAddressRepresentation": ("FieldedAddress", _STREET),
    "labelRepresentation": ("GeographicAddressLabel", ("administrativeAuthority", "label")),
    "geographicPointRepresentation": ("MEFGeographicPoint", ("latitude", "longitude")),
}


def _plain(text: Json) -> str:
    return " ".join(str(text or "").replace(",", " ").casefold().split())


def _units(address: JsonObject) -> list[str]:
    within = address.get("geographicSubAddress") or address
    units = [each.get("subUnitNumber") for _, each in objects_in(within.get("subUnit"))]
    return sorted(map(_plain, filter(None, (*units, within.get("levelNumber"), within.get("buildingName")))))


def _descriptions(address: JsonObject) -> Iterator[tuple[object, str]]:
    """What identifies it, and its postcode, which either side may leave out."""
    kind = address.get("@type")
    parts = [(kind, _NAMES[kind], address)] if kind in _NAMES else []
    parts += [(*known, each) for name, known in _IN_V8.items() for _, each in objects_in(address.get(name))]
    for own_kind, names, part in parts:
        yield (own_kind, [_plain(part.get(name)) for name in names], _units(part)), _plain(part.get("postcode"))


def is_same_place(place: JsonObject, address: JsonObject) -> bool:
    if place.get("@type") == "FormattedAddress":
        start = _plain(f"{place['addrLine1']} {place.get('addrLine2', '')}")
        lines = [
            _plain(each.get("formattedAddress"))
            for _, each in objects_in(address.get("formattedAddressRepresentation"))
        ]
        if any(line.startswith(f"{start} ") and _plain(place["city"]) in line for line in lines):
            return True
    return any(
        own == other and (code == other_code or not (code and other_code))
        for own, code in _descriptions(place)
        for other, other_code in _descriptions(address)
    )

"""The four representations of a v8 address, which Address v8 and Site v8 share."""

from collections.abc import Iterator
from dataclasses import dataclass

from conformance.apis.places.options import Representation
from conformance.apis.places.rules.sameness import agree
from conformance.jsondata import JsonObject, objects_in
from conformance.text import fold

KINDS: dict[Representation, str] = {
    "fielded": "fieldedAddressRepresentation",
    "formatted": "formattedAddressRepresentation",
    "point": "geographicPointRepresentation",
    "label": "labelRepresentation",
}
_FRAMES = ("language", "spatialRef", "administrativeAuthority")
"""Two representations that differ in one of these are in different terms, and cannot contradict each other."""


@dataclass(frozen=True)
class Conflict:
    pointer: str
    expected: str
    actual: str


def representations(address: JsonObject, pointer: str = "") -> Iterator[tuple[str, str, JsonObject]]:
    """Each with the attribute that lists it, and its pointer."""
    for attribute in KINDS.values():
        for place, representation in objects_in(address.get(attribute), f"{pointer}/{attribute}"):
            yield attribute, place, representation


def _texts(first: JsonObject, second: JsonObject) -> Iterator[tuple[str, str, str]]:
    for name, value in first.items():
        other = second.get(name)
        if isinstance(value, str) and isinstance(other, str) and value.strip() and other.strip():
            yield name, value, other


def conflicts(claim: JsonObject, attribute: str, address: JsonObject) -> list[list[Conflict]]:
    """For each representation of `address` that can be compared with `claim`, where the two differ."""
    return [
        [
            Conflict(f"{pointer}/{name}", said, other)
            for name, said, other in _texts(claim, each)
            if not agree(name, said, other)
        ]
        for pointer, each in objects_in(address.get(attribute), f"/{attribute}")
        if all(fold(said) == fold(other) for name, said, other in _texts(claim, each) if name in _FRAMES)
    ]


def contradictions(claimed: JsonObject, address: JsonObject) -> Iterator[Conflict]:
    """One for each representation in `claimed` that `address` speaks of, and only ever differently."""
    for attribute, _, claim in representations(claimed):
        compared = conflicts(claim, attribute, address)
        if compared and all(compared):
            yield min(compared, key=len)[0]

"""The four representations of a v8 address, which Address v8 and Site v8 share."""

from collections.abc import Iterator
from dataclasses import dataclass

from conformance.apis.places.options import Representation
from conformance.apis.places.rules.sameness import agree, last_step
from conformance.jsondata import JsonObject, objects_in

KINDS: dict[Representation, str] = {
    "fielded": "fieldedAddressRepresentation",
    "formatted": "formattedAddressRepresentation",
    "point": "geographicPointRepresentation",
    "label": "labelRepresentation",
}
"""The attribute that lists each kind of representation."""

_FRAMES_OF_REFERENCE = ("language", "spatialRef", "administrativeAuthority")
"""Two representations that differ in one of these are in different terms, and cannot contradict each other."""


@dataclass(frozen=True)
class Conflict:
    """An attribute in which an address differs from a claim about it. `expected` is what the claim says."""

    pointer: str
    expected: str
    actual: str

    @property
    def name(self) -> str:
        """The attribute's name."""
        return last_step(self.pointer)


def representations(address: JsonObject, pointer: str = "") -> Iterator[tuple[str, str, JsonObject]]:
    """Each representation of an address, as: the attribute that lists it, its pointer, and the representation."""
    for attribute in KINDS.values():
        for entry_pointer, representation in objects_in(address.get(attribute), f"{pointer}/{attribute}"):
            yield attribute, entry_pointer, representation


def has_filled_representation(address: JsonObject) -> bool:
    """Whether an address has a representation that is more than `{}`."""
    return any(representation for _, _, representation in representations(address))


def _names_stated_by_both(first: JsonObject, second: JsonObject) -> list[str]:
    """The attributes in which both representations have text that is not blank."""
    names = []
    for name, value in first.items():
        other = second.get(name)
        if isinstance(value, str) and isinstance(other, str) and value.strip() and other.strip():
            names.append(name)
    return names


def conflicts(claim: JsonObject, attribute: str, address: JsonObject) -> list[list[Conflict]]:
    """Compare the representation `claim` with those that `address` lists under `attribute`.

    The result has one list for each that can be compared. An empty list means that it agrees with the claim.
    """
    comparisons = []
    for pointer, representation in objects_in(address.get(attribute), f"/{attribute}"):
        names = _names_stated_by_both(claim, representation)
        differing = [name for name in names if not agree(name, claim[name], representation[name])]
        if any(name in _FRAMES_OF_REFERENCE for name in differing):
            continue
        comparisons.append([Conflict(f"{pointer}/{name}", claim[name], representation[name]) for name in differing])
    return comparisons


def contradictions(claimed: JsonObject, address: JsonObject) -> Iterator[Conflict]:
    """One conflict for each representation in `claimed` that differs from all its counterparts in `address`."""
    for attribute, _, claim in representations(claimed):
        comparisons = conflicts(claim, attribute, address)
        if comparisons and all(comparisons):
            closest = min(comparisons, key=len)
            yield closest[0]

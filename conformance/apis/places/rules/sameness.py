"""Whether two descriptions can be of the same place. Spelling and level of detail may differ; facts may not."""

from collections.abc import Container

from conformance.jsondata import Json, JsonObject, token
from conformance.text import fold

COORDINATES = frozenset({"x", "y", "latitude", "longitude"})
CORE = frozenset({"streetNr", "streetName", "city", "addrLine1", "formattedAddress", "label", "externalReferenceId"})
"""What tells one address from the next, even to a Seller that reads nothing else."""

IDENTITY = CORE | COORDINATES | {"postcode", "addrLine2", "externalReferenceType", "streetNrSuffix", "streetNrLast"}
IDENTITY |= {
    "streetNrLastSuffix",
    "geographicSubAddress",
    "levelNumber",
    "subUnit",
    "subUnitNumber",
    "buildingName",
    "poBox",
}
"""Not country, state or street type, which have several right spellings that folding cannot join."""

_TOLERANCE = 0.001
"""In degrees, about 100 m: a Seller may round a point, or snap it to a building."""

Facts = dict[str, str]


def facts(node: JsonObject, names: Container[str], pointer: str = "") -> Facts:
    """The text under `names`, at any depth, by pointer. A blank value says nothing."""
    found: Facts = {}
    for name, value in node.items():
        if name not in names:
            continue
        if isinstance(value, str):
            if value.strip():
                found[f"{pointer}/{name}"] = value
        elif isinstance(value, dict):
            found |= facts(value, names, pointer + token(name))
        elif isinstance(value, list):
            for index, item in enumerate(value):
                found |= facts(item, names, f"{pointer}/{name}/{index}") if isinstance(item, dict) else {}
    return found


def agree(name: str, first: Json, second: Json) -> bool:
    if first == second:
        return True
    if name in COORDINATES:
        try:
            return abs(float(first) - float(second)) < _TOLERANCE
        except ValueError:
            pass
    return fold(first) == fold(second)


def plainly_differ(name: str, first: str, second: str) -> bool:
    """For generated text, whose decorations a Seller may fairly pass over: 5 and 5 東京 agree, 5 and 51 do not."""
    shorter, longer = sorted((fold(first), fold(second)), key=len)
    if name == "streetNr" and (shorter + longer).isdecimal():
        return shorter.lstrip("0") != longer.lstrip("0")
    return not agree(name, first, second) and shorter not in longer


def contradiction(known: Facts, seen: Facts, *, plain_only: bool = False) -> str | None:
    """The pointer of the first fact that both state and that differs."""
    for pointer, value in seen.items():
        name, before = pointer.rpartition("/")[2], known.get(pointer, value)
        if before != value and (plainly_differ(name, before, value) if plain_only else not agree(name, before, value)):
            return pointer
    return None


def without_reflections(seen: Facts, sent: Facts) -> Facts:
    """A Seller may hand a generated request's details back under the id of the building that they refine."""
    return {
        pointer: value
        for pointer, value in seen.items()
        if sent.get(pointer) != value or pointer.rpartition("/")[2] in CORE
    }

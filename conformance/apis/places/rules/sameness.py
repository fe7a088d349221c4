"""Whether two descriptions can be of the same place. Spelling and level of detail may differ; facts may not."""

from collections.abc import Container

from conformance.jsondata import Json, JsonObject, objects_in, token
from conformance.text import fold

COORDINATES = frozenset({"x", "y", "latitude", "longitude"})
CORE = frozenset({"streetNr", "streetName", "city", "addrLine1", "formattedAddress", "label", "externalReferenceId"})
"""What tells one address from the next, even to a Seller that reads nothing else."""

_DETAILS = frozenset(
    {
        "addrLine2",
        "buildingName",
        "externalReferenceType",
        "geographicSubAddress",
        "levelNumber",
        "poBox",
        "postcode",
        "streetNrLast",
        "streetNrLastSuffix",
        "streetNrSuffix",
        "subUnit",
        "subUnitNumber",
    }
)
IDENTITY = CORE | COORDINATES | _DETAILS
"""All that identifies an address. Country, state and street type are left out: each has several right spellings."""

_TOLERANCE = 0.001
"""In degrees, about 100 m: a Seller may round a point, or snap it to a building."""

Facts = dict[str, str]
"""The texts that identify a place, by pointer."""


def last_step(pointer: str) -> str:
    """The name of the attribute that a pointer leads to."""
    return pointer.rpartition("/")[2]


def facts(node: JsonObject, names: Container[str], pointer: str = "") -> Facts:
    """The text under `names`, at any depth, by pointer. A blank value says nothing, and is left out."""
    texts: Facts = {}
    for name, value in node.items():
        if name not in names:
            continue
        if isinstance(value, str):
            if value.strip():
                texts[f"{pointer}/{name}"] = value
        elif isinstance(value, dict):
            texts |= facts(value, names, pointer + token(name))
        else:
            for entry_pointer, entry in objects_in(value, f"{pointer}/{name}"):
                texts |= facts(entry, names, entry_pointer)
    return texts


def agree(name: str, first: Json, second: Json) -> bool:
    """Whether two values of the attribute `name` are the same, apart from spelling or the rounding of a coordinate."""
    if first == second:
        return True
    if name in COORDINATES:
        try:
            return abs(float(first) - float(second)) < _TOLERANCE
        except ValueError:
            pass
    return fold(first) == fold(second)


def plainly_differ(name: str, first: str, second: str) -> bool:
    """Whether two values differ by more than an addition to one of them.

    This is for generated text, whose decorations a Seller may fairly ignore: 5 and 5 東京 agree, 5 and 51 do not.
    """
    shorter, longer = sorted((fold(first), fold(second)), key=len)
    if name == "streetNr" and (shorter + longer).isdecimal():
        return shorter.lstrip("0") != longer.lstrip("0")
    return not agree(name, first, second) and shorter not in longer


def contradiction(known: Facts, seen: Facts, *, plain_only: bool = False) -> str | None:
    """The pointer of the first fact that both state and that differs. With `plain_only`, it must differ plainly."""
    for pointer, value in seen.items():
        if pointer not in known or known[pointer] == value:
            continue
        name = last_step(pointer)
        differs = plainly_differ(name, known[pointer], value) if plain_only else not agree(name, known[pointer], value)
        if differs:
            return pointer
    return None


def without_reflections(seen: Facts, sent: Facts) -> Facts:
    """The facts in `seen`, without the minor details that only repeat what was `sent`.

    A Seller may hand a generated request's details back under the id of the building that they refine.
    """
    return {
        pointer: value for pointer, value in seen.items() if sent.get(pointer) != value or last_step(pointer) in CORE
    }

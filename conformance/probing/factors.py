"""The choices that an attribute's Shape gives, when the attribute is a factor of a covering array."""

from conformance.contract.model import Shape
from conformance.jsondata import Json
from conformance.probing.pairs import SET

ONE = "one entry"
"""A list with one entry. Covering arrays need not choose it, since the target's own cases have it."""
TWO = "two entries"
"""A list with two entries or more."""


def enumerated_values(shape: Shape) -> dict[str, Json]:
    """The values of a boolean or an enumeration, each by its name as a choice. Empty unless there are several."""
    values = [True, False] if shape.type == "boolean" else shape.constraints.get("enum", [])
    if len(values) < 2:
        return {}
    return {str(value): value for value in values}


def choices_when_present(shape: Shape) -> list[str]:
    """The ways in which a request can have an attribute: TWO for a list, each enumerated value, or else SET."""
    if shape.items:
        return [TWO]
    return list(enumerated_values(shape)) or [SET]

"""Slots: the places in a case where a value can be changed or added."""

from collections.abc import Iterator
from dataclasses import dataclass

from conformance.aliases import keep
from conformance.clients.base import ApiClient
from conformance.contract.model import Shape
from conformance.fuzz.filling import put
from conformance.jsondata import Json, JsonObject, copied, pointer_to, steps, value_at

_MAX_PATH_LENGTH = 8
"""Shapes may refer to each other in a cycle."""


@dataclass(frozen=True)
class Slot:
    """The place of one simple value in a case, whether or not the case has that value."""

    path: tuple[str, ...]
    """Within a list, the step `0` stands for a first item that may have to be made."""
    shape: Shape

    @property
    def is_free_text(self) -> bool:
        return self.shape.type == "string" and not self.shape.constraints


def present_slots(client: ApiClient, case: JsonObject) -> list[Slot]:
    """The slots in which `case` has free text."""
    slots = []
    for pointer, node, shape in client.case_shape.objects(case):
        slots += [Slot((*steps(pointer), name), shape.properties[name]) for name in node if name in shape.properties]
    return [slot for slot in slots if slot.is_free_text]


def absent_slots(client: ApiClient, case: JsonObject) -> list[Slot]:
    """The slots, of any type, that `case` lacks and a generated request may add."""

    def addable(shape: Shape) -> list[str]:
        return [name for name in shape.properties if name not in shape.read_only and client.may_add(name, case)]

    def slots_within(path: tuple[str, ...], shape: Shape) -> Iterator[Slot]:
        if len(path) > _MAX_PATH_LENGTH or shape.variants:
            return
        if shape.items:
            yield from slots_within((*path, "0"), shape.items)
        elif not shape.properties:
            yield Slot(path, shape)
        for name in addable(shape):
            yield from slots_within((*path, name), shape.properties[name])

    slots: list[Slot] = []
    for pointer, node, shape in client.case_shape.objects(case):
        for name in addable(shape):
            if name not in node:
                slots += slots_within((*steps(pointer), name), shape.properties[name])
    return slots


def text_at(case: JsonObject, slot: Slot) -> str:
    return str(value_at(case, pointer_to(slot.path)))


def filled(root: Shape, case: JsonObject, values: dict[Slot, Json]) -> JsonObject:
    """A copy of `case`, whose shape is `root`, with each value put in its slot."""
    case = dict(copied(case))
    for slot, value in values.items():
        put(root, case, slot.path, value)
    return case


keep(__name__)

"""The places in a case where text can be put or changed."""

from collections.abc import Iterator
from dataclasses import dataclass

from conformance.clients.base import ApiClient
from conformance.contract.model import Shape
from conformance.fuzz.texts import PLAIN
from conformance.jsondata import Json, JsonObject, copied, pointer_to, steps, value_at

_MAX_DEPTH = 4


@dataclass(frozen=True)
class Slot:
    path: tuple[str, ...]
    """Within a list, the step `0` stands for a first item that may have to be made."""
    shape: Shape

    @property
    def is_free_text(self) -> bool:
        return self.shape.type == "string" and not self.shape.constraints


def present_slots(client: ApiClient, case: JsonObject) -> list[Slot]:
    found = [
        Slot((*steps(pointer), name), shape.properties[name])
        for pointer, node, shape in client.case_shape.objects(case)
        for name in node
        if name in shape.properties
    ]
    return [slot for slot in found if slot.is_free_text]


def absent_slots(client: ApiClient, case: JsonObject) -> list[Slot]:
    def leaves(path: tuple[str, ...], shape: Shape) -> Iterator[Slot]:
        if len(path) > 2 * _MAX_DEPTH or shape.variants:
            return
        if shape.items:
            yield from leaves((*path, "0"), shape.items)
        elif not shape.properties:
            yield Slot(path, shape)
        for name in _addable(shape):
            yield from leaves((*path, name), shape.properties[name])

    def _addable(shape: Shape) -> list[str]:
        return [name for name in shape.properties if name not in shape.read_only and client.may_add(name, case)]

    return [
        slot
        for pointer, node, shape in client.case_shape.objects(case)
        for name in _addable(shape)
        if name not in node
        for slot in leaves((*steps(pointer), name), shape.properties[name])
    ]


def plain_value(shape: Shape, text: str = PLAIN) -> Json:
    """`text` where the shape takes any, and otherwise the least that fits."""
    if values := shape.constraints.get("enum"):
        return values[0]
    if shape.type == "string":
        return text if not shape.constraints else "x" * shape.constraints.get("minLength", 1)
    if shape.type == "array":
        return []
    if shape.type == "object" or shape.properties:
        return {name: plain_value(shape.properties[name]) for name in shape.required if name in shape.properties}
    return True if shape.type == "boolean" else 1


def text_at(case: JsonObject, slot: Slot) -> str:
    return str(value_at(case, pointer_to(slot.path)))


def filled(root: Shape, case: JsonObject, values: dict[Slot, Json]) -> JsonObject:
    """A copy of `case` with each value put in its slot, making whatever lies on the way."""
    case = dict(copied(case))
    for slot, value in values.items():
        node: Json = case
        shape = root
        for step in slot.path[:-1]:
            shape = shape.variant_for(node) or shape
            if isinstance(node, list):
                shape = shape.items or Shape()
                node += [] if node else [plain_value(shape)]
                node = node[int(step)]
            else:
                shape = shape.properties[step]
                node = node.setdefault(step, plain_value(shape))
        if isinstance(node, list):
            node[:] = [value]
        else:
            node[slot.path[-1]] = value
    return case

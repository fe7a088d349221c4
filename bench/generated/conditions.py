"""The conditions on a request that its shape allows."""

import json
from dataclasses import dataclass

from bench.generated.paths import ANY, Variant, found_at, shapes_within, spelt

PRESENT = "is present"
ABSENT = "is absent"
EQUALS = "is"
EMPTY = "is empty"
SEVERAL = "has several entries"


@dataclass(frozen=True)
class Condition:
    """A test on what stands at one path of a request, such as `body.note is present`."""

    path: tuple
    test: str
    value: object = None

    def holds(self, request):
        """Within a list, one entry is enough. An attribute is absent only from an object that is there."""
        if self.test == ABSENT:
            return any(self.path[-1] not in parent for _, parent in found_at(request, self.path[:-1]))
        return any(self._accepts(value) for _, value in found_at(request, self.path))

    def _accepts(self, value):
        if self.test == EQUALS:
            return value == self.value
        if self.test == EMPTY:
            return value == []
        if self.test == SEVERAL:
            return len(value) > 1
        return True

    def __str__(self):
        words = f"{spelt(self.path)} {self.test}"
        return f"{words} {json.dumps(self.value)}" if self.test == EQUALS else words


def choices_of(shape):
    """The values of a boolean or an enum. Empty for any other shape."""
    if shape.type == "boolean":
        return [True, False]
    return shape.constraints.get("enum", [])


def conditions_on(request_shape):
    for path, shape in shapes_within(request_shape, [ANY]):
        for name in shape.properties:
            if name not in shape.required:
                yield Condition((*path, name), PRESENT)
                yield Condition((*path, name), ABSENT)
        for tag in shape.variants:
            yield Condition((*path, Variant(shape.discriminator, tag), shape.discriminator), EQUALS, tag)
        values = choices_of(shape)
        if len(values) > 1:
            yield from (Condition(path, EQUALS, value) for value in values)
        if shape.items:
            yield Condition(path, EMPTY)
            yield Condition(path, SEVERAL)

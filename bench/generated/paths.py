"""Paths through a contract's shapes, and what stands at one in a message."""

from dataclasses import dataclass

ANY, FIRST, LAST = "[*]", "[first]", "[last]"
_ENTRIES = {ANY: slice(None), FIRST: slice(1), LAST: slice(-1, None)}


@dataclass(frozen=True)
class Variant:
    """A step that stays on an object, provided that it is of this type."""

    discriminator: str
    tag: str

    def __str__(self):
        return f"<{self.tag}>"


def is_attribute(step):
    return isinstance(step, str) and step not in _ENTRIES


def shapes_within(shape, entries, path=(), above=()):
    """Each (path, shape), parents first. A shape that contains itself is entered once more, and no further."""
    if above.count(shape) > 1:
        return
    yield path, shape
    children = [(Variant(shape.discriminator, tag), variant) for tag, variant in shape.variants.items()]
    if shape.items:
        children += [(entry, shape.items) for entry in entries]
    for step, child in [*children, *shape.properties.items()]:
        yield from shapes_within(child, entries, (*path, step), (*above, shape))


def found_at(value, path, keys=()):
    """Each (keys, value) at `path`, where `keys` are the names and indexes that lead to it."""
    if not path:
        yield keys, value
        return
    step, rest = path[0], path[1:]
    if isinstance(step, Variant):
        if isinstance(value, dict) and value.get(step.discriminator) == step.tag:
            yield from found_at(value, rest, keys)
    elif step in _ENTRIES:
        if isinstance(value, list):
            indexes = range(len(value))[_ENTRIES[step]]
            for index in indexes:
                yield from found_at(value[index], rest, (*keys, index))
    elif isinstance(value, dict) and step in value:
        yield from found_at(value[step], rest, (*keys, step))


def spelt(path):
    """As in `body.place<FieldedAddress>.subUnit[*]`."""
    return "".join(f".{step}" if is_attribute(step) else str(step) for step in path).removeprefix(".")

"""Making a value that fits a Shape, or completing one. Generated requests get their made-up values from here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from conformance.contract.model import Shape
from conformance.fuzz.texts import PLAIN
from conformance.jsondata import ABSENT, Json, JsonObject, token, value_at


def required_attributes(shape: Shape, depth: int) -> list[str]:
    """The attributes that the contract demands, at any depth."""
    return [name for name in shape.required if name in shape.properties]


@dataclass(frozen=True)
class Filler:
    """One walk over a Shape. The fields are its policy, and their defaults give the least that the contract allows.

    Example:
        every_attribute = Filler(lambda shape, depth: list(shape.properties), text=numbered_texts(), entries=2)
        every_attribute.fill(contact_shape)                   # a new contact
        every_attribute.fill(contact_shape, {"name": "Ada"})  # Ada, with all that she lacked
    """

    attributes: Callable[[Shape, int], Sequence[str]] = required_attributes
    """Chooses the attributes that an object gets, given its shape and the number of objects and lists around it."""
    text: Callable[[], str] = lambda: PLAIN
    """Gives the text for each new value."""
    date_time: str | None = None
    """The value for each new `date-time`."""
    entries: int = 0
    """How many entries of a list are completed, or made if it has fewer. Any further ones stay as they are."""
    chooses_types: bool = False
    """Whether a new object takes the first of its shape's variants, and names its type in `@type`."""
    starts_minimal: bool = False
    """Whether a new object starts as its `plain_value`, so that it has what is required whatever is chosen."""

    def fill(self, shape: Shape, value: Json = ABSENT, known: Json = ABSENT) -> Json:
        """`value`, completed by this policy, or a new value if there is none. The arguments are not changed.

        `known` has the same shape, and holds real values, such as those that the Seller gave. Whatever it has and
        `value` lacks is taken from it, even an attribute that the policy would not choose.
        """
        return self._fill(shape, value, known, depth=0)

    def _fill(self, shape: Shape, value: Json, known: Json, depth: int) -> Json:
        type_name = None
        if value is ABSENT and known is not ABSENT and known != []:
            value = known
        elif value is ABSENT:
            if self.chooses_types:
                type_name, shape = first_variant(shape)
            value = self._start(shape)

        variant = shape.variant_for(value)
        if variant is None:
            return value
        if variant.items and isinstance(value, list):
            return self._fill_list(variant.items, value, known, depth)
        if isinstance(value, dict):
            return self._fill_object(variant, value, known, depth, type_name)
        return value

    def _start(self, shape: Shape) -> Json:
        """A new value, before any attributes or entries are added to it."""
        if self.starts_minimal:
            return plain_value(shape, self.text())
        if shape.items:
            return []
        if shape.properties:
            return {}
        if self.date_time and shape.constraints.get("format") == "date-time":
            return self.date_time
        return _simple_value(shape, self.text())

    def _fill_list(self, entry_shape: Shape, entries: list[Json], known: Json, depth: int) -> list[Json]:
        completed = []
        for index in range(self.entries):
            entry = value_at(entries, token(index))
            completed.append(self._fill(entry_shape, entry, value_at(known, token(index)), depth + 1))
        return completed + entries[self.entries :]

    def _fill_object(
        self, shape: Shape, value: JsonObject, known: Json, depth: int, type_name: str | None
    ) -> JsonObject:
        if not isinstance(known, dict):
            known = {}
        names = self.attributes(shape, depth)
        if value or known:
            wanted = {*names, *value, *known}
            names = [name for name in shape.properties if name in wanted]

        completed = dict(value)
        for name in names:
            if name == "@type" and type_name is not None:
                completed[name] = type_name
            else:
                child = shape.properties[name]
                completed[name] = self._fill(child, value.get(name, ABSENT), known.get(name, ABSENT), depth + 1)
        return completed


_MINIMAL = Filler()


def plain_value(shape: Shape, text: str = PLAIN) -> Json:
    """`text` if the shape takes any text, and otherwise the least value that fits it."""
    if shape.properties:
        return _MINIMAL.fill(shape)
    return _simple_value(shape, text)


def _simple_value(shape: Shape, text: str) -> Json:
    """A value that holds no others."""
    if allowed := shape.constraints.get("enum"):
        return allowed[0]
    if shape.type == "string":
        return "x" * shape.constraints.get("minLength", 1) if shape.constraints else text
    if shape.type == "array":
        return []
    if shape.type == "object":
        return {}
    if shape.type == "boolean":
        return True
    return 1


def first_variant(shape: Shape) -> tuple[str, Shape]:
    """The `@type` and the shape of the first variant, or of the shape itself if it has none."""
    return next(iter(shape.variants.items()), (shape.name, shape))


def put(shape: Shape, holder: Json, path: Sequence[str], value: Json) -> None:
    """Set `value` at `path` within `holder`. Objects and lists that are missing on the way are made, minimal."""
    for step in path[:-1]:
        shape = shape.variant_for(holder) or shape
        if isinstance(holder, list):
            shape = shape.items or Shape()
            if not holder:
                holder.append(plain_value(shape))
            holder = holder[int(step)]
        else:
            shape = shape.properties[step]
            if step not in holder:
                holder[step] = plain_value(shape)
            holder = holder[step]
    if isinstance(holder, list):
        holder[:] = [value]
    else:
        holder[path[-1]] = value

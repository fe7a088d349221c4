"""Schemas that build on each other: the parts of an `allOf`, and the members that a discriminator chooses from."""

from conformance.consistency.structure import listed, mapping
from conformance.consistency.tree import Tree
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject, steps, value_at

UNREACHED: JsonObject = {}


def tag_of(schema: JsonObject) -> str | None:
    declared = schema.get("discriminator")
    tag = declared.get("propertyName") if isinstance(declared, dict) else declared
    return tag if isinstance(tag, str) else None


def choices_of(schema: JsonObject) -> list[Json]:
    return listed(schema.get("oneOf")) + listed(schema.get("anyOf"))


class Families:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self._members: dict[int, dict[str, JsonObject]] = {}
        self._outlines: dict[tuple[int, ...], list[JsonObject]] = {}

    def parts(self, *schemas: Json, with_choices: bool = False) -> list[JsonObject]:
        """All that applies to the same value; `with_choices`, all that may."""
        found: dict[int, JsonObject] = {}
        pending = list(schemas)
        while pending:
            part = pending.pop()
            if isinstance(part, dict) and part and id(part) not in found:
                found[id(part)] = part
                pending += [self.tree.reached(part), *listed(part.get("allOf"))]
                if with_choices:
                    pending += [*choices_of(part), *(self.members(part).values() if tag_of(part) else ())]
        return list(found.values())

    def outline(self, schemas: list[Json]) -> list[JsonObject]:
        key = tuple(map(id, schemas))
        if key not in self._outlines:
            self._outlines[key] = self.parts(*schemas, with_choices=True)
        return self._outlines[key]

    def marked(self, schema: JsonObject, *marks: str) -> set[str]:
        """The attributes that are `readOnly`, or `writeOnly`."""
        return {
            name
            for part in self.parts(schema)
            for name, child in mapping(part.get("properties")).items()
            if any(each.get(mark) is True for each in self.parts(child) for mark in marks)
        }

    def _named(self, beside: JsonObject) -> JsonObject:
        document = self.tree.document_of(beside)
        return mapping(value_at(document, "/components/schemas") or value_at(document, "/definitions"))

    def mapped(self, target: str, base: JsonObject) -> JsonObject:
        """An entry of a discriminator's `mapping`: a schema's name, or a reference."""
        named = self._named(base).get(target)
        return named if isinstance(named, dict) else self.tree.lookup(target, base)

    def members(self, base: JsonObject) -> dict[str, JsonObject]:
        """By the value that selects each. A member that cannot be reached is UNREACHED."""
        if id(base) not in self._members:
            if choices := choices_of(base):
                implied = {self._name_of(each): each for each in map(self.tree.reached, choices) if each}
            else:
                named = self._named(base).items()
                implied = {name: each for name, each in named if any(part is base for part in self.parts(each))}
            aliased = {str(each.get("x-discriminator-value", name)): each for name, each in implied.items()}
            stated = mapping(mapping(base.get("discriminator")).get("mapping"))
            self._members[id(base)] = aliased | {tag: self._reached(each, base) for tag, each in stated.items()}
        return self._members[id(base)]

    def _reached(self, target: Json, base: JsonObject) -> JsonObject:
        try:
            return self.mapped(str(target), base)
        except InputError:
            return UNREACHED

    def _name_of(self, schema: JsonObject) -> str:
        place = self.tree.place(schema)
        return steps(place.pointer)[-1] if place.pointer else self.tree.file_of(schema).stem

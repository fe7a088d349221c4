"""Schemas that build on each other: the parts of an `allOf`, and the members that a discriminator chooses from."""

from conformance.consistency.structure import listed, mapping
from conformance.consistency.tree import Tree
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject, steps, value_at

UNREACHED: JsonObject = {}
"""Stands for a member of a family whose reference is broken or remote. It is recognised by identity."""


def tag_of(schema: JsonObject) -> str | None:
    """The name of the schema's discriminator, such as `@type`, if it has one."""
    discriminator = schema.get("discriminator")
    tag = discriminator.get("propertyName") if isinstance(discriminator, dict) else discriminator
    return tag if isinstance(tag, str) else None


def choices_of(schema: JsonObject) -> list[Json]:
    """The branches of the schema's `oneOf` and `anyOf`."""
    return listed(schema.get("oneOf")) + listed(schema.get("anyOf"))


def discriminator_mapping(schema: JsonObject) -> JsonObject:
    """The `mapping` of the schema's discriminator: from each value to a schema's name or a reference."""
    discriminator = mapping(schema.get("discriminator"))
    return mapping(discriminator.get("mapping"))


class Families:
    """Finds the parts and the members of the schemas in a tree. It bears with broken references and circles."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self._members: dict[int, dict[str, JsonObject]] = {}
        self._outlines: dict[tuple[int, ...], list[JsonObject]] = {}

    def parts(self, *schemas: Json, with_choices: bool = False) -> list[JsonObject]:
        """The schemas, with all that they include by `$ref` and `allOf`.

        `with_choices` adds those that only may apply: the branches of a choice, and the members of a family.
        """
        parts_by_id: dict[int, JsonObject] = {}
        pending = list(schemas)
        while pending:
            part = pending.pop()
            if not isinstance(part, dict) or not part or id(part) in parts_by_id:
                continue
            parts_by_id[id(part)] = part
            pending.append(self.tree.reached(part))
            pending += listed(part.get("allOf"))
            if with_choices:
                pending += choices_of(part)
                if tag_of(part):
                    pending += self.members(part).values()
        return list(parts_by_id.values())

    def outline(self, schemas: list[Json]) -> list[JsonObject]:
        """Every schema that may apply to a value of `schemas`: their `parts` with choices, worked out once."""
        key = tuple(map(id, schemas))
        if key not in self._outlines:
            self._outlines[key] = self.parts(*schemas, with_choices=True)
        return self._outlines[key]

    def marked(self, schema: JsonObject, *marks: str) -> set[str]:
        """The names of the schema's attributes that have one of `marks`, which are `readOnly` or `writeOnly`."""
        names = set()
        for part in self.parts(schema):
            for name, attribute in mapping(part.get("properties")).items():
                if any(self._has_mark(attribute, mark) for mark in marks):
                    names.add(name)
        return names

    def _has_mark(self, schema: Json, mark: str) -> bool:
        return any(part.get(mark) is True for part in self.parts(schema))

    def mapped(self, target: str, base: JsonObject) -> JsonObject:
        """The schema for an entry of a discriminator's `mapping`, which is a schema's name or a reference."""
        named = self._named_schemas(base).get(target)
        return named if isinstance(named, dict) else self.tree.lookup(target, base)

    def members(self, base: JsonObject) -> dict[str, JsonObject]:
        """The schemas that the discriminator of `base` selects, by its value. One out of reach is UNREACHED."""
        if id(base) not in self._members:
            self._members[id(base)] = self._find_members(base)
        return self._members[id(base)]

    def _find_members(self, base: JsonObject) -> dict[str, JsonObject]:
        members = {}
        for name, schema in self._implied_members(base).items():
            members[str(schema.get("x-discriminator-value", name))] = schema
        for tag, target in discriminator_mapping(base).items():
            try:
                members[tag] = self.mapped(str(target), base)
            except InputError:
                members[tag] = UNREACHED
        return members

    def _implied_members(self, base: JsonObject) -> dict[str, JsonObject]:
        """The members that need no `mapping`, by name: the branches of `base`, or else the schemas that extend it."""
        choices = choices_of(base)
        if choices:
            branches = [self.tree.reached(choice) for choice in choices]
            return {self._name_of(branch): branch for branch in branches if branch}
        return {name: schema for name, schema in self._named_schemas(base).items() if self._extends(schema, base)}

    def _extends(self, schema: Json, base: JsonObject) -> bool:
        return any(part is base for part in self.parts(schema))

    def _named_schemas(self, beside: JsonObject) -> JsonObject:
        """The component schemas of the file in which `beside` stands."""
        document = self.tree.document_of(beside)
        return mapping(value_at(document, "/components/schemas") or value_at(document, "/definitions"))

    def _name_of(self, schema: JsonObject) -> str:
        """The key under which a schema stands, or the stem of its file if it is the whole file."""
        place = self.tree.place(schema)
        return steps(place.pointer)[-1] if place.pointer else self.tree.file_of(schema).stem

"""Turning schemas into shapes: references are followed, `allOf` is merged, and a family becomes a choice.

A family is a schema with a discriminator (the parent), and the schemas that its values select (the members). The
discriminator often sits on the base schema that the members extend. Left so, a validator would check the base alone,
and a generator would never make one of the members.

Schemas are told apart by `id()`: two that read the same are still two schemas, and one may contain itself.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from conformance.contract import keywords
from conformance.contract.model import Shape
from conformance.contract.references import References
from conformance.jsondata import Json, JsonObject

_MAX_SHAPES = 200_000
_CHOICES = ("oneOf", "anyOf")
_WRAPPER_KEYWORDS = {"allOf", "readOnly", "writeOnly", "description", "title", "default", "deprecated"}
"""OpenAPI 3.0 wraps a reference in an `allOf` of one, in order to put these beside it."""


class Expander:
    """Makes the shapes of one document's schemas. A schema that is met twice gives the same shape."""

    def __init__(
        self, references: References, extra_variants: dict[str, Shape] | None = None, *, lenient: bool = False
    ) -> None:
        """`extra_variants` are types that the parties have agreed on, by the discriminator value that selects each.

        With `lenient`, an entry of `properties` that is not a schema is left out, and is not an error.
        """
        self._lenient = lenient
        self._references = references
        self._extra_variants = extra_variants or {}
        self._shapes: dict[tuple[int, ...], Shape] = {}
        self._unfilled: deque[tuple[Shape, list[JsonObject]]] = deque()
        self._known_parts: dict[int, list[JsonObject]] = {}
        self._known_members: dict[int, dict[str, JsonObject]] = {}
        self.left_out: set[str] = set()
        """What the schemas say that no shape can hold."""

    def shape(self, *schemas: JsonObject) -> Shape:
        """The shape of a value that must fit all of `schemas`."""
        root = self._shape(*schemas)
        # A queue and not recursion, since a chain of references may be longer than Python's stack.
        while self._unfilled:
            shape, nodes = self._unfilled.popleft()
            self._fill(shape, nodes)
        return root

    def _shape(self, *schemas: Json) -> Shape:
        """The one shape for these schemas. A new one is empty, and waits in the queue to be filled."""
        nodes = _distinct([node for schema in schemas for node in self._unwrap(schema)])
        key = tuple(map(id, nodes))
        if key not in self._shapes:
            if len(self._shapes) > _MAX_SHAPES:
                raise RecursionError
            reference = keywords.as_object(schemas[0]).get("$ref", "")
            self._shapes[key] = Shape(name=reference.rpartition("/")[2])
            self._unfilled.append((self._shapes[key], nodes))
        return self._shapes[key]

    def _fill(self, shape: Shape, nodes: list[JsonObject]) -> None:
        parent = next((node for node in nodes if self._members(node)), None)
        if parent:
            self._fill_family(shape, parent)
            for node in nodes:
                keywords.merge_notes(shape, node)
        else:
            self._merge(shape, _distinct([part for node in nodes for part in self._parts(node)]))
            self._fix_discriminator_value(shape, nodes[0])
            self._keep_subtypes(shape, nodes[0])

    # References and allOf

    def _unwrap(self, written: Json) -> list[JsonObject]:
        """The schema that a reference or a wrapper stands for, followed by those around it that add something."""
        schema = keywords.as_object(written)
        if "$ref" in schema:
            self._references.follow(schema)  # refuses a circle
            target = self._references.lookup(schema["$ref"], schema)
            nodes = self._unwrap(target) if "$ref" in target else [target]
            return [*nodes, schema] if self._adds_to_its_reference(schema) else nodes
        is_wrapper = len(schema.get("allOf") or ()) == 1 and set(schema) <= _WRAPPER_KEYWORDS
        if is_wrapper and not self._is_named(schema):
            nodes = self._unwrap(schema["allOf"][0])
            return [*nodes, schema] if keywords.has_notes(schema) else nodes
        return [schema]

    def _adds_to_its_reference(self, schema: JsonObject) -> bool:
        if keywords.has_notes(schema):
            return True
        if not self._siblings_apply(schema):
            return False
        constraining_keywords = set(schema) - _WRAPPER_KEYWORDS - {"$ref", "summary"}
        return bool(constraining_keywords) or "allOf" in schema

    def _siblings_apply(self, schema: JsonObject) -> bool:
        return keywords.applies_siblings(self._references.document_of(schema))

    def _parts(self, node: JsonObject) -> list[JsonObject]:
        """All that `node` includes through `allOf`, at any depth, and last `node` itself."""
        if id(node) in self._known_parts:
            return self._known_parts[id(node)]
        if "$ref" in node and not self._siblings_apply(node):
            parts = [{keyword: node[keyword] for keyword in keywords.NOTES if keyword in node}]
        else:
            parts = []
            for entry in node.get("allOf") or ():
                for included in self._unwrap(entry):
                    parts += self._parts(included)
            parts = _distinct([*parts, node])
        self._known_parts[id(node)] = parts
        return parts

    def _named_schemas(self, beside: JsonObject) -> dict[str, JsonObject]:
        """The component schemas of the file in which `beside` stands."""
        document = self._references.document_of(beside)
        return document.get("definitions") or document.get("components", {}).get("schemas") or {}

    def _is_named(self, schema: JsonObject) -> bool:
        return _is_among(schema, self._named_schemas(schema).values())

    # Families

    def _members(self, parent: JsonObject) -> dict[str, JsonObject]:
        """The schemas that the discriminator of `parent` selects, by its value. Empty if it has none."""
        if "discriminator" not in parent:
            return {}
        if id(parent) not in self._known_members:
            self._known_members[id(parent)] = self._find_members(parent)
        return self._known_members[id(parent)]

    def _find_members(self, parent: JsonObject) -> dict[str, JsonObject]:
        named_schemas = self._named_schemas(parent)
        discriminator = parent["discriminator"]
        mapping = discriminator.get("mapping", {}) if isinstance(discriminator, dict) else {}
        members = {}
        for tag, name_or_reference in mapping.items():
            target = named_schemas.get(name_or_reference) or self._references.lookup(name_or_reference, parent)
            members[tag] = self._references.follow(target)

        # A member that the mapping leaves out is selected by its own name.
        branches = [self._references.follow(branch) for branch in parent.get("oneOf") or parent.get("anyOf") or ()]
        for name, node in named_schemas.items():
            is_member = _is_among(node, branches) if branches else _is_among(parent, self._parts(node))
            if is_member and not _is_among(node, members.values()):
                members[name] = node
        return {tag: node for tag, node in members.items() if node is not parent}

    def _fill_family(self, shape: Shape, parent: JsonObject) -> None:
        members = self._members(parent)
        shape.type = "object"
        shape.discriminator = _discriminator_name(parent)
        shape.variants = {tag: self._shape(member) for tag, member in members.items()}
        for keyword in _CHOICES:
            if keyword in parent:
                shape.applied["allOf"] = self._without_members(parent, keyword)
                return
        for tag, extra in self._extra_variants.items():
            shape.variants[tag] = self._as_member(extra, tag, parent)

    def _without_members(self, parent: JsonObject, keyword: str) -> Shape:
        """What a `oneOf` or `anyOf` family says besides its members: its own keywords, and its other branches."""
        members = self._members(parent).values()
        untagged = [branch for branch in parent[keyword] if not _is_among(self._references.follow(branch), members)]
        included_parts = self._parts(parent)[:-1]
        remainder = Shape()
        self._merge(remainder, [*included_parts, parent | {keyword: untagged, "discriminator": None}])
        return remainder

    def _as_member(self, extra: Shape, tag: str, parent: JsonObject) -> Shape:
        """An agreed extra type, with all that it would inherit from `parent`."""
        base = Shape()
        self._merge(base, self._parts(parent))
        return replace(
            extra,
            type="object",
            properties=base.properties | extra.properties | {_discriminator_name(parent): _string_among([tag])},
            required=list(dict.fromkeys(base.required + extra.required)),
            read_only=base.read_only | extra.read_only,
        )

    def _fix_discriminator_value(self, shape: Shape, node: JsonObject) -> None:
        """In a member of a family, let the discriminator take only the values that select that member."""
        for parent in self._parts(node):
            tags = [tag for tag, member in self._members(parent).items() if member is node]
            if tags:
                shape.properties[_discriminator_name(parent)] = _string_among(tags)

    def _keep_subtypes(self, shape: Shape, node: JsonObject) -> None:
        """Note the family within an unnamed `allOf`, as is written to add `nullable`. Any member may stand there."""
        if not node.get("allOf") or self._is_named(node):
            return
        for entry in node["allOf"]:
            included = self._unwrap(entry)[0]
            if self._members(included) and included.keys().isdisjoint(_CHOICES):
                shape.applied["subtypes"] = self._shape(included)

    # Merging

    def _merge(self, shape: Shape, parts: list[JsonObject]) -> None:
        """Fill `shape` so that it asks all that `parts` ask."""
        schemas_by_attribute: dict[str, list[Json]] = {}
        schemas_by_label: dict[str, list[Json]] = {}
        for part in parts:
            keywords.merge_constraints(shape, part)
            keywords.merge_notes(shape, part)
            self.left_out |= keywords.NOT_MODELLED & part.keys()
            for name, schema in (part.get("properties") or {}).items():
                if isinstance(schema, dict | bool | None):
                    schemas_by_attribute.setdefault(name, []).append(schema)
                    self._mark_read_or_write_only(shape, name, schema)
                elif self._lenient:
                    self.left_out.add(f"`{name}` under `properties`, which is not a schema")
                else:
                    raise TypeError(f"`{name}` under `properties` is not a schema")
            self._merge_additional(shape, part.get("additionalProperties"))
            for label, schema in keywords.applied_schemas(part):
                schemas_by_label.setdefault(label, []).append(schema)
            self._merge_choices(shape, part)
        shape.properties = {name: self._shape(*schemas) for name, schemas in schemas_by_attribute.items()}
        shape.applied |= {label: self._shape(*schemas) for label, schemas in schemas_by_label.items()}
        item_schemas = [part["items"] for part in parts if isinstance(part.get("items"), dict | bool)]
        if item_schemas:
            shape.items = self._shape(*item_schemas)

    def _mark_read_or_write_only(self, shape: Shape, name: str, schema: Json) -> None:
        """The mark may stand beside a reference, or on its target."""
        for node in (keywords.as_object(schema), *self._unwrap(schema)):
            if node.get("readOnly"):
                shape.read_only.add(name)
            if node.get("writeOnly"):
                shape.write_only.add(name)

    def _merge_additional(self, shape: Shape, additional: Json) -> None:
        if additional is False:
            shape.additional = False
        elif additional not in (None, True, {}):
            shape.additional = self._shape(additional)

    def _merge_choices(self, shape: Shape, part: JsonObject) -> None:
        for keyword in _CHOICES:
            if part.get(keyword):
                self._add_combination(shape, keyword, part[keyword])
        if "not" in part:
            self._add_combination(shape, "not", [part["not"]])

    def _add_combination(self, shape: Shape, keyword: str, branches: list[Json]) -> None:
        # A shape has room for one of each keyword. An earlier one moves to `applied`, for `spec diff` to compare.
        if keyword in shape.combinations:
            earlier = Shape(combinations={keyword: shape.combinations[keyword]})
            shape.applied[f"allOf {len(shape.applied) + 1}"] = earlier
        shape.combinations[keyword] = [self._shape(branch) for branch in branches]


def _distinct(nodes: list[JsonObject]) -> list[JsonObject]:
    return list({id(node): node for node in nodes}.values())


def _is_among(node: JsonObject, candidates: Iterable[JsonObject]) -> bool:
    return any(node is candidate for candidate in candidates)


def _discriminator_name(parent: JsonObject) -> str:
    """OpenAPI 3 writes it in `propertyName`, and Swagger 2 by itself."""
    discriminator = parent["discriminator"]
    return str(discriminator["propertyName"] if isinstance(discriminator, dict) else discriminator)


def _string_among(values: list[str]) -> Shape:
    return Shape(type="string", constraints={"enum": values})

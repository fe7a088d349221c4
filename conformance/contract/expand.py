"""Schemas to shapes: `allOf` is merged, and a discriminator's family becomes a choice keyed on its value.

A discriminator often sits on the base schema that the types extend. Left so, a validator checks
the base alone, and a generator never makes one of the types.
"""

from collections import deque
from dataclasses import replace

from conformance.contract import keywords
from conformance.contract.model import Shape
from conformance.contract.references import References
from conformance.jsondata import Json, JsonObject

_MAX_SHAPES = 200_000
_CHOICES = ("oneOf", "anyOf")
_WRAPPER = {"allOf", "readOnly", "writeOnly", "description", "title", "default", "deprecated"}


class Expander:
    def __init__(
        self, references: References, extra_variants: dict[str, Shape] | None = None, *, lenient: bool = False
    ) -> None:
        """`lenient`: an attribute that has no schema is left out, and is no error."""
        self._lenient = lenient
        self._references = references
        self._extra_variants = extra_variants or {}
        self._shapes: dict[tuple[int, ...], Shape] = {}
        self._unfilled: deque[tuple[Shape, list[JsonObject]]] = deque()
        self._known_parts: dict[int, list[JsonObject]] = {}
        self._known_members: dict[int, dict[str, JsonObject]] = {}
        self.left_out: set[str] = set()
        """What was met, and no shape can hold."""

    def shape(self, *schemas: JsonObject) -> Shape:
        """The shape of a value that must fit all of `schemas`."""
        root = self._shape(*schemas)
        # A queue, since a chain of references may be longer than Python's stack.
        while self._unfilled:
            shape, nodes = self._unfilled.popleft()
            if family := next((node for node in nodes if self._members(node)), None):
                self._expand(shape, family)
                for node in nodes:
                    keywords.merge_notes(shape, node)
            else:
                self._merge(shape, _distinct([part for node in nodes for part in self._parts(node)]))
                self._pin_tag(shape, nodes[0])
                self._keep_subtypes(shape, nodes[0])
        return root

    def _keep_subtypes(self, shape: Shape, node: JsonObject) -> None:
        """An unnamed `allOf` around a family, as with `nullable`, still carries any of its types."""
        if not node.get("allOf") or _among(node, list(self._named_schemas(node).values())):
            return
        for part in node["allOf"]:
            inner = self._unwrap(keywords.as_object(part))[0]
            if self._members(inner) and not inner.keys() & set(_CHOICES):
                shape.applied["subtypes"] = self._shape(inner)

    def _shape(self, *schemas: Json) -> Shape:
        nodes = _distinct([node for schema in schemas for node in self._unwrap(keywords.as_object(schema))])
        key = tuple(map(id, nodes))
        if key not in self._shapes:
            if len(self._shapes) > _MAX_SHAPES:
                raise RecursionError
            reference = keywords.as_object(schemas[0]).get("$ref", "")
            self._shapes[key] = Shape(name=reference.rpartition("/")[2])
            self._unfilled.append((self._shapes[key], nodes))
        return self._shapes[key]

    def _unwrap(self, schema: JsonObject) -> list[JsonObject]:
        """The schema that is meant, then those around it that add something."""
        if "$ref" in schema:
            self._references.follow(schema)  # refuses a circle
            inner = self._references.lookup(schema["$ref"], schema)
            own = self._unwrap(inner) if "$ref" in inner else [inner]
            return own + [schema] * self._adds_to_its_reference(schema)
        # OpenAPI 3.0 wraps a reference in an allOf of one to put readOnly or prose beside it.
        is_wrapper = len(schema.get("allOf") or ()) == 1 and set(schema) <= _WRAPPER
        if is_wrapper and not _among(schema, list(self._named_schemas(schema).values())):
            return self._unwrap(keywords.as_object(schema["allOf"][0])) + [schema] * keywords.has_notes(schema)
        return [schema]

    def _adds_to_its_reference(self, schema: JsonObject) -> bool:
        return keywords.has_notes(schema) or (
            self._siblings_apply(schema) and bool(set(schema) - _WRAPPER - {"$ref", "summary"} or "allOf" in schema)
        )

    def _siblings_apply(self, schema: JsonObject) -> bool:
        return keywords.applies_siblings(self._references.document_of(schema))

    def _parts(self, node: JsonObject) -> list[JsonObject]:
        if id(node) not in self._known_parts:
            if "$ref" in node and not self._siblings_apply(node):
                parts = [{name: node[name] for name in keywords.NOTES if name in node}]
            else:
                inner = [each for part in node.get("allOf") or () for each in self._unwrap(keywords.as_object(part))]
                parts = _distinct([*(part for each in inner for part in self._parts(each)), node])
            self._known_parts[id(node)] = parts
        return self._known_parts[id(node)]

    def _named_schemas(self, beside: JsonObject) -> dict[str, JsonObject]:
        document = self._references.document_of(beside)
        return document.get("definitions") or document.get("components", {}).get("schemas") or {}

    def _members(self, parent: JsonObject) -> dict[str, JsonObject]:
        if "discriminator" not in parent:
            return {}
        if id(parent) not in self._known_members:
            self._known_members[id(parent)] = self._find_members(parent)
        return self._known_members[id(parent)]

    def _find_members(self, parent: JsonObject) -> dict[str, JsonObject]:
        named = self._named_schemas(parent)
        mapping = parent["discriminator"].get("mapping", {}) if isinstance(parent["discriminator"], dict) else {}
        members = {
            tag: self._references.follow(named.get(target) or self._references.lookup(target, parent))
            for tag, target in mapping.items()
        }
        choices = [self._references.follow(choice) for choice in parent.get("oneOf") or parent.get("anyOf") or ()]
        for name, node in named.items():
            related = _among(node, choices) if choices else _among(parent, self._parts(node))
            if related and not _among(node, list(members.values())):
                members[name] = node
        return {tag: node for tag, node in members.items() if node is not parent}

    def _expand(self, shape: Shape, parent: JsonObject) -> None:
        shape.type = "object"
        shape.discriminator = _discriminator(parent)
        shape.variants = {tag: self._shape(node) for tag, node in self._members(parent).items()}
        if keyword := next((each for each in _CHOICES if each in parent), None):
            members = list(self._members(parent).values())
            untagged = [each for each in parent[keyword] if not _among(self._references.follow(each), members)]
            common = shape.applied["allOf"] = Shape()
            self._merge(common, [*self._parts(parent)[:-1], parent | {keyword: untagged, "discriminator": None}])
            return
        for tag, extra in self._extra_variants.items():
            common = Shape()
            self._merge(common, self._parts(parent))
            shape.variants[tag] = replace(
                extra,
                type="object",
                properties=common.properties | extra.properties | {shape.discriminator: _only(tag)},
                required=list(dict.fromkeys(common.required + extra.required)),
                read_only=common.read_only | extra.read_only,
            )

    def _pin_tag(self, shape: Shape, node: JsonObject) -> None:
        for parent in self._parts(node):
            if tags := [tag for tag, member in self._members(parent).items() if member is node]:
                shape.properties[_discriminator(parent)] = _only(*tags)

    def _merge(self, shape: Shape, parts: list[JsonObject]) -> None:
        properties: dict[str, list[Json]] = {}
        applied: dict[str, list[Json]] = {}
        for part in parts:
            keywords.merge_constraints(shape, part)
            keywords.merge_notes(shape, part)
            self.left_out |= keywords.NOT_MODELLED & part.keys()
            for name, schema in (part.get("properties") or {}).items():
                if not isinstance(schema, dict | bool | None):
                    if not self._lenient:
                        raise TypeError(f"`{name}` under `properties` is not a schema")
                    self.left_out.add(f"`{name}` under `properties`, which is not a schema")
                    continue
                properties.setdefault(name, []).append(schema)
                said = [keywords.as_object(schema), *self._unwrap(keywords.as_object(schema))]
                shape.read_only |= {name for each in said if each.get("readOnly")}
                shape.write_only |= {name for each in said if each.get("writeOnly")}
            additional = part.get("additionalProperties")
            if additional not in (None, True, {}):
                shape.additional = additional and self._shape(additional)
            for label, schema in keywords.applied_schemas(part):
                applied.setdefault(label, []).append(schema)
            self._merge_choices(shape, part)
        shape.properties = {name: self._shape(*schemas) for name, schemas in properties.items()}
        shape.applied |= {label: self._shape(*schemas) for label, schemas in applied.items()}
        if items := [part["items"] for part in parts if isinstance(part.get("items"), dict | bool)]:
            shape.items = self._shape(*items)

    def _merge_choices(self, shape: Shape, part: JsonObject) -> None:
        for keyword in (*_CHOICES, "not"):
            if choices := [part["not"]] if keyword == "not" and "not" in part else part.get(keyword):
                if keyword in shape.combinations:
                    earlier = Shape(combinations={keyword: shape.combinations[keyword]})
                    shape.applied[f"allOf {len(shape.applied) + 1}"] = earlier
                shape.combinations[keyword] = [self._shape(choice) for choice in choices]


def _distinct(nodes: list[JsonObject]) -> list[JsonObject]:
    return list({id(node): node for node in nodes}.values())


def _discriminator(parent: JsonObject) -> str:
    declared = parent["discriminator"]
    return str(declared["propertyName"] if isinstance(declared, dict) else declared)


def _among(node: JsonObject, nodes: list[JsonObject]) -> bool:
    return any(node is each for each in nodes)


def _only(*tags: str) -> Shape:
    return Shape(type="string", constraints={"enum": list(tags)})

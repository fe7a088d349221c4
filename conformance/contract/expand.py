"""Schemas to shapes: `allOf` is merged, and a discriminator's family becomes a choice keyed on its value.

A discriminator often sits on the base schema that the types extend. Left so, a validator checks
the base alone, and a generator never makes one of the types.
"""

from collections.abc import Iterator
from dataclasses import replace

from conformance.contract.model import Shape
from conformance.contract.references import References
from conformance.jsondata import JsonObject

_LOWER_BOUNDS = ("minLength", "minItems", "minProperties", "minimum")
_UPPER_BOUNDS = ("maxLength", "maxItems", "maxProperties", "maximum")
_OTHER_CONSTRAINTS = ("format", "pattern", "multipleOf", "uniqueItems", "nullable")


class Expander:
    def __init__(self, references: References, extra_variants: dict[str, Shape] | None = None) -> None:
        self._references = references
        self._extra_variants = extra_variants or {}
        self._shapes: dict[tuple[int, ...], Shape] = {}

    def shape(self, *schemas: JsonObject) -> Shape:
        """The shape of a value that must fit all of `schemas`."""
        nodes = [self._unwrap(schema) for schema in schemas]
        key = tuple(map(id, nodes))
        if key not in self._shapes:
            shape = self._shapes[key] = Shape()
            family = next((node for node in nodes if self._members(node)), None)
            if family is None:
                self._merge(shape, [part for node in nodes for part in self._parts(node)])
                self._pin_tag(shape, nodes[0])
            else:
                self._expand(shape, family)
        return self._shapes[key]

    def _unwrap(self, schema: JsonObject) -> JsonObject:
        # OpenAPI 3.0 wraps a reference in an allOf of one to put readOnly or prose beside it.
        if len(schema.get("allOf", ())) == 1 and set(schema) <= {"allOf", "readOnly", "description", "title"}:
            named = any(schema is each for each in self._named_schemas(schema).values())
            schema = schema if named else schema["allOf"][0]
        return self._references.follow(schema)

    def _parts(self, node: JsonObject) -> Iterator[JsonObject]:
        for part in node.get("allOf", ()):
            yield from self._parts(self._references.follow(part))
        yield node

    def _named_schemas(self, beside: JsonObject) -> dict[str, JsonObject]:
        document = self._references.document_of(beside)
        return document.get("definitions") or document.get("components", {}).get("schemas") or {}

    def _members(self, parent: JsonObject) -> dict[str, JsonObject]:
        if "discriminator" not in parent:
            return {}
        named = self._named_schemas(parent)
        mapping = parent["discriminator"].get("mapping", {}) if isinstance(parent["discriminator"], dict) else {}
        members = {
            tag: self._references.follow(named.get(target) or self._references.lookup(target, parent))
            for tag, target in mapping.items()
        }
        choices = [self._references.follow(choice) for choice in parent.get("oneOf") or parent.get("anyOf") or ()]
        for name, node in named.items():
            related = _among(node, choices) if choices else _among(parent, list(self._parts(node)))
            if related and not _among(node, list(members.values())):
                members[name] = node
        return {tag: node for tag, node in members.items() if node is not parent}

    def _expand(self, shape: Shape, parent: JsonObject) -> None:
        shape.type = "object"
        shape.discriminator = _discriminator(parent)
        shape.variants = {tag: self.shape(node) for tag, node in self._members(parent).items()}
        if "oneOf" in parent or "anyOf" in parent:
            return
        for tag, extra in self._extra_variants.items():
            common = Shape()
            self._merge(common, list(self._parts(parent)))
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
        properties: dict[str, list[JsonObject]] = {}
        for part in parts:
            _merge_constraints(shape, part)
            if isinstance(part.get("required"), list):
                shape.required += [name for name in part["required"] if name not in shape.required]
            for name, schema in part.get("properties", {}).items():
                properties.setdefault(name, []).append(schema)
                if schema.get("readOnly") or self._references.follow(schema).get("readOnly"):
                    shape.read_only.add(name)
            additional = part.get("additionalProperties", True)
            if additional not in (True, {}):
                shape.additional = additional and self.shape(additional)
            for keyword in ("oneOf", "anyOf", "not"):
                if keyword in part:
                    choices = [part["not"]] if keyword == "not" else part[keyword]
                    shape.combinations[keyword] = [self.shape(choice) for choice in choices]
        shape.properties = {name: self.shape(*schemas) for name, schemas in properties.items()}
        if items := [part["items"] for part in parts if "items" in part]:
            shape.items = self.shape(*items)


def _merge_constraints(shape: Shape, part: JsonObject) -> None:
    known = shape.constraints
    if isinstance(declared := part.get("type"), list):
        known |= {"nullable": True} if "null" in declared else {}
        others = [name for name in declared if name != "null"]
        declared = others[0] if len(others) == 1 else None
    shape.type = declared or shape.type
    known |= {name: part[name] for name in _OTHER_CONSTRAINTS if part.get(name)}
    for names, tighter in ((_LOWER_BOUNDS, max), (_UPPER_BOUNDS, min)):
        known |= {name: tighter(each[name] for each in (part, known) if name in each) for name in names if name in part}
    for exclusive, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if part.get(exclusive, False) is not False:
            known[exclusive] = part[bound] if part[exclusive] is True else part[exclusive]
    if values := [part["const"]] if "const" in part else part.get("enum"):
        known["enum"] = [value for value in values if value in known.get("enum", values)]


def _discriminator(parent: JsonObject) -> str:
    declared = parent["discriminator"]
    return str(declared["propertyName"] if isinstance(declared, dict) else declared)


def _among(node: JsonObject, nodes: list[JsonObject]) -> bool:
    return any(node is each for each in nodes)


def _only(*tags: str) -> Shape:
    return Shape(type="string", constraints={"enum": list(tags)})

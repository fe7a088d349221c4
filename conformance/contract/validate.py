"""Finding where a JSON value departs from a shape: wrong values, and undeclared or read-only attributes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import jsonschema_rs

from conformance.contract.model import Shape
from conformance.contract.problems import MAX_PROBLEMS, Kind, Problem, compiled, problems_by
from conformance.jsondata import Json, JsonObject, token, walk

__all__ = [
    "MAX_PROBLEMS",
    "Kind",
    "Problem",
    "Undeclared",
    "compiled",
    "from_text",
    "json_schema",
    "nulls_in",
    "problems",
    "problems_by",
    "read_only_attributes",
    "undeclared",
    "validator",
]


@dataclass(frozen=True)
class Undeclared:
    """An attribute that the shape of its object does not declare."""

    pointer: str
    name: str
    value: Json
    unused_names: list[str]
    """The declared attributes that the object lacks. This one may be a misspelling of one of them."""


def problems(shape: Shape, value: Json, *, first_only: bool = False) -> list[Problem]:
    """Each place where `value` does not fit `shape`.

    `first_only` is for large values, whose errors could otherwise fill the memory.
    """
    return problems_by(validator(shape), value, first_only=first_only)


@cache
def validator(shape: Shape) -> jsonschema_rs.Draft7Validator:
    return compiled(json_schema(shape))


def json_schema(root: Shape) -> JsonObject:
    """The shape as a JSON Schema of draft 7. Each shape within it is one entry of `definitions`."""
    writer = _SchemaWriter()
    return writer.reference(root) | {"definitions": writer.definitions}


class _SchemaWriter:
    """Writes shapes as JSON Schema definitions, each once, so that a cycle of shapes becomes a cycle of `$ref`s."""

    def __init__(self) -> None:
        self.definitions: JsonObject = {}
        self._names: dict[Shape, str] = {}

    def reference(self, shape: Shape) -> JsonObject:
        """A `$ref` to the shape's definition, which is written on first use."""
        if shape not in self._names:
            name = f"s{len(self._names)}"
            self._names[shape] = name
            self.definitions[name] = {}  # keeps the definitions in the order of their names
            self.definitions[name] = self._definition(shape)
        return {"$ref": f"#/definitions/{self._names[shape]}"}

    def _definition(self, shape: Shape) -> JsonObject:
        schema = dict(shape.constraints)
        if shape.type:
            is_nullable = schema.pop("nullable", False)
            schema["type"] = [shape.type, "null"] if is_nullable else shape.type
        if shape.discriminator:
            return schema | self._choice_by_tag(shape.discriminator, shape.variants)
        schema["properties"] = {name: self.reference(child) for name, child in shape.properties.items()}
        schema["required"] = shape.required
        if isinstance(shape.additional, bool):
            schema["additionalProperties"] = shape.additional
        else:
            schema["additionalProperties"] = self.reference(shape.additional)
        if shape.items:
            schema["items"] = self.reference(shape.items)
        for keyword, branches in shape.combinations.items():
            if keyword == "not":
                schema[keyword] = self.reference(branches[0])
            else:
                schema[keyword] = [self.reference(branch) for branch in branches]
        return schema

    def _choice_by_tag(self, tag: str, variants: dict[str, Shape]) -> JsonObject:
        """One if/then for each variant. Its errors name the failing attribute, where those of a `oneOf` would not."""
        cases = []
        for name, variant in variants.items():
            is_chosen = {"type": "object", "required": [tag], "properties": {tag: {"const": name}}}
            cases.append({"if": is_chosen, "then": self.reference(variant)})
        return {"required": [tag], "properties": {tag: {"enum": list(variants)}}, "allOf": cases}


def undeclared(shape: Shape, value: Json) -> Iterator[Undeclared]:
    """The undeclared attributes within `value`. Where a schema has `additionalProperties`, `problems` judges them."""
    for pointer, node, node_shape in shape.objects(value):
        declared = node_shape.properties
        if node_shape.additional is not True or node.keys() <= declared.keys():
            continue
        unused_names = [name for name in declared if name not in node]
        for name in node:
            if name not in declared:
                yield Undeclared(pointer + token(name), name, node[name], unused_names)


def nulls_in(extra: Undeclared) -> Iterator[Problem]:
    """A problem for each `null` within an undeclared attribute, which no schema looks into."""
    for pointer, value in walk(extra.value, extra.pointer):
        if value is None:
            yield Problem("null", pointer, "a value other than null", None)


def read_only_attributes(shape: Shape, value: Json) -> Iterator[Problem]:
    """A problem for each `readOnly` attribute within the body of a request."""
    for pointer, node, node_shape in shape.objects(value):
        for name in sorted(node_shape.read_only & node.keys()):
            yield Problem("read-only", pointer + token(name), "no such attribute in a request", node[name])


def from_text(shape: Shape, text: str) -> Json:
    """A header, a parameter or an unquoted YAML scalar as the type that its shape asks for, if it reads as one."""
    if shape.type == "boolean":
        return {"true": True, "false": False}.get(text.lower(), text)
    try:
        if shape.type == "integer":
            return int(text)
        if shape.type == "number":
            return float(text)
    except ValueError:
        pass
    return text

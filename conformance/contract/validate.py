"""Where a JSON value departs from a shape."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Literal

import jsonschema_rs

from conformance.contract.model import Shape
from conformance.errors import InputError
from conformance.jsondata import ABSENT, Json, JsonObject, pointer_to, token, walk

MAX_PROBLEMS = 100

Kind = Literal["required", "type", "value", "null", "undeclared", "read-only"]


@dataclass(frozen=True)
class Problem:
    kind: Kind
    pointer: str
    expected: str
    actual: Json


@dataclass(frozen=True)
class Undeclared:
    pointer: str
    name: str
    value: Json
    unused_names: list[str]
    """Declared there and not present: what it might be a misspelling of."""


def json_schema(root: Shape) -> JsonObject:
    """Draft 7. A family is a chain of if/then, which names the failing attribute where oneOf would not."""
    definitions: JsonObject = {}
    names: dict[Shape, str] = {}

    def reference(shape: Shape) -> JsonObject:
        name = names.setdefault(shape, f"s{len(names)}")
        if name not in definitions:
            definitions[name] = {}
            definitions[name] = define(shape)
        return {"$ref": f"#/definitions/{name}"}

    def define(shape: Shape) -> JsonObject:
        schema = dict(shape.constraints)
        if shape.type:
            schema["type"] = [shape.type, "null"] if schema.pop("nullable", False) else shape.type
        if tag := shape.discriminator:
            cases = [
                {
                    "if": {"type": "object", "required": [tag], "properties": {tag: {"const": name}}},
                    "then": reference(to),
                }
                for name, to in shape.variants.items()
            ]
            return schema | {"required": [tag], "properties": {tag: {"enum": list(shape.variants)}}, "allOf": cases}
        schema["properties"] = {name: reference(child) for name, child in shape.properties.items()}
        schema["required"] = shape.required
        additional = shape.additional
        schema["additionalProperties"] = additional if isinstance(additional, bool) else reference(additional)
        if shape.items:
            schema["items"] = reference(shape.items)
        for keyword, choices in shape.combinations.items():
            schema[keyword] = reference(choices[0]) if keyword == "not" else [reference(each) for each in choices]
        return schema

    return reference(root) | {"definitions": definitions}


@cache
def validator(shape: Shape) -> jsonschema_rs.Draft7Validator:
    return compiled(json_schema(shape))


def compiled(schema: JsonObject) -> jsonschema_rs.Draft7Validator:
    try:
        return jsonschema_rs.Draft7Validator(schema, validate_formats=True)
    except jsonschema_rs.ValidationError as error:
        raise InputError(
            f"{error.instance!r} is not valid as a schema's `{error.instance_path[-1]}`. Correct it."
        ) from None


def problems(shape: Shape, value: Json, *, first_only: bool = False) -> list[Problem]:
    """`first_only` is for large values, whose errors could otherwise fill the memory."""
    return problems_by(validator(shape), value, first_only=first_only)


def problems_by(checker: jsonschema_rs.Draft7Validator, value: Json, *, first_only: bool = False) -> list[Problem]:
    if checker.is_valid(value):
        return []
    if first_only:
        try:
            checker.validate(value)
        except jsonschema_rs.ValidationError as error:
            return [_problem(error)]
    return [_problem(error) for error in islice(checker.iter_errors(value), MAX_PROBLEMS)]


_WORDING = {
    "maxLength": "at most {} characters",
    "minLength": "at least {} characters",
    "minProperties": "at least {} attributes",
    "minItems": "at least {} items",
    "format": "text in the format {}",
}


def _problem(error: jsonschema_rs.ValidationError) -> Problem:
    # Of the branches that do not fit, the one that was meant has the deepest errors, and then the fewest.
    if branches := [each for each in getattr(error.kind, "context", None) or () if each]:
        nearest = max(branches, key=lambda errors: (len(errors[0].instance_path), -len(errors)))[0]
        if len(nearest.instance_path) > len(error.instance_path):
            return _problem(nearest)
    pointer = pointer_to(error.instance_path)
    keyword = str(error.schema_path[-1])
    detail: Json = next(iter(error.kind.as_dict().values()), "")
    if keyword == "required":
        return Problem("required", pointer + token(detail), "a value", ABSENT)
    if keyword == "type":
        expected = " or ".join(f"an {name}" if name[0] in "aio" else f"a {name}" for name in detail)
        return Problem("null" if error.instance is None else "type", pointer, expected, error.instance)
    if keyword == "enum":
        return Problem("value", pointer, f"one of: {', '.join(map(str, detail))}", error.instance)
    fallback = f"a value that keeps `{keyword}`" + (" ({})" if isinstance(detail, str | int | float) else "")
    return Problem("value", pointer, _WORDING.get(keyword, fallback).format(detail), error.instance)


def undeclared(shape: Shape, value: Json) -> Iterator[Undeclared]:
    for pointer, node, known in shape.objects(value):
        if known.additional is True and not node.keys() <= known.properties.keys():
            unused = [name for name in known.properties if name not in node]
            for name in node:
                if name not in known.properties:
                    yield Undeclared(pointer + token(name), name, node[name], unused)


def nulls_in(extra: Undeclared) -> Iterator[Problem]:
    for pointer, value in walk(extra.value, extra.pointer):
        if value is None:
            yield Problem("null", pointer, "a value other than null", None)


def read_only_attributes(shape: Shape, value: Json) -> Iterator[Problem]:
    for pointer, node, known in shape.objects(value):
        for name in sorted(known.read_only & node.keys()):
            yield Problem("read-only", pointer + token(name), "no such attribute in a request", node[name])


def from_text(shape: Shape, text: str) -> Json:
    """A header, a parameter or an unquoted YAML scalar as the type that its shape asks for, if it reads as one."""
    if shape.type == "boolean":
        return {"true": True, "false": False}.get(text.lower(), text)
    try:
        return int(text) if shape.type == "integer" else float(text) if shape.type == "number" else text
    except ValueError:
        return text

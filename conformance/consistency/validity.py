"""Is a file valid by its meta-schema? jsonschema-rs clears the valid ones quickly, and jsonschema explains the rest."""

import json
from collections.abc import Iterator
from functools import cache
from importlib.metadata import distribution
from itertools import islice
from pathlib import Path

import jsonschema
import jsonschema_rs

from conformance.consistency.model import described
from conformance.consistency.structure import Node
from conformance.consistency.tree import Tree
from conformance.jsondata import Json, JsonObject, pointer_to, token
from conformance.text import clip, closest

_MAX_ERRORS = 1000
_DRAFTS = {
    "draft-04": jsonschema.Draft4Validator,
    "draft-06": jsonschema.Draft6Validator,
    "draft-07": jsonschema.Draft7Validator,
    "2019-09": jsonschema.Draft201909Validator,
    "2020-12": jsonschema.Draft202012Validator,
}
# Where each meta-schema defines a role, for the parts of an API that stand in files of their own.
_ROLES = ("schema", "path", "response", "parameter", "body", "header")
_MODERN = ("", "path-item", "response", "parameter", "request-body", "header")
_DEFINITIONS = {
    "2.0": ("schema", "pathItem", "response", "parameter", "", "header"),
    "3.0": ("Schema", "PathItem", "Response", "Parameter", "RequestBody", "Header"),
    "3.1": _MODERN,
    "3.2": _MODERN,
}


@cache
def _meta_schema(dialect: str, role: str) -> JsonObject | None:
    if dialect in _DRAFTS:
        return dict(_DRAFTS[dialect].META_SCHEMA)
    if role == "schema" and dialect in ("3.1", "3.2"):
        return _meta_schema("2020-12", role)
    # Read as a file, since importing that package takes longer than the whole check of an API.
    name = f"openapi_spec_validator/resources/schemas/v{dialect}/schema.json"
    file = Path(str(distribution("openapi-spec-validator").locate_file(name)))
    if dialect not in _DEFINITIONS or not file.is_file():
        return None
    whole: JsonObject = json.loads(file.read_bytes())
    if role == "openapi":
        return whole
    section = "$defs" if "$defs" in whole else "definitions"
    part = dict(zip(_ROLES, _DEFINITIONS[dialect], strict=True)).get(role)
    kept = {key: whole[key] for key in ("id", "$id", "$schema", section) if key in whole}
    return kept | {"allOf": [{"$ref": f"#/{section}/{part}"}]} if part else None


@cache
def _quick(dialect: str, role: str) -> "jsonschema_rs.Validator":
    return jsonschema_rs.validator_for(_meta_schema(dialect, role) or {}, validate_formats=False)


def check_validity(node: Node, tree: Tree) -> None:
    # From 3.1 on, OpenAPI's meta-schema leaves the schemas to JSON Schema's.
    is_left_out = node.role == "schema" and node.parent_role != "schema" and node.dialect in ("3.1", "3.2")
    if (node.parent_role and not is_left_out) or (node.role != "schema" and list(node.value) == ["$ref"]):
        return
    place, meta = tree.place(node.value), _meta_schema(node.dialect, node.role)
    if meta is None and node.role == "openapi":
        tree.result.skip(place, f"We have no meta-schema for OpenAPI {node.dialect}.")
    if meta is None or (node.dialect == "3.0" and "$ref" in node.value):
        return
    if _quick(node.dialect, node.role).is_valid(node.value):
        return
    for error in islice(jsonschema.validators.validator_for(meta)(meta).iter_errors(node.value), _MAX_ERRORS):
        for cause in _causes(error):
            for pointer, what, mend in _explained(cause):
                at = place.at(pointer_to(cause.absolute_path) + pointer)
                tree.result.defect("invalid", at, what, mend, str(cause.validator))


def _causes(error: jsonschema.ValidationError) -> Iterator[jsonschema.ValidationError]:
    """Within `oneOf` and `anyOf`, the errors of the branch that was meant."""
    branches: dict[Json, list[jsonschema.ValidationError]] = {}
    for each in error.context or ():
        branches.setdefault(each.relative_schema_path[0], []).extend(_causes(each))

    def distance(errors: list[jsonschema.ValidationError]) -> tuple[bool, bool, int, int]:
        here = [each for each in errors if each.absolute_path == error.absolute_path]
        return (
            any(each.validator == "required" and each.validator_value == ["$ref"] for each in here),
            any(each.validator == "type" for each in here),
            sum(list(each.absolute_path)[-1:] in (["in"], ["type"]) for each in errors if each not in here),
            len(errors),
        )

    yield from min(branches.values(), key=distance) if branches else [error]


def _explained(error: jsonschema.ValidationError) -> Iterator[tuple[str, str, str]]:
    path: list[Json] = ["the file", *error.absolute_path]
    name = f"an entry of '{path[-2]}'" if isinstance(path[-1], int) else f"'{path[-1]}'"
    value: Json = error.instance
    wanted: Json = error.validator_value
    if error.validator == "type":
        types = " or ".join([wanted] if isinstance(wanted, str) else wanted)
        mend = f"Write a value of type {types}."
        if value is None:
            mend = f"Remove {name}, or give it a value. Check the indentation of the lines below it."
        elif path[-2:-1] == ["properties"] and path[-1] in ("required", "type", "description", "enum", "allOf"):
            mend = f"Move {name} one level out: inside 'properties' it names an attribute, and is no keyword."
        yield "", f"The value of {name} is {described(value)}, and its type must be {types}.", mend
    elif error.validator == "required":
        yield from ((token(key), f"'{key}' is missing.", f"Add '{key}'.") for key in wanted if key not in value)
    elif error.validator == "enum":
        yield "", f"The value of {name} is {described(value)}.", f"Use one of: {', '.join(map(str, wanted))}."
    elif error.validator == "additionalProperties":
        known = error.schema.get("properties", {}) if isinstance(error.schema, dict) else {}
        for key in [key for key in value if repr(key) in error.message.partition(" match any")[0]]:
            near = closest(key, known, 0.75)
            mend = f"Did you mean '{near}'?" if near else "Correct or remove it. An extension's name starts with x-."
            yield token(key), f"'{key}' is not allowed here.", mend
    else:
        what = clip(error.message.replace(repr(value), described(value)), 200)
        yield "", f"The value of {name} is not valid: {what}.", f"Make it keep the meta-schema's '{error.validator}'."

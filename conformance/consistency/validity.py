"""Validating OpenAPI files and schemas by their meta-schemas, and putting each error into words.

jsonschema-rs clears the valid ones quickly, and the slower jsonschema explains the rest.
"""

import json
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import distribution
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import jsonschema
import jsonschema_rs

from conformance.consistency.model import described
from conformance.consistency.structure import Node, mapping
from conformance.consistency.tree import Tree
from conformance.jsondata import Json, JsonObject, pointer_to, token
from conformance.text import clip, closest

_MAX_ERRORS = 1000
_MAX_MESSAGE_LENGTH = 200
_MIN_LIKENESS_OF_KEYS = 0.75
_DRAFTS = {
    "draft-04": jsonschema.Draft4Validator,
    "draft-06": jsonschema.Draft6Validator,
    "draft-07": jsonschema.Draft7Validator,
    "2019-09": jsonschema.Draft201909Validator,
    "2020-12": jsonschema.Draft202012Validator,
}
_DIALECTS_WITH_PLAIN_SCHEMAS = ("3.1", "3.2")
"""The meta-schemas of these leave the schemas in a file to that of JSON Schema 2020-12."""
_DEFINITIONS_SINCE_3_1 = {
    "path": "path-item",
    "response": "response",
    "parameter": "parameter",
    "body": "request-body",
    "header": "header",
}
_DEFINITIONS = {
    "2.0": {
        "schema": "schema",
        "path": "pathItem",
        "response": "response",
        "parameter": "parameter",
        "header": "header",
    },
    "3.0": {
        "schema": "Schema",
        "path": "PathItem",
        "response": "Response",
        "parameter": "Parameter",
        "body": "RequestBody",
        "header": "Header",
    },
    "3.1": _DEFINITIONS_SINCE_3_1,
    "3.2": _DEFINITIONS_SINCE_3_1,
}
"""What each OpenAPI meta-schema calls a role, for the parts of an API that stand in files of their own."""
_OFTEN_INDENTED_TOO_FAR = ("required", "type", "description", "enum", "allOf")


class _Explanation(NamedTuple):
    """A meta-schema's error in words."""

    what: str
    mend: str
    pointer: str = ""
    """From the object that has the error to the key at fault, if one is."""


def check_validity(node: Node, tree: Tree) -> None:
    """Record a defect for each place where a node breaks its meta-schema."""
    if not _needs_its_own_check(node):
        return
    place = tree.place(node.value)
    meta_schema = _meta_schema(node.dialect, node.role)
    if meta_schema is None:
        if node.role == "openapi":
            tree.result.skip(place, f"We have no meta-schema for OpenAPI {node.dialect}.")
        return
    if _quick_validator(node.dialect, node.role).is_valid(node.value):
        return
    validator_class = jsonschema.validators.validator_for(meta_schema)
    for outer_error in islice(validator_class(meta_schema).iter_errors(node.value), _MAX_ERRORS):
        for error in _underlying_errors(outer_error):
            error_place = place.at(pointer_to(error.absolute_path))
            for what, mend, pointer in _explanations(error):
                tree.result.defect("invalid", error_place.at(pointer), what, mend, cause=str(error.validator))


def _needs_its_own_check(node: Node) -> bool:
    """False for a node that is validated as a part of its parent, and for a mere reference."""
    if node.role != "schema" and list(node.value) == ["$ref"]:
        return False
    if node.dialect == "3.0" and "$ref" in node.value:
        return False
    if not node.parent_role:
        return True
    is_outermost_schema = node.role == "schema" and node.parent_role != "schema"
    return is_outermost_schema and node.dialect in _DIALECTS_WITH_PLAIN_SCHEMAS


@cache
def _meta_schema(dialect: str, role: str) -> JsonObject | None:
    """The schema that an object of this role must fit, if we have one."""
    if dialect in _DRAFTS:
        return dict(_DRAFTS[dialect].META_SCHEMA)
    if role == "schema" and dialect in _DIALECTS_WITH_PLAIN_SCHEMAS:
        return _meta_schema("2020-12", role)
    # Read as a file, since importing that package takes longer than the whole check of an API.
    name = f"openapi_spec_validator/resources/schemas/v{dialect}/schema.json"
    file = Path(str(distribution("openapi-spec-validator").locate_file(name)))
    if dialect not in _DEFINITIONS or not file.is_file():
        return None
    whole: JsonObject = json.loads(file.read_bytes())
    if role == "openapi":
        return whole
    definition = _DEFINITIONS[dialect].get(role)
    if definition is None:
        return None
    section = "$defs" if "$defs" in whole else "definitions"
    ids_and_definitions = {key: whole[key] for key in ("id", "$id", "$schema", section) if key in whole}
    return ids_and_definitions | {"allOf": [{"$ref": f"#/{section}/{definition}"}]}


@cache
def _quick_validator(dialect: str, role: str) -> "jsonschema_rs.Validator":
    return jsonschema_rs.validator_for(_meta_schema(dialect, role) or {}, validate_formats=False)


def _underlying_errors(error: jsonschema.ValidationError) -> list[jsonschema.ValidationError]:
    """The error itself, or for a `oneOf` or an `anyOf` the errors of the branch that was meant."""
    if not error.context:
        return [error]
    errors_by_branch: dict[Json, list[jsonschema.ValidationError]] = {}
    for inner_error in error.context:
        branch = inner_error.relative_schema_path[0]
        errors_by_branch.setdefault(branch, []).extend(_underlying_errors(inner_error))
    return min(errors_by_branch.values(), key=lambda errors: _distance(errors, error))


class _Distance(NamedTuple):
    """The signs that a branch is not the one that was meant. Tuples compare in order, so the strongest comes first."""

    wants_a_reference: bool
    wants_another_type: bool
    wrong_selectors: int
    """Errors in `in` or `type`, which say what sort of parameter or security scheme an object is."""
    errors: int


def _distance(errors: list[jsonschema.ValidationError], choice: jsonschema.ValidationError) -> _Distance:
    """How far the value at which `choice` failed is from the branch that gave `errors`."""
    own_errors = [error for error in errors if error.absolute_path == choice.absolute_path]
    deeper_errors = [error for error in errors if error.absolute_path != choice.absolute_path]
    return _Distance(
        wants_a_reference=any(
            error.validator == "required" and error.validator_value == ["$ref"] for error in own_errors
        ),
        wants_another_type=any(error.validator == "type" for error in own_errors),
        wrong_selectors=sum(1 for error in deeper_errors if error.absolute_path[-1] in ("in", "type")),
        errors=len(errors),
    )


def _explanations(error: jsonschema.ValidationError) -> Iterator[_Explanation]:
    path: list[Json] = ["the file", *error.absolute_path]
    subject = f"an entry of '{path[-2]}'" if isinstance(path[-1], int) else f"'{path[-1]}'"
    value: Json = error.instance
    wanted: Json = error.validator_value
    if error.validator == "type":
        yield _wrong_type(subject, path, value, wanted)
    elif error.validator == "required":
        for key in wanted:
            if key not in value:
                yield _Explanation(f"'{key}' is missing.", f"Add '{key}'.", token(key))
    elif error.validator == "enum":
        allowed = ", ".join(map(str, wanted))
        yield _Explanation(f"The value of {subject} is {described(value)}.", f"Use one of: {allowed}.")
    elif error.validator == "additionalProperties":
        yield from _forbidden_keys(value, mapping(error.schema))
    else:
        # jsonschema's message quotes the whole value as Python writes it.
        reason = clip(error.message.replace(repr(value), described(value)), _MAX_MESSAGE_LENGTH)
        mend = f"Make it satisfy the meta-schema's '{error.validator}'."
        yield _Explanation(f"The value of {subject} is not valid: {reason}.", mend)


def _wrong_type(subject: str, path: list[Json], value: Json, wanted: str | list[str]) -> _Explanation:
    types = wanted if isinstance(wanted, str) else " or ".join(wanted)
    is_under_properties = len(path) > 1 and path[-2] == "properties"
    if value is None:
        mend = f"Remove {subject}, or give it a value. Check the indentation of the lines below it."
    elif is_under_properties and path[-1] in _OFTEN_INDENTED_TOO_FAR:
        mend = f"Move {subject} one level out: inside 'properties' it names an attribute, and is not a keyword."
    else:
        mend = f"Write a value of type {types}."
    return _Explanation(f"The value of {subject} is {described(value)}, and its type must be {types}.", mend)


def _forbidden_keys(value: JsonObject, closed_schema: JsonObject) -> Iterator[_Explanation]:
    """An explanation for each key that `closed_schema` allows neither by name nor by pattern."""
    allowed_keys = closed_schema.get("properties", {})
    allowed_patterns = closed_schema.get("patternProperties", {})
    for key in value:
        if key in allowed_keys or any(re.search(pattern, key) for pattern in allowed_patterns):
            continue
        suggestion = closest(key, allowed_keys, _MIN_LIKENESS_OF_KEYS)
        if suggestion:
            mend = f"Did you mean '{suggestion}'?"
        else:
            mend = "Correct or remove it. An extension's name starts with x-."
        yield _Explanation(f"'{key}' is not allowed here.", mend, token(key))

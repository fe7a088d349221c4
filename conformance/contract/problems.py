"""Validating a JSON value by a JSON Schema, and putting each of the validator's errors into words.

Both shapes (`validate.py`) and product schemas (`products.py`) are validated through this.
"""

from dataclasses import dataclass
from itertools import islice
from typing import Literal

import jsonschema_rs

from conformance.errors import InputError
from conformance.jsondata import ABSENT, Json, JsonObject, pointer_to, token

MAX_PROBLEMS = 100
_MAX_BRANCHES = 100_000
_LISTS_OF_BRANCHES = ("allOf", "anyOf", "oneOf")
_SINGLE_BRANCHES = ("not", "if", "then", "else")

Kind = Literal["required", "type", "value", "null", "undeclared", "read-only"]

_EXPECTED_BY_KEYWORD = {
    "maxLength": "at most {} characters",
    "minLength": "at least {} characters",
    "minProperties": "at least {} attributes",
    "minItems": "at least {} items",
    "format": "text in the format {}",
}


@dataclass(frozen=True)
class Problem:
    """One place where a value departs from its schema."""

    kind: Kind
    pointer: str
    expected: str
    """In words, such as `an integer`."""
    actual: Json


def compiled(schema: JsonObject) -> jsonschema_rs.Draft7Validator:
    """A validator for `schema`, formats included. A malformed schema is an `InputError`."""
    _check_branches(schema)
    try:
        return jsonschema_rs.Draft7Validator(schema, validate_formats=True)
    except jsonschema_rs.ValidationError as error:
        keyword = error.instance_path[-1]
        raise InputError(f"{error.instance!r} is not valid as a schema's `{keyword}`. Correct it.") from None


def _check_branches(root: JsonObject) -> None:
    """Refuse a schema that holds one value against too many others, as choices that each name the next twice do."""
    definitions = root.get("definitions", {})
    counts: dict[int, int] = {}

    def count(schema: Json) -> int:
        if id(schema) not in counts:
            counts[id(schema)] = 1  # What it counts for within itself, if it is part of a circle.
            counts[id(schema)] += sum(map(count, _branches(schema, definitions)))
        return counts[id(schema)]

    for schema in (root, *definitions.values()):
        if count(schema) > _MAX_BRANCHES:
            raise InputError(
                f"its allOf, anyOf and oneOf set more than the limit of {_MAX_BRANCHES} schemas against one value."
            )


def _branches(schema: Json, definitions: JsonObject) -> list[Json]:
    """The schemas that apply to the same value as `schema` does."""
    if not isinstance(schema, dict):
        return []
    if "$ref" in schema:
        return [definitions.get(str(schema["$ref"]).removeprefix("#/definitions/"))]
    branches = [schema[keyword] for keyword in _SINGLE_BRANCHES if keyword in schema]
    for keyword in _LISTS_OF_BRANCHES:
        if isinstance(schema.get(keyword), list):
            branches += schema[keyword]
    return branches


def problems_by(checker: jsonschema_rs.Draft7Validator, value: Json, *, first_only: bool = False) -> list[Problem]:
    """What `checker` finds wrong with `value`, up to `MAX_PROBLEMS`.

    `first_only` is for large values, whose errors could otherwise fill the memory.
    """
    if checker.is_valid(value):
        return []
    if first_only:
        try:
            checker.validate(value)
        except jsonschema_rs.ValidationError as error:
            return [_problem(error)]
    return [_problem(error) for error in islice(checker.iter_errors(value), MAX_PROBLEMS)]


def _problem(error: jsonschema_rs.ValidationError) -> Problem:
    inner_error = _error_in_intended_branch(error)
    if inner_error is not None:
        return _problem(inner_error)
    pointer = pointer_to(error.instance_path)
    keyword = str(error.schema_path[-1])
    # What the keyword asked for: the missing attribute, the allowed types or values, or the limit.
    wanted: Json = next(iter(error.kind.as_dict().values()), "")
    if keyword == "required":
        return Problem("required", pointer + token(wanted), "a value", ABSENT)
    if keyword == "type":
        kind: Kind = "null" if error.instance is None else "type"
        return Problem(kind, pointer, " or ".join(map(_with_article, wanted)), error.instance)
    return Problem("value", pointer, _expected_value(keyword, wanted), error.instance)


def _error_in_intended_branch(error: jsonschema_rs.ValidationError) -> jsonschema_rs.ValidationError | None:
    """Where no branch of a `oneOf` or `anyOf` fits, an error of the branch that was meant, if it is more precise."""
    errors_by_branch = getattr(error.kind, "context", None) or ()
    failed_branches = [errors for errors in errors_by_branch if errors]
    if not failed_branches:
        return None
    # The branch that was meant has the deepest errors, and then the fewest.
    intended_branch = max(failed_branches, key=lambda errors: (len(errors[0].instance_path), -len(errors)))
    first_error: jsonschema_rs.ValidationError = intended_branch[0]
    return first_error if len(first_error.instance_path) > len(error.instance_path) else None


def _with_article(type_name: str) -> str:
    return f"an {type_name}" if type_name in ("array", "integer", "object") else f"a {type_name}"


def _expected_value(keyword: str, wanted: Json) -> str:
    if keyword == "enum":
        return f"one of: {', '.join(map(str, wanted))}"
    if keyword in _EXPECTED_BY_KEYWORD:
        return _EXPECTED_BY_KEYWORD[keyword].format(wanted)
    if isinstance(wanted, str | int | float):
        return f"a value that satisfies `{keyword}` ({wanted})"
    return f"a value that satisfies `{keyword}`"

"""Validating a value by a schema of the tree. One schema is bundled at a time, so a broken one spoils no other."""

from typing import Any, NamedTuple

import jsonschema_rs

from conformance.consistency.families import UNREACHED, Families, choices_of, tag_of
from conformance.consistency.structure import MAPS_OF_SCHEMAS, SCHEMAS, is_modern, listed, mapping
from conformance.contract.keywords import EXCLUSIVE_BOUNDS
from conformance.contract.problems import Problem, problems_by
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject

_NOT_ASSERTIONS = {"$id", "id", "$schema", "$anchor", "definitions", "$defs", "example", "examples", "default"}
_OPTIONAL_MARKS_BY_DIRECTION = {"request": ("readOnly",), "response": ("writeOnly",), "": ("readOnly", "writeOnly")}
"""An attribute with such a mark may be absent, even if it is required."""


class Fitting:
    """Validates values by the schemas of a tree, and keeps each validator that it has built."""

    def __init__(self, families: Families) -> None:
        self.families = families
        self._checkers: dict[tuple[int, str], Any] = {}

    def problems(self, schema: JsonObject, dialect: str, direction: str, value: Json) -> list[Problem] | str:
        """Where `value` does not fit `schema`, or else a sentence that says why that cannot be told."""
        try:
            problems = problems_by(self._checker(schema, dialect, direction), value)
        except InputError as error:
            return f"Its schema cannot be used. {self.families.tree.relative(str(error))}"
        except (ValueError, RecursionError):
            return "Its schema is not valid, or the schema or the example holds a value that JSON cannot represent."
        # A base schema applies once by itself, and again through the member that extends it.
        distinct = []
        for problem in problems:
            if problem not in distinct:
                distinct.append(problem)
        return distinct

    def _checker(self, schema: JsonObject, dialect: str, direction: str) -> Any:
        key = (id(schema), direction)
        if key not in self._checkers:
            bundled = _Bundler(self.families, dialect, direction).bundle(schema)
            self._checkers[key] = _validator_class(dialect)(bundled, validate_formats=True)
        return self._checkers[key]


def _validator_class(dialect: str) -> Any:
    if dialect == "2019-09":
        return jsonschema_rs.Draft201909Validator
    if is_modern(dialect):
        return jsonschema_rs.Draft202012Validator
    return jsonschema_rs.Draft7Validator


class _Definition(NamedTuple):
    """A schema that has been referred to, and is still to be copied into the bundle."""

    name: str
    schema: JsonObject
    is_chosen: bool


class _Bundler:
    """Rewrites a schema as plain JSON Schema that needs no other file, and has none of OpenAPI's own keywords.

    A discriminator becomes if/then, whose errors name the failing attribute. Throughout, `is_chosen` says that a
    discriminator led to this schema, so the base that it extends must not choose again.
    """

    def __init__(self, families: Families, dialect: str, direction: str) -> None:
        self._families = families
        self._dialect = dialect
        self._direction = direction
        self._names: dict[tuple[int, bool], str] = {}
        self._pending: list[_Definition] = []

    def bundle(self, schema: JsonObject) -> JsonObject:
        root = self._reference(schema, is_chosen=False)
        definitions = {}
        while self._pending:
            definition = self._pending.pop()
            definitions[definition.name] = self._copy(definition.schema, definition.is_chosen)
        return {"allOf": [root], "definitions": definitions}

    def _reference(self, target: JsonObject, is_chosen: bool) -> JsonObject:
        """A `$ref` to the bundle's copy of `target`."""
        if target is UNREACHED or id(target) in self._families.tree.unusable:
            raise InputError("It includes a schema that is broken or remote.")
        key = (id(target), is_chosen)
        if key not in self._names:
            self._names[key] = f"s{len(self._names)}"
            self._pending.append(_Definition(self._names[key], target, is_chosen))
        return {"$ref": f"#/definitions/{self._names[key]}"}

    def _copy(self, schema: Json, is_chosen: bool = False) -> Json:
        if schema is None:
            return {}
        if isinstance(schema, list):
            return [self._copy(entry, is_chosen) for entry in schema]
        if not isinstance(schema, dict):
            return schema
        if "$dynamicRef" in schema or "$recursiveRef" in schema:
            raise InputError("Dynamic references are not followed.")

        copied = _assertions_of(schema)
        if "$ref" in schema:
            reference = self._reference(self._families.tree.lookup(schema["$ref"], schema), is_chosen)
            if not is_modern(self._dialect):
                return reference
            copied |= reference

        cases = []
        tag = _deciding_tag(schema)
        if tag:
            copied.pop("oneOf", None)
            copied.pop("anyOf", None)
            cases = self._cases(schema, tag, is_chosen)
        for keyword, value in copied.items():
            if keyword in MAPS_OF_SCHEMAS:
                copied[keyword] = {name: self._copy(child) for name, child in mapping(value).items()}
            elif keyword in SCHEMAS:
                copied[keyword] = self._copy(value, is_chosen=is_chosen and keyword == "allOf")
        if cases:
            copied["allOf"] = [*listed(copied.get("allOf")), *cases]

        _rewrite_exclusive_flags(copied)
        if isinstance(copied.get("required"), list):
            optional = self._families.marked(schema, *_OPTIONAL_MARKS_BY_DIRECTION[self._direction])
            copied["required"] = [name for name in copied["required"] if str(name) not in optional]
        return self._with_null_if_nullable(copied)

    def _cases(self, base: JsonObject, tag: str, is_chosen: bool) -> list[JsonObject]:
        """The schemas that do the work of a discriminator: one for the values of `tag`, and an if/then for each."""
        for choice in choices_of(base):
            self._families.tree.follow(choice)  # raises if the branch is broken, where `members` would leave it out
        members = self._families.members(base)
        if is_chosen or all(member is base for member in members.values()):
            return []
        cases: list[JsonObject] = [{"required": [tag], "properties": {tag: {"enum": list(members)}}}]
        for name, member in members.items():
            selects_member = {"required": [tag], "properties": {tag: {"const": name}}}
            cases.append({"if": selects_member, "then": self._reference(member, is_chosen=True)})
        return cases

    def _with_null_if_nullable(self, schema: JsonObject) -> JsonObject:
        keyword = "nullable" if self._dialect == "3.0" else "x-nullable"
        if schema.get(keyword) is not True:
            return schema
        if isinstance(schema.get("type"), str):
            return schema | {"type": [schema["type"], "null"]}
        if "type" not in schema:
            # Authors write `nullable` beside an allOf of one reference, and mean it.
            return {"if": {"type": "null"}, "else": schema}
        return schema


def _assertions_of(schema: JsonObject) -> JsonObject:
    """The keywords that say something of a value. One with nothing after it does not, except `const: null`."""
    return {
        keyword: value
        for keyword, value in schema.items()
        if keyword not in _NOT_ASSERTIONS and (value is not None or keyword == "const")
    }


def _deciding_tag(schema: JsonObject) -> str | None:
    """The name of the schema's discriminator, unless a branch is written in place, and so has no name to select it."""
    if all("$ref" in mapping(choice) for choice in choices_of(schema)):
        return tag_of(schema)
    return None


def _rewrite_exclusive_flags(schema: JsonObject) -> None:
    """Turn `minimum: 0, exclusiveMinimum: true` into `exclusiveMinimum: 0`, and likewise for the maximum."""
    for exclusive_keyword, inclusive_keyword in EXCLUSIVE_BOUNDS.items():
        if isinstance(schema.get(exclusive_keyword), bool):
            is_exclusive = schema.pop(exclusive_keyword)
            if is_exclusive and inclusive_keyword in schema:
                schema[exclusive_keyword] = schema.pop(inclusive_keyword)

"""Does a value fit a schema of the tree? One schema is bundled at a time, so a broken one spoils no other."""

from typing import Any

import jsonschema_rs

from conformance.consistency.families import UNREACHED, Families, choices_of, tag_of
from conformance.consistency.structure import MAPS_OF_SCHEMAS, SCHEMAS, is_modern, listed, mapping
from conformance.contract.validate import Problem, problems_by
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject

_NOT_ASSERTIONS = {"$id", "id", "$schema", "$anchor", "definitions", "$defs", "example", "examples", "default"}
_OPTIONAL_IN = {"request": ("readOnly",), "response": ("writeOnly",), "": ("readOnly", "writeOnly")}
_VALIDATORS = {"2019-09": jsonschema_rs.Draft201909Validator}


class Fitting:
    def __init__(self, families: Families) -> None:
        self.families = families
        self._checkers: dict[tuple[int, str], Any] = {}

    def problems(self, schema: JsonObject, dialect: str, direction: str, value: Json) -> list[Problem] | str:
        """Text says why that cannot be told."""
        key = id(schema), direction
        try:
            if key not in self._checkers:
                draft: Any = jsonschema_rs.Draft202012Validator if is_modern(dialect) else jsonschema_rs.Draft7Validator
                bundled = _Bundle(self.families, dialect, direction).of(schema)
                self._checkers[key] = _VALIDATORS.get(dialect, draft)(bundled, validate_formats=True)
            return list({repr(each): each for each in problems_by(self._checkers[key], value)}.values())
        except InputError as error:
            return f"Its schema cannot be used. {self.families.tree.relative(str(error))}"
        except (ValueError, RecursionError):
            return "Its schema is not valid, or one of the two is beyond what JSON can hold."


class _Bundle:
    """Plain JSON Schema that stands alone. A discriminator becomes if/then, which names the failing attribute."""

    def __init__(self, families: Families, dialect: str, direction: str) -> None:
        self._families, self._dialect, self._direction = families, dialect, direction
        self._names: dict[tuple[int, bool], str] = {}
        self._pending: list[tuple[str, JsonObject, bool]] = []

    def of(self, schema: JsonObject) -> JsonObject:
        root, definitions = self._reference(schema, False), {}
        while self._pending:
            name, target, is_chosen = self._pending.pop()
            definitions[name] = self._copy(target, is_chosen)
        return {"allOf": [root], "definitions": definitions}

    def _reference(self, target: JsonObject, is_chosen: bool) -> JsonObject:
        if target is UNREACHED or id(target) in self._families.tree.unusable:
            raise InputError("It includes a schema that is broken or remote.")
        if (key := (id(target), is_chosen)) not in self._names:
            self._names[key] = f"s{len(self._names)}"
            self._pending.append((self._names[key], target, is_chosen))
        return {"$ref": f"#/definitions/{self._names[key]}"}

    def _copy(self, schema: Json, is_chosen: bool = False) -> Json:
        """`is_chosen`: a discriminator led here, so the base that this extends must not choose again."""
        if isinstance(schema, list):
            return [self._copy(each, is_chosen) for each in schema]
        if not isinstance(schema, dict):
            return {} if schema is None else schema
        if "$dynamicRef" in schema or "$recursiveRef" in schema:
            raise InputError("Dynamic references are not followed.")
        referred = {}
        if "$ref" in schema:
            referred = self._reference(self._families.tree.lookup(schema["$ref"], schema), is_chosen)
            if not is_modern(self._dialect):
                return referred
        kept = {key: each for key, each in schema.items() if each is not None or key == "const"}
        kept = {key: each for key, each in kept.items() if key not in _NOT_ASSERTIONS and key != "$ref"} | referred
        cases = self._cases(schema, kept, is_chosen)
        for key in kept.keys() & MAPS_OF_SCHEMAS:
            kept[key] = {name: self._copy(each) for name, each in mapping(kept[key]).items()}
        for key in kept.keys() & SCHEMAS:
            kept[key] = self._copy(kept[key], is_chosen and key == "allOf")
        if cases:
            kept["allOf"] = [*listed(kept.get("allOf")), *cases]
        return self._in_plain_keywords(schema, kept)

    def _cases(self, base: JsonObject, kept: JsonObject, is_chosen: bool) -> list[JsonObject]:
        if not (tag := tag_of(base)) or not all("$ref" in mapping(each) for each in choices_of(base)):
            return []
        for choice in choices_of(base):
            self._families.tree.follow(choice)
        for keyword in ("oneOf", "anyOf"):
            kept.pop(keyword, None)
        members = self._families.members(base)
        if is_chosen or all(each is base for each in members.values()):
            return []
        cases = [
            {"if": {"required": [tag], "properties": {tag: {"const": name}}}, "then": self._reference(member, True)}
            for name, member in members.items()
        ]
        return [{"required": [tag], "properties": {tag: {"enum": list(members)}}}, *cases]

    def _in_plain_keywords(self, schema: JsonObject, kept: JsonObject) -> JsonObject:
        is_nullable = kept.get("nullable" if self._dialect == "3.0" else "x-nullable") is True
        if is_nullable and isinstance(kept.get("type"), str):
            kept["type"] = [kept["type"], "null"]
        for exclusive, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
            if isinstance(kept.get(exclusive), bool) and kept.pop(exclusive) and bound in kept:
                kept[exclusive] = kept.pop(bound)
        if isinstance(kept.get("required"), list):
            optional = self._families.marked(schema, *_OPTIONAL_IN[self._direction])
            kept["required"] = [name for name in kept["required"] if str(name) not in optional]
        # Authors write `nullable` beside an allOf of one reference, and mean it.
        return {"if": {"type": "null"}, "else": kept} if is_nullable and "type" not in kept else kept

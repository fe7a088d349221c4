"""Checking what a meta-schema cannot see: references, discriminators, ids, patterns and path parameters."""

import re
from contextlib import suppress

import jsonschema_rs

from conformance.consistency.families import Families, choices_of, discriminator_mapping, tag_of
from conformance.consistency.model import Place
from conformance.consistency.structure import METHODS, Node, listed, mapping, parameters_of
from conformance.consistency.tree import DanglingError, OutOfReachError, identity
from conformance.errors import InputError
from conformance.jsondata import JsonObject, token

_MAX_EXPANDED_SCHEMAS = 10_000
_PATH_VARIABLE = re.compile(r"\{([^}]*)\}")


class Links:
    """Checks that the names in a tree lead somewhere and are unique, and records each defect in the tree's result."""

    def __init__(self, families: Families) -> None:
        self._families = families
        self._tree = families.tree
        self._result = families.tree.result
        self._first_use: dict[str, Place] = {}
        self._expanded_sizes: dict[int, int] = {}
        self._being_expanded: set[int] = set()

    def check(self, node: Node) -> None:
        """Check one node. Its children are nodes of their own."""
        value = node.value
        place = self._tree.place(value)
        if isinstance(value.get("$ref"), str):
            self._check_reference(value, place.at("/$ref"))
            self._check_expansion(value)
        if node.role == "schema":
            self._check_schema(value, place)
        elif node.role == "operation":
            operation_id = value.get("operationId")
            if isinstance(operation_id, str):
                self._check_unique("operationId", operation_id, place, key=f"{place.file} {operation_id}")
        elif node.role == "openapi":
            for path, path_item in mapping(value.get("paths")).items():
                if path.startswith("/"):
                    self._check_path_parameters(path, self._tree.reached(path_item))

    def _check_schema(self, schema: JsonObject, place: Place) -> None:
        schema_id = schema.get("$id")
        if isinstance(schema_id, str):
            self._check_unique("$id", schema_id, place, key=identity(schema_id, self._tree.file_of(schema)))
        if isinstance(schema.get("pattern"), str):
            self._check_pattern(schema["pattern"], place.at("/pattern"))
        tag = tag_of(schema)
        if tag:
            self._check_mapping(schema, place.at("/discriminator/mapping"))
            self._check_tag_is_declared(schema, tag, place.at("/discriminator"))

    def _check_reference(self, node: JsonObject, place: Place) -> None:
        reference = node["$ref"]
        try:
            target = self._tree.target(reference, node)
        except DanglingError as error:
            self._result.defect("reference", place, str(error), error.mend, cause=reference)
        except OutOfReachError as error:
            self._result.skip(place, str(error))
        else:
            if not isinstance(target, dict | bool):
                what = f"The reference '{reference}' leads to no object."
                self._result.defect("reference", place, what, "Point it at a definition.", cause=reference)

    def _check_expansion(self, node: JsonObject) -> int:
        """Mark a schema unusable if it includes itself or too many others. Returns how many apply to one value."""
        key = id(node)
        if key in self._being_expanded:
            self._mark_unusable(node, "It includes itself: its references lead in a circle.", "Break the circle.")
            return 1
        if key in self._expanded_sizes:
            return self._expanded_sizes[key]
        included = self._included_schemas(node)
        self._being_expanded.add(key)
        try:
            size = 1 + sum(self._check_expansion(schema) for schema in included)
        finally:
            self._being_expanded.remove(key)
        if size > _MAX_EXPANDED_SCHEMAS:
            what = f"It expands to over {_MAX_EXPANDED_SCHEMAS} schemas."
            self._mark_unusable(node, what, "Remove the repeated references.")
            size = 1  # so that the schemas which include it are not reported too
        self._expanded_sizes[key] = size
        return size

    def _included_schemas(self, node: JsonObject) -> list[JsonObject]:
        """Those that apply to the same value as `node`. Recursion through an attribute is valid, and is left out."""
        included = list(listed(node.get("allOf")))
        included += [node.get(keyword) for keyword in ("not", "if", "then", "else")]
        if not tag_of(node):
            included += choices_of(node)
        if "$ref" in node:
            with suppress(InputError):
                included.append(self._tree.lookup(node["$ref"], node))
        return [schema for schema in included if isinstance(schema, dict)]

    def _mark_unusable(self, node: JsonObject, what: str, mend: str) -> None:
        self._tree.unusable.add(id(node))
        self._result.defect("cycle", self._tree.place(node), what, mend)

    def _check_unique(self, keyword: str, name: str, place: Place, *, key: str) -> None:
        """`key` is the name together with the scope in which it must be unique."""
        first_place = self._first_use.setdefault(key, place)
        if first_place != place:
            what = f"The {keyword} {name} is also that of {first_place}."
            mend = f"Give each its own {keyword}."
            self._result.defect("duplicate-id", place.at(token(keyword)), what, mend, cause=name)

    def _check_pattern(self, pattern: str, place: Place) -> None:
        try:
            jsonschema_rs.Draft7Validator({"pattern": pattern})
        except ValueError:
            what = "The pattern is not a valid regular expression."
            self._result.defect("invalid", place, what, "Correct it.", cause="pattern")

    def _check_mapping(self, base: JsonObject, place: Place) -> None:
        for name, target in discriminator_mapping(base).items():
            entry_place = place.at(token(name))
            try:
                self._families.mapped(str(target), base)
            except OutOfReachError as error:
                self._result.skip(entry_place, str(error))
            except InputError as error:
                what = f"The discriminator maps '{name}' to '{target}', which is not a schema."
                # Without a `#` the target is a schema's name, and advice about a missing file would mislead.
                mend = error.mend if isinstance(error, DanglingError) and "#" in str(target) else "Name a schema."
                self._result.defect("discriminator", entry_place, what, mend, cause=str(target))

    def _check_tag_is_declared(self, base: JsonObject, tag: str, place: Place) -> None:
        """The discriminator must be an attribute of the base, or else of every member."""
        if self._may_declare(base, tag):
            return
        members = self._families.members(base) or {"the schema": base}
        lacking = [name for name, member in members.items() if member and not self._may_declare(member, tag)]
        if lacking:
            what = f"The discriminator '{tag}' is not an attribute of {', '.join(lacking)}."
            mend = f"Declare '{tag}', or name another attribute."
            self._result.defect("discriminator", place, what, mend, cause=tag)

    def _may_declare(self, schema: JsonObject, attribute: str) -> bool:
        """Whether a schema declares the attribute, or has a part that is out of reach and may well do so."""
        for part in self._families.parts(schema):
            if attribute in mapping(part.get("properties")):
                return True
            if "$ref" in part and not self._tree.reached(part):
                return True
        return False

    def _check_path_parameters(self, path: str, path_item: JsonObject) -> None:
        in_path = set(_PATH_VARIABLE.findall(path))
        for method in METHODS:
            operation = path_item.get(method)
            if not isinstance(operation, dict):
                continue
            parameters = parameters_of(path_item, self._tree) + parameters_of(operation, self._tree)
            if not all(parameters):
                continue  # one whose reference is broken may be the one that seems to be missing
            declared = {str(parameter.get("name")) for parameter in parameters if parameter.get("in") == "path"}
            for name in declared ^ in_path:
                fault = "not in the path" if name in declared else "undeclared"
                what = f"The path parameter '{name}' is {fault}."
                mend = "Use the same names in the path and in 'parameters'."
                self._result.defect("invalid", self._tree.place(operation), what, mend, cause=name)

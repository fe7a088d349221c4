"""What a meta-schema cannot see: references, discriminators, ids, patterns, and the names that operations use."""

import re
from contextlib import suppress

import jsonschema_rs

from conformance.consistency.families import Families, choices_of, tag_of
from conformance.consistency.model import Place
from conformance.consistency.structure import METHODS, Node, listed, mapping
from conformance.consistency.tree import DanglingError, OutOfReachError, identity
from conformance.errors import InputError
from conformance.jsondata import JsonObject, token

_MAX_WEIGHT = 10_000


class Links:
    def __init__(self, families: Families) -> None:
        self._families, self._tree, self._result = families, families.tree, families.tree.result
        self._first_use: dict[str, Place] = {}
        self._weights: dict[int, int] = {}
        self._open: set[int] = set()

    def check(self, node: Node) -> None:
        value, place = node.value, self._tree.place(node.value)
        if isinstance(value.get("$ref"), str):
            self._reference(value, place.at("/$ref"))
            self._weigh(value)
        if node.role == "schema":
            if isinstance(name := value.get("$id"), str):
                self._unique("$id", name, identity(name, self._tree.file_of(value)), place)
            if isinstance(value.get("pattern"), str):
                self._pattern(value["pattern"], place.at("/pattern"))
            if tag := tag_of(value):
                self._discriminator(value, tag, place.at("/discriminator"))
        elif node.role == "operation" and isinstance(name := value.get("operationId"), str):
            self._unique("operationId", name, f"{place.file} {name}", place)
        elif node.role == "openapi":
            for path, item in mapping(value.get("paths")).items():
                self._path_parameters(path, self._tree.reached(item) if path.startswith("/") else {})

    def _reference(self, node: JsonObject, place: Place) -> None:
        reference = node["$ref"]
        try:
            if not isinstance(self._tree.target(reference, node), dict | bool):
                raise DanglingError(f"The reference '{reference}' leads to no object.", "Point it at a definition.")
        except DanglingError as error:
            self._result.defect("reference", place, str(error), error.mend, reference)
        except OutOfReachError as error:
            self._result.skip(place, str(error))

    def _weigh(self, node: JsonObject) -> int:
        """How many schemas apply to one value. Recursion through an attribute is lawful, and is not followed."""
        key = id(node)
        if key in self._open:
            self._refuse(node, "It includes itself: its references lead in a circle.", "Break the circle.")
        elif key not in self._weights:
            parts = [*listed(node.get("allOf")), *(node.get(name) for name in ("not", "if", "then", "else"))]
            parts += [] if tag_of(node) else choices_of(node)
            with suppress(InputError):
                parts += [self._tree.lookup(node["$ref"], node)] if "$ref" in node else []
            self._open.add(key)
            try:
                self._weights[key] = 1 + sum(self._weigh(part) for part in parts if isinstance(part, dict))
            finally:
                self._open.remove(key)
            if self._weights[key] > _MAX_WEIGHT:
                self._refuse(node, f"It expands to over {_MAX_WEIGHT} schemas.", "Remove the repeated references.")
                self._weights[key] = 1
        return self._weights.get(key, 1)

    def _refuse(self, node: JsonObject, what: str, mend: str) -> None:
        self._tree.unusable.add(id(node))
        self._result.defect("cycle", self._tree.place(node), what, mend)

    def _unique(self, keyword: str, name: str, scope: str, place: Place) -> None:
        if (first := self._first_use.setdefault(scope, place)) != place:
            what = f"The {keyword} {name} is also that of {first}."
            self._result.defect("duplicate-id", place.at(token(keyword)), what, f"Give each its own {keyword}.", name)

    def _pattern(self, pattern: str, place: Place) -> None:
        try:
            jsonschema_rs.Draft7Validator({"pattern": pattern})
        except ValueError:
            self._result.defect("invalid", place, "The pattern is no regular expression.", "Correct it.", "pattern")

    def _discriminator(self, base: JsonObject, tag: str, place: Place) -> None:
        for name, target in mapping(mapping(base["discriminator"]).get("mapping")).items():
            at = place.at(f"/mapping{token(name)}")
            try:
                self._families.mapped(str(target), base)
            except OutOfReachError as error:
                self._result.skip(at, str(error))
            except InputError as error:
                what = f"The discriminator maps '{name}' to '{target}', which is no schema."
                mend = error.mend if isinstance(error, DanglingError) and "#" in str(target) else "Name a schema."
                self._result.defect("discriminator", at, what, mend, str(target))
        if self._declares(base, tag):
            return
        members = self._families.members(base) or {"the schema": base}
        if lacking := [name for name, member in members.items() if member and not self._declares(member, tag)]:
            what = f"The discriminator '{tag}' is no attribute of {', '.join(lacking)}."
            self._result.defect("discriminator", place, what, f"Declare '{tag}', or name another attribute.", tag)

    def _declares(self, schema: JsonObject, tag: str) -> bool:
        """A part that is out of reach may well do so."""
        return any(
            tag in mapping(part.get("properties")) or ("$ref" in part and not self._tree.reached(part))
            for part in self._families.parts(schema)
        )

    def _path_parameters(self, path: str, item: JsonObject) -> None:
        for operation in (item[method] for method in METHODS if isinstance(item.get(method), dict)):
            given = [self._tree.reached(each) for at in (item, operation) for each in listed(at.get("parameters"))]
            declared = {str(each.get("name")) for each in given if each.get("in") == "path"}
            for name in declared ^ set(re.findall(r"\{([^}]*)\}", path)) if all(given) else ():
                what = f"The path parameter '{name}' is " + ("not in the path." if name in declared else "undeclared.")
                mend = "Use the same names in the path and in 'parameters'."
                self._result.defect("invalid", self._tree.place(operation), what, mend, name)

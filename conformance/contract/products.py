"""Loading product schemas, and validating a configuration by the one whose `$id` is its `@type`. Nothing is fetched."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import jsonschema_rs

from conformance.contract.problems import Problem, compiled, problems_by
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json, JsonObject, walk

SUFFIXES = (".yaml", ".yml", ".json")
_HAS_AN_ID = re.compile(r"""\$id["']?\s*:""")
_NOT_BUNDLED = ("$id", "$schema", "definitions", "$defs", "title", "description", "examples")
_MAPS_OF_SCHEMAS = ("properties", "patternProperties", "dependencies")
_SCHEMAS_OR_LISTS_OF_THEM = (
    "items",
    "additionalItems",
    "additionalProperties",
    "contains",
    "propertyNames",
    "not",
    "if",
    "then",
    "else",
    "allOf",
    "anyOf",
    "oneOf",
)


@dataclass(frozen=True)
class Fit:
    """The result of validating one configuration: its problems, or why it could not be judged."""

    problems: list[Problem] = field(default_factory=list)
    why_not_judged: str = ""
    """A sentence that names the `@type`. Empty if the configuration was judged."""


class Products:
    """The product schemas in some files and folders. Each is compiled when a configuration first needs it."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._references = References(shares_schemas=False)
        self._checkers: dict[str, jsonschema_rs.Draft7Validator | str] = {}
        self.files: dict[str, list[Path]] = {}
        """By `$id`. More than one file is a defect of the folder."""
        files = [file for path in paths for file in schema_files(path)]
        for file in dict.fromkeys(files):
            # Only a file with an id is parsed now. The rest are read when a `$ref` leads there.
            if not _HAS_AN_ID.search(read_text(file)):
                continue
            schema = self._references.read(file)
            if isinstance(schema, dict) and isinstance(schema.get("$id"), str):
                self._add(schema["$id"], file)

    @classmethod
    def among(cls, references: References, files: Iterable[Path]) -> "Products":
        """The products in `files`, which `references` has read already. Each must have an `$id`."""
        products = cls()
        products._references = references
        for file in files:
            products._add(references.read(file)["$id"], file)
        return products

    def _add(self, schema_id: str, file: Path) -> None:
        self.files.setdefault(schema_id.rstrip("#"), []).append(file)

    def fit(self, configuration: JsonObject, pointer: str = "") -> Fit:
        """Validate a configuration by the schema that its `@type` names. `pointer` is its place in its message."""
        checker = self._checker(str(configuration.get("@type")))
        if isinstance(checker, str):
            return Fit(why_not_judged=checker)
        problems = problems_by(checker, configuration)
        return Fit([replace(problem, pointer=pointer + problem.pointer) for problem in problems])

    def require_usable(self, urn: str) -> None:
        """Raise `InputError` if this type's schema is broken. Use it for a type that is sure to be needed."""
        if urn not in self.files:
            return
        checker = self._checker(urn)
        if isinstance(checker, str):
            raise InputError(checker)

    def _checker(self, urn: str) -> jsonschema_rs.Draft7Validator | str:
        """The validator for a type, or a sentence that says why there is none."""
        if urn not in self.files:
            return f"No product schema has the id {urn}. Give it in `productSchemas` or --product-schemas."
        if urn not in self._checkers:
            try:
                self._checkers[urn] = compiled(self.bundled(urn))
            except RecursionError:
                self._checkers[urn] = f"The product schema {urn} is nested too deeply."
            except InputError as error:
                self._checkers[urn] = f"The product schema {urn} in {self.files[urn][0]} cannot be used: {error}"
        return self._checkers[urn]

    def bundled(self, urn: str) -> JsonObject:
        """The schema with all that it refers to. A relative `$ref` starts from its file's place, not from its id."""
        file, *others = self.files[urn]
        if any(read_text(other) != read_text(file) for other in others):
            raise InputError(f"{others[0]} has the same id. Give only one of the two.")
        bundler = _Bundler(self._references)
        root = bundler.copy(self._references.read(file))
        return {"allOf": [root], "definitions": bundler.definitions}


class _Bundler:
    """Copies a schema, and gathers the target of each `$ref` in `definitions`, so that the copy needs no other file."""

    def __init__(self, references: References) -> None:
        self.definitions: JsonObject = {}
        self._references = references
        self._names_by_id: dict[int, str] = {}

    def copy(self, schema: Json) -> Json:
        if isinstance(schema, list):
            return [self.copy(entry) for entry in schema]
        if not isinstance(schema, dict):
            return schema
        if isinstance(schema.get("$ref"), str):
            target = self._references.follow(schema)
            if id(target) not in self._names_by_id:
                name = f"s{len(self._names_by_id)}"
                self._names_by_id[id(target)] = name
                self.definitions[name] = self.copy(target)
            return {"$ref": f"#/definitions/{self._names_by_id[id(target)]}"}

        # A keyword with nothing after it, such as an empty `properties:`, says nothing.
        copied = {keyword: value for keyword, value in schema.items() if value is not None or keyword == "const"}
        for keyword in _NOT_BUNDLED:
            copied.pop(keyword, None)
        for keyword in _MAPS_OF_SCHEMAS:
            children = copied.get(keyword)
            if isinstance(children, dict):
                copied[keyword] = {name: {} if child is None else self.copy(child) for name, child in children.items()}
        for keyword in _SCHEMAS_OR_LISTS_OF_THEM:
            if keyword in copied:
                copied[keyword] = self.copy(copied[keyword])
        return copied


def schema_files(path: Path) -> Iterator[Path]:
    """The JSON and YAML files under a folder, or else `path` itself, whatever its suffix."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder of product schemas.")
    if not path.is_dir():
        yield path.resolve()
        return
    for file in sorted(path.rglob("*")):
        if file.suffix.lower() in SUFFIXES and file.is_file():
            yield file.resolve()


@cache
def load_products(*paths: Path) -> Products:
    """The product schemas at `paths`. They are loaded once for a process, however many standards use them."""
    products = Products(paths)
    if paths and not products.files:
        raise InputError(f"{', '.join(map(str, paths))}: holds no product schema, that is, no file with an `$id`.")
    return products


def configurations_in(message: Json) -> Iterator[tuple[str, JsonObject]]:
    """Each object whose `@type` is a URN, with its pointer, in a message of any API."""
    for pointer, node in walk(message):
        if isinstance(node, dict) and str(node.get("@type")).startswith("urn:"):
            yield pointer, node

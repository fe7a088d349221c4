"""Product schemas: a configuration's `@type` selects one by `$id`. Nothing here can fetch."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import jsonschema_rs

from conformance.contract.references import References
from conformance.contract.validate import Problem, compiled, problems_by
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json, JsonObject, walk

SUFFIXES = (".yaml", ".yml", ".json")
_HAS_AN_ID = re.compile(r"""\$id["']?\s*:""")
_MAPS_OF_SCHEMAS = ("properties", "patternProperties", "dependencies")
_SCHEMAS = (
    "items",
    "additionalItems",
    "additionalProperties",
    "contains",
    "propertyNames",
    "not",
    "if",
    "then",
    "else",
)
_LISTS_OF_SCHEMAS = ("allOf", "anyOf", "oneOf")


@dataclass(frozen=True)
class Fit:
    """What became of one configuration."""

    problems: list[Problem] = field(default_factory=list)
    why_not_judged: str = ""
    """It names the `@type`."""


class Products:
    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._references = References()
        self._checkers: dict[str, jsonschema_rs.Draft7Validator | str] = {}
        self.files: dict[str, list[Path]] = {}
        """By `$id`. More than one file is a defect of the folder."""
        for file in dict.fromkeys(each for path in paths for each in schema_files(path)):
            # Only what has an id is parsed now. The rest is read when a `$ref` leads there.
            schema = self._references.read(file) if _HAS_AN_ID.search(read_text(file)) else None
            if isinstance(schema, dict) and isinstance(schema.get("$id"), str):
                self.files.setdefault(schema["$id"].rstrip("#"), []).append(file)

    @classmethod
    def among(cls, references: References, files: Iterable[Path]) -> "Products":
        """Of schemas with an `$id` that `references` has read already."""
        products = cls()
        products._references = references
        for file in files:
            products.files.setdefault(references.read(file)["$id"].rstrip("#"), []).append(file)
        return products

    def fit(self, configuration: JsonObject, pointer: str = "") -> Fit:
        """`pointer` is the configuration's place in its message."""
        checker = self._checker(str(configuration.get("@type")))
        if isinstance(checker, str):
            return Fit(why_not_judged=checker)
        return Fit([replace(each, pointer=pointer + each.pointer) for each in problems_by(checker, configuration)])

    def require_usable(self, urn: str) -> None:
        """For a type that is sure to be needed, a broken schema is a mistake in the input."""
        if urn in self.files and isinstance(checker := self._checker(urn), str):
            raise InputError(checker)

    def _checker(self, urn: str) -> jsonschema_rs.Draft7Validator | str:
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
        definitions: JsonObject = {}
        names: dict[int, str] = {}

        def copy(schema: Json) -> Json:
            if isinstance(schema, list):
                return [copy(each) for each in schema]
            if not isinstance(schema, dict):
                return schema
            if isinstance(schema.get("$ref"), str):
                target = self._references.follow(schema)
                if id(target) not in names:
                    name = names[id(target)] = f"s{len(names)}"
                    definitions[name] = copy(target)
                return {"$ref": f"#/definitions/{names[id(target)]}"}
            # A keyword with nothing after it, such as an empty `properties:`, says nothing.
            kept = {key: value for key, value in schema.items() if value is not None or key == "const"}
            for key in ("$id", "$schema", "definitions", "$defs", "title", "description", "examples"):
                kept.pop(key, None)
            for key in (key for key in _MAPS_OF_SCHEMAS if isinstance(kept.get(key), dict)):
                kept[key] = {name: {} if each is None else copy(each) for name, each in kept[key].items()}
            return kept | {key: copy(kept[key]) for key in (*_SCHEMAS, *_LISTS_OF_SCHEMAS) if key in kept}

        return {"allOf": [copy(self._references.read(file))], "definitions": definitions}


def schema_files(path: Path) -> Iterator[Path]:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder of product schemas.")
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    yield from (
        each.resolve() for each in found if each is path or (each.suffix.lower() in SUFFIXES and each.is_file())
    )


@cache
def load_products(*paths: Path) -> Products:
    """Once for a process, however many standards use them."""
    products = Products(paths)
    if paths and not products.files:
        raise InputError(f"{', '.join(map(str, paths))}: holds no product schema, that is, no file with an `$id`.")
    return products


def configurations_in(message: Json) -> Iterator[tuple[str, JsonObject]]:
    """In a message of any API: each object whose `@type` is a URN."""
    for pointer, node in walk(message):
        if isinstance(node, dict) and str(node.get("@type")).startswith("urn:"):
            yield pointer, node

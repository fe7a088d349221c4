"""Reading every API file and product schema in a folder. Each is known by its content, and not by its place."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from conformance.contract.bounded import BoundedReferences
from conformance.contract.expand import Expander
from conformance.contract.load import document_in, is_openapi, malformed_is_an_input_error
from conformance.contract.model import Document, Shape
from conformance.contract.products import SUFFIXES
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json, JsonObject

_HAS_A_CONTRACT_KEYWORD = re.compile(r"""(?m)(^|[{,])\s{0,40}["']?(openapi|swagger|paths|\$id|\$schema)["']? *:""")
_NAMED_AS_AN_API = re.compile(r"(?i)(^|[._-])(api|openapi|swagger)\.\w+$")


@dataclass(frozen=True, eq=False)
class ProductSchema:
    """A file with the JSON Schema of a product. Its `id` is the `@type` of that product's configurations."""

    source: str
    id: str
    title: str
    shape: Shape
    left_out: tuple[str, ...] = ()
    """What the file says, and a shape cannot hold."""


@dataclass(frozen=True, eq=False)
class Unreadable:
    """A file that looks like a contract and could not be loaded, or a folder that could not be listed."""

    source: str
    reason: str


Entry = Document | ProductSchema | Unreadable
Tree = dict[str, Entry]
"""The contracts of a folder, by their path within it."""


def read_file(path: Path, references: References | None = None) -> Document | ProductSchema:
    """An OpenAPI file or a product schema, whichever the file holds."""
    references = references or BoundedReferences()
    with malformed_is_an_input_error(path):
        raw = references.read(path)
        if not _is_product(raw):
            return document_in(references, path)
        expander = Expander(references, lenient=True)
        shape = expander.shape(raw)
        return ProductSchema(
            source=str(path),
            id=_text_of(raw, "$id").rstrip("#"),
            title=_text_of(raw, "title"),
            shape=shape,
            left_out=tuple(sorted(expander.left_out)),
        )


def _text_of(raw: JsonObject, keyword: str) -> str:
    value = raw.get(keyword)
    return value if isinstance(value, str) else ""


def _has_any(raw: JsonObject, *keywords: str) -> bool:
    return any(keyword in raw for keyword in keywords)


def _is_product(raw: Json) -> bool:
    if not isinstance(raw, dict) or _has_any(raw, "openapi", "swagger"):
        return False
    if isinstance(raw.get("$id"), str):
        return True
    return "$schema" in raw and _has_any(raw, "properties", "allOf", "oneOf", "anyOf")


def read_tree(folder: Path) -> Tree:
    """Every contract under `folder`. One that cannot be loaded is `Unreadable`, and does not stop the others."""
    references = BoundedReferences()
    tree: Tree = {}
    listing_errors: list[OSError] = []
    for path in _files_under(folder, listing_errors):
        name = path.relative_to(folder).as_posix()
        try:
            if _is_a_contract(path, references):
                tree[name] = read_file(path, references)
        except InputError as error:
            tree[name] = unreadable(path, error)
    for failure in listing_errors:
        tree[os.path.relpath(failure.filename, folder)] = Unreadable(failure.filename, f"{failure.strerror}.")
    return tree


def unreadable(path: Path, error: InputError) -> Unreadable:
    """The entry for a file whose loading raised `error`. Its reason does not repeat the path."""
    reason = str(error).removeprefix(str(path)).lstrip(":, ")
    return Unreadable(str(path), reason)


def _is_a_contract(path: Path, references: References) -> bool:
    """Whether a file is meant as an API or a product schema, even if it is a broken one.

    Examples are not parsed at all, and a file of shared definitions is loaded only when a `$ref` leads there.
    """
    if path.exists() and not path.is_file():
        return False
    is_named_as_an_api = bool(_NAMED_AS_AN_API.search(path.name))
    if not is_named_as_an_api and not _HAS_A_CONTRACT_KEYWORD.search(read_text(path)):
        return False
    with malformed_is_an_input_error(path):
        raw = references.read(path)
    if not isinstance(raw, dict):
        return is_named_as_an_api
    if is_openapi(raw) or _is_product(raw):
        return True
    is_an_api_without_paths = _has_any(raw, "openapi", "swagger") and not _has_any(raw, "components", "definitions")
    return is_an_api_without_paths or ("info" in raw and "paths" in raw)


def _files_under(folder: Path, listing_errors: list[OSError]) -> Iterator[Path]:
    """The JSON and YAML files that are not hidden. A folder that cannot be listed adds to `listing_errors`."""
    visited = set()
    for parent, subfolders, names in os.walk(folder, onerror=listing_errors.append, followlinks=True):
        # Links are followed, and may lead in a circle.
        real_parent = Path(parent).resolve()
        if real_parent in visited:
            subfolders.clear()
            continue
        visited.add(real_parent)
        subfolders[:] = sorted(name for name in subfolders if not name.startswith(".") and name != "node_modules")
        for name in sorted(names):
            path = Path(parent, name)
            if not name.startswith(".") and path.suffix.lower() in SUFFIXES:
                yield path

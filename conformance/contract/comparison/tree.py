"""Every API and product schema in a folder, known by its content and not by its place."""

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
from conformance.jsondata import Json

_MARKS = re.compile(r"""(?m)(^|[{,])\s{0,40}["']?(openapi|swagger|paths|\$id|\$schema)["']? *:""")
_NAMED_AS_AN_API = re.compile(r"(?i)(^|[._-])(api|openapi|swagger)\.\w+$")


@dataclass(frozen=True, eq=False)
class ProductSchema:
    source: str
    id: str
    title: str
    shape: Shape
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Unreadable:
    source: str
    reason: str


Entry = Document | ProductSchema | Unreadable
Tree = dict[str, Entry]
"""By path within the folder."""


def read_file(path: Path, references: References | None = None) -> Document | ProductSchema:
    references = references or BoundedReferences()
    with malformed_is_an_input_error(path):
        raw = references.read(path)
        if not _is_product(raw):
            return document_in(references, path)
        expander = Expander(references, lenient=True)
        shape = expander.shape(raw)
        urn, title = (raw[key] if isinstance(raw.get(key), str) else "" for key in ("$id", "title"))
        return ProductSchema(str(path), urn.rstrip("#"), title, shape, tuple(sorted(expander.left_out)))


def _is_product(raw: Json) -> bool:
    if not isinstance(raw, dict) or {"openapi", "swagger"} & raw.keys():
        return False
    describes_a_value = bool({"properties", "allOf", "oneOf", "anyOf"} & raw.keys())
    return isinstance(raw.get("$id"), str) or ("$schema" in raw and describes_a_value)


def read_tree(folder: Path) -> Tree:
    references = BoundedReferences()
    tree: Tree = {}
    closed: list[OSError] = []
    for path in _files(folder, closed):
        try:
            if _is_a_contract(path, references):
                tree[path.relative_to(folder).as_posix()] = read_file(path, references)
        except InputError as error:
            tree[path.relative_to(folder).as_posix()] = unreadable(path, error)
    for failure in closed:
        tree[os.path.relpath(failure.filename, folder)] = Unreadable(failure.filename, f"{failure.strerror}.")
    return tree


def unreadable(path: Path, error: InputError) -> Unreadable:
    return Unreadable(str(path), str(error).removeprefix(str(path)).lstrip(":, "))


def _is_a_contract(path: Path, references: References) -> bool:
    """Examples are not parsed, and a file of shared definitions is read when a `$ref` leads there."""
    if path.exists() and not path.is_file():
        return False
    is_named_so = bool(_NAMED_AS_AN_API.search(path.name))
    if not is_named_so and not _MARKS.search(read_text(path)):
        return False
    with malformed_is_an_input_error(path):
        raw = references.read(path)
    if not isinstance(raw, dict):
        return is_named_so
    claims_to_be_one = bool({"openapi", "swagger"} & raw.keys()) and not {"components", "definitions"} & raw.keys()
    return is_openapi(raw) or _is_product(raw) or claims_to_be_one or {"info", "paths"} <= raw.keys()


def _files(folder: Path, closed: list[OSError]) -> Iterator[Path]:
    visited = set()
    for parent, folders, names in os.walk(folder, onerror=closed.append, followlinks=True):
        if (real := Path(parent).resolve()) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "node_modules")
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        yield from (path for path in paths if path.suffix.lower() in SUFFIXES)

"""Reading the files of one commit, each once, and finding where each `$ref` leads. Nothing is fetched."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urljoin

from conformance.consistency.model import Place, Result
from conformance.consistency.parsing import (
    NotJsonLikeError,
    UnparsableError,
    parse_json,
    parse_yaml,
    record_duplicate_keys,
)
from conformance.contract.products import SUFFIXES
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import ABSENT, Json, JsonObject, token, value_at
from conformance.text import closest

IS_ABSOLUTE = re.compile(r"[a-zA-Z][\w+.-]*:|//|\\\\")
_IS_A_SPECIFICATION = re.compile(r"""^["']?(openapi|swagger|\$id|\$schema)["']?\s*:""", re.M)
_OTHER_TOOLS_FILES = re.compile(r"(package(-lock)?|composer|[tj]sconfig.*|.*postman_environment)\.json")
_IS_A_WEB_ADDRESS = re.compile(r"https?://[\w.-]+/")


class DanglingError(InputError):
    """A reference leads to nothing, which is a defect. `mend` is advice on how to correct it."""

    def __init__(self, what: str, mend: str) -> None:
        super().__init__(what)
        self.mend = mend


class OutOfReachError(InputError):
    """A reference leads to something remote or unparsable. It may be fine, and we cannot tell."""


class Tree(References):
    """The parsed files of the folder under check, with the place of every object and list in them.

    A file that cannot be used raises nothing. It is recorded in `result`, as a defect or as not examined.
    """

    def __init__(self, path: Path, result: Result) -> None:
        super().__init__()
        self.result = result
        self.root = path.resolve() if path.is_dir() else path.resolve().parent
        self.ids: dict[str, JsonObject] = {}
        """The schemas that have an `$id` or an `$anchor`, by its `identity`."""
        self.unusable: set[int] = set()
        """The `id()` of each schema on which a validator would never finish."""
        self.referred_to: set[Path] = set()
        """The files that a reference has led to."""
        self._places: dict[int, Place] = {}
        self._targets: dict[tuple[Path, str], Json] = {}
        self.documents: dict[Path, Json] = {}
        """The content of each file under check that could be parsed."""
        files = self._list_files() if path.is_dir() else [path.resolve()]
        for file in files:
            document = self.read(file)
            if document is not ABSENT:
                self.documents[file] = document

    def place_of_file(self, path: Path) -> Place:
        return Place(Path(os.path.relpath(path, self.root)).as_posix())

    def place(self, node: Json) -> Place:
        """Where an object or a list of one of the files stands."""
        return self._places[id(node)]

    def relative(self, text: str) -> str:
        """A message with the paths in it made relative to the checked folder."""
        return text.replace(f"{self.root}{os.sep}", "")

    # Reading files

    def _list_files(self) -> list[Path]:
        """The JSON and YAML files under the root. Others are recorded as not examined, unless they are hidden."""

        def skip_unreadable(error: OSError) -> None:
            self._skip_file(Path(error.filename), "The folder cannot be read.")

        files = []
        for folder, subfolders, names in os.walk(self.root, onerror=skip_unreadable):
            subfolders[:] = [name for name in subfolders if not name.startswith(".") and name != "node_modules"]
            for name in subfolders:
                if Path(folder, name).is_symlink():
                    self._skip_file(Path(folder, name), "A link to a folder is not followed.")
            for name in names:
                if name.startswith("."):
                    continue
                path = Path(folder, name)
                if path.suffix.lower() not in SUFFIXES or not path.is_file():
                    self._skip_file(path, "Not a JSON or YAML file.")
                elif _OTHER_TOOLS_FILES.fullmatch(name):
                    self._skip_file(path, "Another tool's settings.")
                else:
                    files.append(path.resolve() if path.is_symlink() else path)
        return sorted(files)

    def _skip_file(self, path: Path, why: str) -> None:
        self.result.skip(self.place_of_file(path), why)

    def read(self, path: Path) -> Json:
        """The parsed content of a file, or ABSENT if it cannot be used."""
        if path not in self._files:
            self._files[path] = self._parse(path)
            self._index(self._files[path], path)
        return self._files[path]

    def _parse(self, path: Path) -> Json:
        place = self.place_of_file(path)
        try:
            text = read_text(path)
        except InputError as error:
            reason = str(error).removeprefix(str(path)).lstrip(":, ")
            self.result.defect("syntax", place, f"Unreadable: {reason}", "Make it a readable text file.")
            return ABSENT
        if not text.strip():
            self.result.skip(place, "The file is empty.")
            return ABSENT

        suffix = path.suffix.lower()
        is_json = suffix == ".json" or (suffix not in SUFFIXES and text.lstrip().startswith("{"))
        try:
            document, duplicate_keys = parse_json(text) if is_json else parse_yaml(text)
        except UnparsableError as error:
            may_be_another_format = isinstance(error, NotJsonLikeError) or suffix not in SUFFIXES
            if may_be_another_format and not _IS_A_SPECIFICATION.search(text):
                self.result.skip(place, error.what)
            else:
                self.result.defect("syntax", place, error.what, error.mend)
            return ABSENT
        record_duplicate_keys(duplicate_keys, place, self.result)
        return document

    def _index(self, document: Json, path: Path) -> None:
        """Note the place of each object and list. One that YAML aliases repeat has the first of its places."""
        if not isinstance(document, dict | list):
            return
        pending = [(document, self.place_of_file(path))]
        while pending:
            node, place = pending.pop()
            if id(node) in self._places:
                continue
            self._places[id(node)] = place
            self._home[id(node)] = path
            if isinstance(node, dict):
                _make_keys_text(node)
                self._note_ids(node, path)
            children = list(node.items() if isinstance(node, dict) else enumerate(node))
            for key, child in reversed(children):
                if isinstance(child, dict | list):
                    pending.append((child, place.at(token(key))))

    def _note_ids(self, node: JsonObject, path: Path) -> None:
        if isinstance(node.get("$id"), str):
            self.ids.setdefault(identity(node["$id"], path), node)
        if isinstance(node.get("$anchor"), str):
            self.ids.setdefault(identity(f"#{node['$anchor']}", path), node)

    # Following references

    def target(self, reference: str, beside: JsonObject) -> Json:
        """The value that `reference` points to, when it is written in the same file as `beside`.

        Raises `DanglingError` or `OutOfReachError`.
        """
        home = self.file_of(beside)
        if (home, reference) not in self._targets:
            self._targets[home, reference] = self._find_target(reference, home)
        return self._targets[home, reference]

    def lookup(self, reference: str, beside: JsonObject) -> JsonObject:
        """Like `target`, for a reference that must lead to a usable schema or other object."""
        target = self.target(reference, beside) if isinstance(reference, str) else None
        if not isinstance(target, dict) or id(target) in self.unusable:
            raise InputError(f"The reference '{reference}' leads to no usable schema.")
        return target

    def reached(self, node: Json) -> JsonObject:
        """The object that `node` stands for once its `$ref`s are followed, or an empty one if that is broken."""
        try:
            return self.follow(node) if isinstance(node, dict) else {}
        except InputError:
            return {}

    def _find_target(self, reference: str, home: Path) -> Json:
        address, _, fragment = map(unquote, reference.partition("#"))
        document = self._document_at(address, home) if address else self._files[home]
        is_anchor = fragment and not fragment.startswith("/")
        if is_anchor and isinstance(document, dict):
            target = self.ids.get(identity(f"#{fragment}", self.file_of(document)), ABSENT)
        else:
            target = value_at(document, fragment)
        if target is ABSENT:
            raise DanglingError(f"The reference '{reference}' leads to nothing.", _mend_for_pointer(fragment, document))
        return target

    def _document_at(self, address: str, home: Path) -> Json:
        """What the part of a reference before its `#` names: a schema by its `$id`, or a file."""
        if address in self.ids:
            return self.ids[address]
        if address.startswith("urn:") and len(self.documents) > 1:
            raise DanglingError(f"No schema has the $id {address}.", "Add that schema, or correct the reference.")
        if IS_ABSOLUTE.match(address):
            raise OutOfReachError(f"{address} is remote, and nothing is fetched.")
        if not os.path.isfile(home.parent / address):  # noqa: PTH113 - Path.is_file raises on an overlong name
            schema = self._schema_relative_to_id(address, home)
            if schema is None:
                raise DanglingError(f"The file '{address}' does not exist.", self._mend_for_path(address, home))
            return schema
        path = (home.parent / address).resolve()
        self.referred_to.add(path)
        document = self.read(path)
        if document is ABSENT:
            raise OutOfReachError(f"It refers to {self.place_of_file(path)}, which cannot be parsed.")
        return document

    def _schema_relative_to_id(self, address: str, home: Path) -> JsonObject | None:
        """The schema that `address` names if it starts from the URL that is the `$id` of `home`."""
        home_id = value_at(self._files[home], "/$id")
        if isinstance(home_id, str) and _IS_A_WEB_ADDRESS.match(home_id):
            return self.ids.get(urljoin(home_id, address))
        return None

    def _mend_for_path(self, address: str, home: Path) -> str:
        for file in self.documents:
            if file.name.lower() == Path(address).name.lower():
                return f"Did you mean '{os.path.relpath(file, home.parent)}'?"
        return "Add it, or correct the path."


def _mend_for_pointer(pointer: str, document: Json) -> str:
    parent_pointer, _, name = pointer.rpartition("/")
    parent = value_at(document, parent_pointer)
    suggestion = closest(name, parent) if isinstance(parent, dict) else None
    return f"Did you mean '{suggestion}'?" if suggestion else "Define the target, or correct the reference."


def _make_keys_text(node: dict[Json, Json]) -> None:
    """YAML reads an unquoted key such as `200` or `true` as a number or a boolean."""
    non_text_keys = [key for key in node if not isinstance(key, str)]
    for key in non_text_keys:
        node[str(key).lower()] = node.pop(key)


def identity(name: str, file: Path) -> str:
    """A key for an `$id`. A URI must be unique anywhere, a relative id in its folder, and a fragment in its file."""
    if IS_ABSOLUTE.match(name):
        return name.rstrip("#")
    return f"{file}{name}" if name.startswith("#") else f"{file.parent}/{name}"

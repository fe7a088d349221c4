"""The files of one commit, each parsed once, and where each `$ref` leads. Nothing here can fetch."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urljoin

from conformance.consistency.model import Place, Result
from conformance.consistency.parsing import NotJsonLikeError, UnparsableError, parse_json, parse_yaml
from conformance.contract.products import SUFFIXES
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import ABSENT, Json, JsonObject, steps, token, value_at
from conformance.text import closest

IS_ABSOLUTE = re.compile(r"[a-zA-Z][\w+.-]*:|//|\\\\")
_IS_A_SPECIFICATION = re.compile(r"""^["']?(openapi|swagger|\$id|\$schema)["']?\s*:""", re.M)
_OTHER_TOOLS_FILES = re.compile(r"(package(-lock)?|composer|[tj]sconfig.*|.*postman_environment)\.json")


class DanglingError(InputError):
    def __init__(self, what: str, mend: str) -> None:
        super().__init__(what)
        self.mend = mend


class OutOfReachError(InputError):
    """The target may be fine, and we cannot tell."""


class Tree(References):
    def __init__(self, path: Path, result: Result) -> None:
        super().__init__()
        self.result = result
        self.root = path.resolve() if path.is_dir() else path.resolve().parent
        self.ids: dict[str, JsonObject] = {}
        self.unusable: set[int] = set()
        """Schemas on which a validator would never finish."""
        self.referred_to: set[Path] = set()
        self._places: dict[int, Place] = {}
        self._targets: dict[tuple[Path, str], Json] = {}
        paths = dict.fromkeys(self._list() if path.is_dir() else [path.resolve()])
        self.documents = {each: document for each in paths if (document := self.read(each)) is not ABSENT}

    def _list(self) -> list[Path]:
        def unreadable(error: OSError) -> None:
            self.result.skip(self.place_of_file(Path(error.filename)), "The folder cannot be read.")

        found = []
        for folder, folders, files in os.walk(self.root, onerror=unreadable):
            folders[:] = [name for name in folders if not name.startswith(".") and name != "node_modules"]
            for path in (Path(folder, name) for name in folders + files if not name.startswith(".")):
                if path.name in folders:
                    if path.is_symlink():
                        self.result.skip(self.place_of_file(path), "A link to a folder is not followed.")
                elif path.suffix.lower() not in SUFFIXES or not path.is_file():
                    self.result.skip(self.place_of_file(path), "Not a JSON or YAML file.")
                elif _OTHER_TOOLS_FILES.fullmatch(path.name):
                    self.result.skip(self.place_of_file(path), "Another tool's settings.")
                else:
                    found.append(path.resolve() if path.is_symlink() else path)
        return sorted(found)

    def place_of_file(self, path: Path) -> Place:
        return Place(Path(os.path.relpath(path, self.root)).as_posix())

    def place(self, node: Json) -> Place:
        return self._places[id(node)]

    def read(self, path: Path) -> Json:
        """ABSENT where the file cannot be used, which is then in the result."""
        if path not in self._files:
            self._files[path] = self._parse(path)
            self._index(self._files[path], path)
        return self._files[path]

    def _parse(self, path: Path) -> Json:
        place, text, suffix = self.place_of_file(path), "", path.suffix.lower()
        try:
            if not (text := read_text(path)).strip():
                self.result.skip(place, "The file is empty.")
                return ABSENT
            is_json = suffix == ".json" or (suffix not in SUFFIXES and text.lstrip().startswith("{"))
            document, repeats = parse_json(text) if is_json else parse_yaml(text)
        except InputError as error:
            what = str(error).removeprefix(str(path)).lstrip(":, ")
            self.result.defect("syntax", place, f"Unreadable: {what}", "Make it a readable text file.")
        except UnparsableError as error:
            is_foreign = isinstance(error, NotJsonLikeError) or suffix not in SUFFIXES
            if is_foreign and not _IS_A_SPECIFICATION.search(text):
                self.result.skip(place, error.what)
            else:
                self.result.defect("syntax", place, error.what, error.mend)
        else:
            for pointer in repeats:
                what = f"The key '{steps(pointer)[-1]}' is written twice, and parsers keep only one."
                self.result.defect("duplicate-key", place.at(pointer), what, "Remove or rename one of the two.")
            return document
        return ABSENT

    def _index(self, document: Json, path: Path) -> None:
        pending = [(document, self.place_of_file(path))] if isinstance(document, dict | list) else []
        while pending:
            node, place = pending.pop()
            if id(node) in self._places:
                continue
            self._places[id(node)], self._home[id(node)] = place, path
            if isinstance(node, dict):
                for key in [key for key in node if not isinstance(key, str)]:
                    node[str(key).lower()] = node.pop(key)
                if isinstance(name := node.get("$id"), str):
                    self.ids.setdefault(identity(name, path), node)
                if isinstance(name := node.get("$anchor"), str):
                    self.ids.setdefault(identity(f"#{name}", path), node)
            children = list(node.items() if isinstance(node, dict) else enumerate(node))
            pending += [(each, place.at(token(key))) for key, each in children[::-1] if isinstance(each, dict | list)]

    def target(self, reference: str, beside: JsonObject) -> Json:
        key = self.file_of(beside), reference
        if key not in self._targets:
            self._targets[key] = self._find(reference, key[0])
        return self._targets[key]

    def _find(self, reference: str, home: Path) -> Json:
        address, _, fragment = map(unquote, reference.partition("#"))
        document = self._document_at(address, home) if address else self._files[home]
        if fragment and not fragment.startswith("/") and isinstance(document, dict):
            found = self.ids.get(identity(f"#{fragment}", self.file_of(document)), ABSENT)
        else:
            found = value_at(document, fragment)
        if found is ABSENT:
            parent, _, name = fragment.rpartition("/")
            beside = value_at(document, parent)
            near = closest(name, beside) if isinstance(beside, dict) else None
            mend = f"Did you mean '{near}'?" if near else "Define the target, or correct the reference."
            raise DanglingError(f"The reference '{reference}' leads to nothing.", mend)
        return found

    def _document_at(self, address: str, home: Path) -> Json:
        if address in self.ids:
            return self.ids[address]
        if address.startswith("urn:") and len(self.documents) > 1:
            raise DanglingError(f"No schema has the $id {address}.", "Add that schema, or correct the reference.")
        if IS_ABSOLUTE.match(address):
            raise OutOfReachError(f"{address} is remote, and nothing is fetched.")
        if not os.path.isfile(home.parent / address):  # noqa: PTH113 - Path.is_file raises on an overlong name
            own = self._files[home].get("$id") if isinstance(self._files[home], dict) else None
            if isinstance(own, str) and re.match(r"https?://[\w.-]+/", own) and urljoin(own, address) in self.ids:
                return self.ids[urljoin(own, address)]
            near = [each for each in self.documents if each.name.lower() == Path(address).name.lower()]
            mend = (
                f"Did you mean '{os.path.relpath(near[0], home.parent)}'?" if near else "Add it, or correct the path."
            )
            raise DanglingError(f"The file '{address}' does not exist.", mend)
        path = (home.parent / address).resolve()
        self.referred_to.add(path)
        if (document := self.read(path)) is ABSENT:
            raise OutOfReachError(f"It refers to {self.place_of_file(path)}, which cannot be parsed.")
        return document

    def lookup(self, reference: str, beside: JsonObject) -> JsonObject:
        found = self.target(reference, beside) if isinstance(reference, str) else None
        if not isinstance(found, dict) or id(found) in self.unusable:
            raise InputError(f"The reference '{reference}' leads to no usable schema.")
        return found

    def reached(self, node: Json) -> JsonObject:
        """What `node` stands for, and an empty object where that is broken."""
        try:
            return self.follow(node) if isinstance(node, dict) else {}
        except InputError:
            return {}

    def relative(self, text: str) -> str:
        return text.replace(f"{self.root}{os.sep}", "")


def identity(name: str, file: Path) -> str:
    """An `$id` as it must be unique: a URI anywhere, a relative one in its folder, a fragment in its file."""
    if IS_ABSOLUTE.match(name):
        return name.rstrip("#")
    return f"{file}{name}" if name.startswith("#") else f"{file.parent}/{name}"

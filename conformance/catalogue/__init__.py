"""The standards and their rows, read from the `catalogue` in each API's folder."""

import importlib
import importlib.util
import re
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

import yaml

from conformance.errors import InputError
from conformance.files import shipped
from conformance.text import suggest

Role = Literal["seller", "buyer"]
Level = Literal["must", "should", "may"]
Party = Literal["seller", "buyer", "both", "agreement"]
Interface = Literal["sonata", "cantata"]

INTERFACES: tuple[Interface, ...] = ("sonata", "cantata")
SafeLoader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

_APIS = Path(__file__).parents[1] / "apis"
_PACKAGE = "conformance.apis"
_LEVEL_BY_LETTER: dict[str, Level] = {"D": "should", "O": "may"}
_STAGE = re.compile(r"^stage: (\d)$", re.MULTILINE)


@dataclass(frozen=True)
class Row:
    """One requirement of a standard, which is one line of a report."""

    id: str
    level: Level
    party: Party
    section: str
    summary: str
    ours: bool = False
    """The id is ours: the standard describes this without numbering it."""
    manual: bool = False
    """No message can show it."""
    else_manual: bool = False
    """A message may happen to show it, but a legal party need never send one that does."""
    term: str = ""
    """The key under `agreed:` without which no message can show it."""
    needs: str = ""
    """What a target must supply, or a Buyer must do, before it can be examined."""
    shared: list[str] = field(default_factory=list)
    """The shared rules that judge it, by name."""
    touches: list[str] = field(default_factory=list)
    """Attributes, statuses and operations whose change in a contract bears on it."""
    same_as: str = ""
    """Its id in the standard that this one follows."""

    def binds(self, role: Role) -> bool:
        """Whether this party has to keep the row."""
        return self.party in (role, "both", "agreement")


@dataclass(frozen=True, eq=False)
class Standard:
    """One edition of a standard, as its catalogue file describes it: its rows, and what the engine needs of its API."""

    id: str
    title: str
    api: str
    """The name of its folder, and of its scenario folder."""
    subject: str
    """What the API is about. Its versions share this."""
    contracts: list[str]
    base_paths: dict[str, list[str]]
    """By interface. The first is the default; the others are accepted with a note."""
    cases: dict[str, str]
    """The kinds of test data that a target can give, each with what it must be."""
    case_operation: str
    """The operation that a case is sent to, such as `POST /quote`."""
    case_location: str
    """`query`, or the pointer to a case within the request body."""
    rows: dict[str, Row]
    closed: bool = False
    """The standard forbids attributes that its contract does not declare."""
    case_creates: bool = False
    """A case that is sent stays at the Seller. So none is a probe, and no scenario sends them by the dozen."""
    options: dict[str, str] = field(default_factory=dict)
    """The switches that a target can set, each with a line for the file that `init` writes."""
    follows: str = ""
    """The standard whose API, code and contracts this edition shares, under other row numbers."""
    retrieval: str = ""
    """The operation that fetches one resource by its id."""
    selector: str = ""
    """The parameter with which a Buyer asks for some attributes only. Nothing is then missing from the answer."""
    echo: str = ""
    """The pointer at which an answer repeats the Buyer's own words."""
    keyword: str = ""
    """A word in its paths that tells it from other APIs under an unknown base path."""
    other_paths: dict[str, str] = field(default_factory=dict)
    """Paths that only the guide has, each with the contract's path for the same operation."""
    after: list[str] = field(default_factory=list)
    """The APIs whose answers lead a Buyer to this one, the best fit first."""
    stage: int = 0
    """How far along a Buyer's path it comes. Standards are listed by this, and then by id."""
    package: str = ""
    """The import name of its folder."""
    contract_folder: Path = field(default_factory=lambda: shipped("specs"))

    @property
    def query_operation(self) -> str:
        """What a Buyer searches with. Where a case creates something, that is the GET on the same path."""
        if not self.case_creates:
            return self.case_operation
        _, _, path = self.case_operation.partition(" ")
        return f"GET {path}"

    def part(self, name: str) -> ModuleType | None:
        """The module `options`, `rules`, `client`, `seller` or `quirks` of its folder, if it has that one."""
        return _module(f"{self.package}.{name}")

    def in_contract(self, path: str) -> str:
        """A request's path, with its operation named as the contract names it."""
        for guides_path, contracts_path in self.other_paths.items():
            if path.endswith(guides_path):
                return path.removesuffix(guides_path) + contracts_path
        return path

    def rows_for(self, standard_id: str, row_id: str) -> list[Row]:
        """The rows of this standard that stand for the row `row_id` of `standard_id`."""
        if standard_id == self.id:
            return [self.row(row_id)]
        if standard_id == self.follows:
            return [row for row in self.rows.values() if row.same_as == row_id]
        return []

    def row(self, row_id: str) -> Row:
        if row_id not in self.rows:
            raise InputError(f"{self.id} has no row '{row_id}'. {suggest(row_id, self.rows)}")
        return self.rows[row_id]

    def sharing(self, rule_name: str) -> list[Row]:
        """The rows that a shared rule judges."""
        return [row for row in self.rows.values() if rule_name in row.shared]


def row_from(row_id: str, data: dict[str, Any]) -> Row:
    """A row from its entry in a catalogue. Unless the entry says otherwise, the id tells its level and whose it is."""
    defaults: dict[str, Any] = {"level": _LEVEL_BY_LETTER.get(row_id[0], "must"), "ours": row_id.startswith("UC")}
    return Row(id=row_id, **(defaults | data))


@cache
def _module(name: str) -> ModuleType | None:
    return importlib.import_module(name) if importlib.util.find_spec(name) else None


def shared_parts(name: str) -> list[ModuleType]:
    """The module of that name in each folder that several APIs share. Such a folder has no catalogue."""
    folders = sorted(file.parent for file in _APIS.glob("*/__init__.py"))
    modules = []
    for folder in folders:
        if (folder / "catalogue").is_dir():
            continue
        if module := _module(f"{_PACKAGE}.{folder.name}.{name}"):
            modules.append(module)
    return modules


@cache
def _catalogue_files() -> dict[str, Path]:
    """The catalogues of the built-in standards, by id, in the order in which standards are listed."""
    return {path.stem: path for path in sorted(_APIS.glob("*/catalogue/*.yaml"), key=_stage_and_id)}


def _stage_and_id(catalogue: Path) -> tuple[int, str]:
    # The file is searched and not parsed, since a run needs few of the catalogues.
    match = _STAGE.search(catalogue.read_text(encoding="utf-8"))
    return int(match[1]) if match else 0, catalogue.stem


_loaded: dict[str, Standard] = {}


def standard_ids() -> list[str]:
    """The ids of the built-in standards, and then of those that extensions added."""
    built_in = _catalogue_files()
    return [*built_in, *(standard_id for standard_id in _loaded if standard_id not in built_in)]


def standard(standard_id: str) -> Standard:
    """The standard with this id. Its catalogue is read on first use."""
    if standard_id in _loaded:
        return _loaded[standard_id]
    if standard_id not in _catalogue_files():
        raise InputError(f"There is no standard '{standard_id}'. {suggest(standard_id, standard_ids())}")
    path = _catalogue_files()[standard_id]
    data = yaml.load(path.read_text(encoding="utf-8"), SafeLoader)
    api = path.parents[1].name
    return add_standard(standard_id, data, api=api, package=f"{_PACKAGE}.{api}")


def add_standard(standard_id: str, data: dict[str, Any], **home: Any) -> Standard:
    """Register a standard from the content of its catalogue, and return it.

    `home` holds the fields that say where its code and contracts are. An edition that follows another uses that one's.
    """
    entries = data.pop("rows")
    if "follows" in data:
        followed = standard(data["follows"])
        rows = {
            row_id: replace(followed.row(entry["same_as"]), id=row_id, **entry) for row_id, entry in entries.items()
        }
        added = replace(followed, id=standard_id, rows=rows, **data)
    else:
        rows = {row_id: row_from(row_id, entry) for row_id, entry in entries.items()}
        added = Standard(id=standard_id, rows=rows, **home, **data)
    return _loaded.setdefault(standard_id, added)


def standards() -> list[Standard]:
    return [standard(standard_id) for standard_id in standard_ids()]


def distinct_apis() -> list[Standard]:
    """One standard for each API on the wire: a draft cannot be told from the text that it became."""
    return [edition for edition in standards() if not edition.follows]

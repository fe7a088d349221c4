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


@dataclass(frozen=True)
class Row:
    id: str
    level: Level
    party: Party
    section: str
    summary: str
    ours: bool = False
    """The standard describes this without numbering it."""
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
        return self.party in (role, "both", "agreement")


@dataclass(frozen=True, eq=False)
class Standard:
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
    case_location: str
    """`query`, or the pointer to a case within the request body."""
    rows: dict[str, Row]
    closed: bool = False
    case_creates: bool = False
    """A case that is sent stays at the Seller. So none is a probe, and no scenario sends them by the dozen."""
    options: dict[str, str] = field(default_factory=dict)
    """The switches that a target can set, each with a line for the file that `init` writes."""
    follows: str = ""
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
        return f"GET {self.case_operation.partition(' ')[2]}" if self.case_creates else self.case_operation

    def part(self, name: str) -> ModuleType | None:
        """The module `options`, `rules`, `client`, `seller` or `quirks` of its folder, if it has that one."""
        return _module(f"{self.package}.{name}")

    def in_contract(self, path: str) -> str:
        """A request's path, with its operation named as the contract names it."""
        other = next(filter(path.endswith, self.other_paths), None)
        return path.removesuffix(other) + self.other_paths[other] if other else path

    def rows_for(self, standard_id: str, row_id: str) -> list[Row]:
        """The rows here that a tag in the numbers of `standard_id` refers to."""
        if standard_id == self.id:
            return [self.row(row_id)]
        return [row for row in self.rows.values() if standard_id == self.follows and row.same_as == row_id]

    def row(self, row_id: str) -> Row:
        if row_id not in self.rows:
            raise InputError(f"{self.id} has no row '{row_id}'. {suggest(row_id, self.rows)}")
        return self.rows[row_id]

    def sharing(self, rule_name: str) -> list[Row]:
        return [row for row in self.rows.values() if rule_name in row.shared]


def row_from(row_id: str, data: dict[str, Any]) -> Row:
    defaults: dict[str, Any] = {"level": _LEVEL_BY_LETTER.get(row_id[0], "must"), "ours": row_id.startswith("UC")}
    return Row(id=row_id, **defaults | data)


@cache
def _module(name: str) -> ModuleType | None:
    return importlib.import_module(name) if importlib.util.find_spec(name) else None


def shared_parts(name: str) -> list[ModuleType]:
    """The module of that name in each folder that several APIs share."""
    folders = sorted(each.parent for each in _APIS.glob("*/__init__.py") if not (each.parent / "catalogue").is_dir())
    return [module for folder in folders if (module := _module(f"{_PACKAGE}.{folder.name}.{name}"))]


@cache
def _files() -> dict[str, Path]:
    def order(path: Path) -> tuple[list[str], str]:
        # Not parsed: a run needs few of the catalogues.
        return re.findall(r"(?m)^stage: (\d)$", path.read_text(encoding="utf-8")), path.stem

    return {path.stem: path for path in sorted(_APIS.glob("*/catalogue/*.yaml"), key=order)}


_known: dict[str, Standard] = {}


def standard_ids() -> list[str]:
    return list(_files() | dict.fromkeys(_known))


def standard(standard_id: str) -> Standard:
    if standard_id in _known:
        return _known[standard_id]
    if standard_id not in _files():
        raise InputError(f"There is no standard '{standard_id}'. {suggest(standard_id, standard_ids())}")
    path = _files()[standard_id]
    data = yaml.load(path.read_text(encoding="utf-8"), SafeLoader)
    return add_standard(standard_id, data, api=path.parents[1].name, package=f"{_PACKAGE}.{path.parents[1].name}")


def add_standard(standard_id: str, data: dict[str, Any], **home: Any) -> Standard:
    """`home` says where its code and contracts are. An edition that follows another uses that one's."""
    rows = data.pop("rows")
    if "follows" in data:
        parent = standard(data["follows"])
        renumbered = {name: replace(parent.row(row["same_as"]), id=name, **row) for name, row in rows.items()}
        made = replace(parent, id=standard_id, rows=renumbered, **data)
    else:
        made = Standard(id=standard_id, rows={name: row_from(name, row) for name, row in rows.items()}, **home, **data)
    return _known.setdefault(standard_id, made)


def standards() -> list[Standard]:
    return [standard(standard_id) for standard_id in standard_ids()]


def distinct_apis() -> list[Standard]:
    """One standard for each API on the wire: a draft cannot be told from the text that it became."""
    return [each for each in standards() if not each.follows]

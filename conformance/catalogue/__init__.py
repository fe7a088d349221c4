"""The standards and their rows, read from one data file each."""

from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

import yaml

from conformance.errors import InputError
from conformance.text import suggest

Role = Literal["seller", "buyer"]
Level = Literal["must", "should", "may"]
Party = Literal["seller", "buyer", "both", "agreement"]
Interface = Literal["sonata", "cantata"]

INTERFACES: tuple[Interface, ...] = ("sonata", "cantata")
SafeLoader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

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
    """The rules in `rules/shared.py` that judge it."""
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
    """Names the rules module, the client module and the scenario folder."""
    subject: Literal["address", "site"]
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
    options: dict[str, str] = field(default_factory=dict)
    """The switches that a target can set, each with a line for the file that `init` writes."""
    follows: str = ""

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
def standard_ids() -> list[str]:
    ids = [path.stem for path in Path(__file__).parent.glob("*.yaml")]
    return sorted(ids)


@cache
def standard(standard_id: str) -> Standard:
    if standard_id not in standard_ids():
        raise InputError(f"There is no standard '{standard_id}'. {suggest(standard_id, standard_ids())}")
    data = yaml.load(Path(__file__).with_name(f"{standard_id}.yaml").read_text(encoding="utf-8"), SafeLoader)
    rows = data.pop("rows")
    if "follows" not in data:
        return Standard(id=standard_id, rows={name: row_from(name, row) for name, row in rows.items()}, **data)
    parent = standard(data["follows"])
    renumbered = {name: replace(parent.rows[row["same_as"]], id=name, **row) for name, row in rows.items()}
    return replace(parent, id=standard_id, rows=renumbered, **data)


def standards() -> list[Standard]:
    return [standard(standard_id) for standard_id in standard_ids()]


def distinct_apis() -> list[Standard]:
    """One standard for each API on the wire: a draft cannot be told from the text that it became."""
    return [each for each in standards() if not each.follows]

"""Declaring quirks, and the edits of a reply that most of them are made of.

An edit takes a pattern: a JSON pointer in which `*` is every entry of a list, and `**` is any depth outside an echo.
"""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from conformance.aliases import keep
from conformance.catalogue import distinct_apis
from conformance.jsondata import ABSENT, Json, JsonObject, steps, value_at, walk
from conformance.seller.api import Visit

ADVISORY = "advisory"
"""In place of rows: the quirk breaks none, but earns an advisory."""
UNTESTED = "untested"
"""In place of rows: the quirk breaks none, but keeps some from being examined."""

Edit = Callable[[Visit], object]
"""Changes a visit's reply in place."""


@dataclass(frozen=True)
class Quirk:
    """One way in which the built-in Seller can depart from its usual conduct. `--fault NAME` turns it on."""

    standard: str
    name: str
    rows: tuple[str, ...]
    """The rows that it must make fail, and no others. A legal variation has none."""
    summary: str
    edit: Edit | None = None
    """None for a quirk that the API's own code looks out for."""
    on: str = ""
    """Which replies to edit: a regular expression over `operation status`, such as `POST /hub 201`."""
    target: JsonObject = field(default_factory=dict)
    """What the target file must say differently."""
    advisory: str = ""
    """For a weakness, words of the advisory that it earns."""

    @property
    def full_name(self) -> str:
        return f"{self.standard}:{self.name}"

    @property
    def is_fault(self) -> bool:
        """Whether it breaks a row."""
        return bool(self.rows) and ADVISORY not in self.rows and UNTESTED not in self.rows

    @property
    def is_weakness(self) -> bool:
        """Whether it breaks no row, and earns an advisory."""
        return ADVISORY in self.rows

    @property
    def is_variation(self) -> bool:
        """Whether it is legal, and so must pass without remark."""
        return not self.rows

    def apply(self, visit: Visit) -> None:
        if self.edit and re.search(self.on, f"{visit.operation} {visit.status}"):
            self.edit(visit)


class Table:
    """The quirks of one standard. An API's `quirks.py` has one, named `table`.

    ```python
    table = Table("library")
    table.fault("no-author", "L1", "A listed book lacks its author.", drop("/*/author"))
    table.variation("shuffled", "Each list comes in another order.", shuffle, on="GET /book 200")
    ```

    Further keyword arguments go into the standard's entry in the target file.
    """

    def __init__(self, standard: str) -> None:
        self.quirks: list[Quirk] = []
        self.standard = standard

    def fault(self, name: str, rows: str, summary: str, edit: Edit | None = None, on: str = "", **target: Json) -> None:
        """Conduct that breaks `rows`, which are separated by spaces."""
        self.quirks.append(Quirk(self.standard, name, tuple(rows.split()), summary, edit, on, target))

    def weakness(self, name: str, summary: str, edit: Edit | None = None, on: str = "", *, advisory: str) -> None:
        """Conduct that breaks no row, and earns an advisory with these words."""
        self.quirks.append(Quirk(self.standard, name, (ADVISORY,), summary, edit, on, advisory=advisory))

    def variation(self, name: str, summary: str, edit: Edit | None = None, on: str = "", **target: Json) -> None:
        """Conduct that is unusual, and legal."""
        self.fault(name, "", summary, edit, on, **target)

    def also_breaks(self, name: str, rows: str) -> None:
        """Add rows to a fault that several standards share, where this one has more rows that it breaks."""
        for index, quirk in enumerate(self.quirks):
            if quirk.name == name:
                self.quirks[index] = replace(quirk, rows=(*quirk.rows, *rows.split()))
                return
        raise LookupError(f"{self.standard} has no fault '{name}'.")


def _places(body: Json, pattern: str) -> Iterator[tuple[JsonObject, str]]:
    """Each object that could hold the attribute that `pattern` ends in, with that attribute's name."""
    parents, _, last_step = pattern.rpartition("/")
    (name,) = steps(f"/{last_step}")
    echoes = "|".join(standard.echo for standard in distinct_apis() if standard.echo)
    any_depth = f"(?!{echoes})(/.*)?"
    expression = re.compile(re.escape(parents).replace(r"/\*\*", any_depth).replace(r"\*", r"\d+"))
    nodes = list(walk(body))  # All at once, since the caller changes them.
    for pointer, node in nodes:
        if isinstance(node, dict) and expression.fullmatch(pointer):
            yield node, name


def drop(*patterns: str) -> Edit:
    """Leave attributes out."""

    def edit(visit: Visit) -> None:
        for pattern in patterns:
            for node, name in _places(visit.body, pattern):
                node.pop(name, None)

    return edit


def put(pattern: str, value: Json) -> Edit:
    """Set an attribute, whether or not it is there."""

    def edit(visit: Visit) -> None:
        for node, name in _places(visit.body, pattern):
            node[name] = value

    return edit


def change(pattern: str, function: Callable[[Json], Json]) -> Edit:
    """Pass an attribute's value through `function`, where it is there."""

    def edit(visit: Visit) -> None:
        for node, name in _places(visit.body, pattern):
            if name in node:
                node[name] = function(node[name])

    return edit


def rename(pattern: str, new_name: str) -> Edit:
    """Give an attribute another name."""

    def edit(visit: Visit) -> None:
        for node, name in _places(visit.body, pattern):
            if name in node:
                node[new_name] = node.pop(name)

    return edit


def status(code: int) -> Edit:
    """Change the status, and keep the body."""

    def edit(visit: Visit) -> None:
        visit.status = code

    return edit


def reply(code: int, body: Json | Callable[[Visit], Json]) -> Edit:
    """Replace the whole reply. `body` may be a function of the visit."""

    def edit(visit: Visit) -> None:
        visit.body = body(visit) if callable(body) else body
        visit.status = code
        visit.headers.clear()

    return edit


def error(code: int, name: str) -> Edit:
    """Replace the reply with a well-formed error."""
    body = {"code": name, "reason": "A planted fault."}
    return reply(code, [body] if code == 422 else body)


def header(name: str, value: str | None) -> Edit:
    """Set a header, or with None leave it out."""

    def edit(visit: Visit) -> None:
        if value is None:
            visit.headers.pop(name, None)
        else:
            visit.headers[name] = value

    return edit


def cut(size: int) -> Edit:
    """Keep only the first entries of a list."""

    def edit(visit: Visit) -> None:
        visit.body = visit.body[:size]

    return edit


def shuffle(visit: Visit) -> None:
    """Put a list in another order, which is always the same for the same request."""
    random.Random(f"{(visit.query, visit.sent)}").shuffle(visit.body)


def every(*edits: Edit) -> Edit:
    """Make several edits, in order."""

    def edit_all(visit: Visit) -> None:
        for edit in edits:
            edit(visit)

    return edit_all


def when(condition: Callable[[Visit], object], edit: Edit) -> Edit:
    """Make an edit only where `condition` holds."""

    def edit_if_met(visit: Visit) -> None:
        if condition(visit):
            edit(visit)

    return edit_if_met


def has(pointer: str, value: Json) -> Callable[[Visit], bool]:
    """The condition that the reply has this value."""
    return lambda visit: bool(value_at(visit.body, pointer) == value)


def sent(pointer: str, but_not: str = "/none") -> Callable[[Visit], bool]:
    """The condition that the request has one attribute, and lacks another."""
    return lambda visit: value_at(visit.sent, pointer) is not ABSENT and value_at(visit.sent, but_not) is ABSENT


keep(__name__)

"""Declaring quirks, and the edits that most of them are made of. In a pointer, `*` is every item of a list."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from conformance.aliases import keep
from conformance.catalogue import distinct_apis
from conformance.jsondata import ABSENT, Json, JsonObject, steps, value_at, walk
from conformance.seller.api import Visit

ADVISORY = "advisory"
UNTESTED = "untested"
"""In place of rows: the quirk breaks none, but keeps some from being examined."""

Edit = Callable[[Visit], object]


@dataclass(frozen=True)
class Quirk:
    standard: str
    name: str
    rows: tuple[str, ...]
    """The rows that it must make fail. A legal variation has none."""
    summary: str
    edit: Edit | None = None
    """None for a quirk that the API's own code looks out for."""
    on: str = ""
    """Which replies to edit: a regular expression over `operation status`, such as `POST /hub 201`."""
    target: JsonObject = field(default_factory=dict)
    """What the target file must say differently."""

    @property
    def full_name(self) -> str:
        return f"{self.standard}:{self.name}"

    def apply(self, visit: Visit) -> None:
        if self.edit and re.search(self.on, f"{visit.operation} {visit.status}"):
            self.edit(visit)


class Table:
    def __init__(self, standard: str) -> None:
        self.quirks: list[Quirk] = []
        self.standard = standard

    def fault(self, name: str, rows: str, summary: str, edit: Edit | None = None, on: str = "", **target: Json) -> None:
        self.quirks.append(Quirk(self.standard, name, tuple(rows.split()), summary, edit, on, target))

    def variation(self, name: str, summary: str, edit: Edit | None = None, on: str = "", **target: Json) -> None:
        self.fault(name, "", summary, edit, on, **target)


def _places(body: Json, pattern: str) -> Iterator[tuple[JsonObject, str]]:
    """Each object that could hold the attribute that `pattern` ends in. `**` is any depth, outside an echo."""
    parents, _, name = pattern.rpartition("/")
    echoes = "|".join(each.echo for each in distinct_apis() if each.echo)
    expression = re.compile(re.escape(parents).replace(r"/\*\*", f"(?!{echoes})(/.*)?").replace(r"\*", r"\d+"))
    for pointer, node in list(walk(body)):
        if isinstance(node, dict) and expression.fullmatch(pointer):
            yield node, steps(f"/{name}")[0]


def drop(*patterns: str) -> Edit:
    return lambda visit: [node.pop(name, None) for pattern in patterns for node, name in _places(visit.body, pattern)]


def put(pattern: str, value: Json) -> Edit:
    return lambda visit: [node.update({name: value}) for node, name in _places(visit.body, pattern)]


def change(pattern: str, function: Callable[[Json], Json]) -> Edit:
    """Only where the attribute is present."""
    return lambda visit: [
        node.update({name: function(node[name])}) for node, name in _places(visit.body, pattern) if name in node
    ]


def rename(pattern: str, new_name: str) -> Edit:
    return lambda visit: [
        node.update({new_name: node.pop(name)}) for node, name in _places(visit.body, pattern) if name in node
    ]


def status(code: int) -> Edit:
    return lambda visit: setattr(visit, "status", code)


def reply(code: int, body: Json | Callable[[Visit], Json]) -> Edit:
    def edit(visit: Visit) -> None:
        visit.status, visit.body = code, body(visit) if callable(body) else body
        visit.headers.clear()

    return edit


def error(code: int, name: str) -> Edit:
    body = {"code": name, "reason": "A planted fault."}
    return reply(code, [body] if code == 422 else body)


def header(name: str, value: str | None) -> Edit:
    return lambda visit: visit.headers.pop(name, None) if value is None else visit.headers.update({name: value})


def when(condition: Callable[[Visit], object], edit: Edit) -> Edit:
    return lambda visit: condition(visit) and edit(visit)


def has(pointer: str, value: Json) -> Callable[[Visit], bool]:
    return lambda visit: bool(value_at(visit.body, pointer) == value)


def sent(pointer: str, but_not: str = "/none") -> Callable[[Visit], bool]:
    return lambda visit: value_at(visit.sent, pointer) is not ABSENT and value_at(visit.sent, but_not) is ABSENT


def cut(size: int) -> Edit:
    return lambda visit: setattr(visit, "body", visit.body[:size])


def shuffle(visit: Visit) -> None:
    random.Random(repr((visit.query, visit.sent))).shuffle(visit.body)


def every(*edits: Edit) -> Edit:
    return lambda visit: [edit(visit) for edit in edits]


keep(__name__)

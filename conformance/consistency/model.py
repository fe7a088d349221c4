"""What a check found, and what it could not look at."""

import json
from collections import Counter
from dataclasses import dataclass, field

from conformance.jsondata import Json
from conformance.text import clip

FORMAT = "lso-conformance spec check 1"


@dataclass(frozen=True, order=True)
class Place:
    file: str
    """Relative to the checked folder."""
    pointer: str = ""

    def at(self, pointer: str) -> "Place":
        return Place(self.file, self.pointer + pointer)

    def __str__(self) -> str:
        return f"{self.file}#{self.pointer}" if self.pointer else self.file


@dataclass(frozen=True, order=True)
class Defect:
    kind: str
    place: Place
    what: str
    mend: str
    cause: str = ""
    """Tells it from another defect in the same place. Free of wording and line numbers, for a baseline to match."""
    against: str = ""
    """The operation or schema that an example was judged by."""


@dataclass(frozen=True, order=True)
class Unexamined:
    why: str
    place: Place


@dataclass
class Result:
    defects: set[Defect] = field(default_factory=set)
    unexamined: set[Unexamined] = field(default_factory=set)
    examined: Counter[str] = field(default_factory=Counter)
    nearest: dict[str, str] = field(default_factory=dict)
    """The operation that each example was taken for."""

    def defect(self, kind: str, place: Place, what: str, mend: str, cause: str = "", against: str = "") -> None:
        self.defects.add(Defect(kind, place, what, mend, cause, against))

    def skip(self, place: Place, why: str) -> None:
        self.unexamined.add(Unexamined(why, place))


def described(value: Json) -> str:
    if isinstance(value, dict | list):
        return f"an {'' if value else 'empty '}{'object' if isinstance(value, dict) else 'array'}"
    written = clip(json.dumps(value, ensure_ascii=False), 120)
    return f"the string {written}" if isinstance(value, str) else written

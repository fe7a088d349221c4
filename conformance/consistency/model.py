"""The result of `spec check`: the defects that it found, and what it could not examine."""

import json
from collections import Counter
from dataclasses import dataclass, field

from conformance.jsondata import Json
from conformance.text import clip

FORMAT = "lso-conformance spec check 1"
"""The `format` of the JSON output, by which a baseline is recognised."""

_MAX_DESCRIBED_LENGTH = 120


@dataclass(frozen=True, order=True)
class Place:
    """A file, and a JSON pointer into it."""

    file: str
    """Relative to the checked folder."""
    pointer: str = ""

    def at(self, pointer: str) -> "Place":
        """The place that `pointer` leads to from here."""
        return Place(self.file, self.pointer + pointer)

    def __str__(self) -> str:
        return f"{self.file}#{self.pointer}" if self.pointer else self.file


@dataclass(frozen=True, order=True)
class Defect:
    """One mistake in a file. A baseline knows it by its `kind`, `place` and `cause`."""

    kind: str
    """Such as `syntax`, `invalid`, `reference` or `example`."""
    place: Place
    what: str
    mend: str
    """Advice on how to correct it."""
    cause: str = ""
    """Tells it from another defect in the same place. Free of wording and line numbers, for a baseline to match."""
    against: str = ""
    """The operation or schema that an example was judged by."""


@dataclass(frozen=True, order=True)
class Unexamined:
    """A place that got no verdict, and why."""

    why: str
    place: Place


@dataclass
class Result:
    """All that one check has found. Each part of the check adds to it."""

    defects: set[Defect] = field(default_factory=set)
    unexamined: set[Unexamined] = field(default_factory=set)
    examined: Counter[str] = field(default_factory=Counter)
    """How many things were examined, by the noun that the summary uses."""
    nearest: dict[str, str] = field(default_factory=dict)
    """The operation that each example was taken for."""

    def defect(self, kind: str, place: Place, what: str, mend: str, cause: str = "", against: str = "") -> None:
        """Record a defect."""
        self.defects.add(Defect(kind, place, what, mend, cause, against))

    def skip(self, place: Place, why: str) -> None:
        """Record that a place was not examined."""
        self.unexamined.add(Unexamined(why, place))


def described(value: Json) -> str:
    """A value in a few words, for a message. Some causes hold these words, so changing them outdates baselines."""
    if isinstance(value, dict):
        return "an object" if value else "an empty object"
    if isinstance(value, list):
        return "an array" if value else "an empty array"
    written = clip(json.dumps(value, ensure_ascii=False), _MAX_DESCRIBED_LENGTH)
    return f"the string {written}" if isinstance(value, str) else written

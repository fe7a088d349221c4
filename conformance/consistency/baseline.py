"""Setting a check against an earlier one."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from conformance.consistency.check import check
from conformance.consistency.model import FORMAT, Defect, Place, Result
from conformance.errors import InputError
from conformance.files import MEGABYTE, read_text

_INDEX = re.compile(r"/(?![1-5]\d\d(/|$))\d+(?=/|$)")
_FIELDS = ("kind", "file", "pointer", "what", "mend", "cause", "against")


@dataclass
class Verdict:
    result: Result
    new: list[Defect]
    has_baseline: bool = False
    known: list[Defect] = field(default_factory=list)
    gone: list[Defect] = field(default_factory=list)
    hidden: list[Defect] = field(default_factory=list)
    """Known defects in what can no longer be examined: nobody can say that they are mended."""

    @property
    def exit_code(self) -> int:
        return 1 if self.new or self.hidden else 0


def read_baseline(path: Path) -> list[Defect]:
    if path.is_dir():
        return sorted(check(path).defects)
    text = read_text(path, 256 * MEGABYTE)
    try:
        earlier = json.loads(text)
        if earlier["format"] == FORMAT:
            rows = [[str(each[name]) for name in _FIELDS] for each in earlier["defects"]]
            return [Defect(kind, Place(file, pointer), *rest) for kind, file, pointer, *rest in rows]
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f"{path}: not a baseline. Give the output of `spec check --format json`, or another checkout.")


def verdict_on(result: Result, baseline: list[Defect] | None, root: Path) -> Verdict:
    verdict = Verdict(result, sorted(result.defects), baseline is not None)
    left = _match(verdict, baseline or [], lambda place: place)
    # An entry that is added to a list shifts the others. Each known defect still excuses only one.
    left = _match(verdict, left, lambda place: Place(place.file, _unnumbered(place)))
    moved = [each for each in left if not (root / each.place.file).exists()]
    left = [each for each in left if each not in moved]
    left += _match(verdict, moved, lambda place: Place(PurePosixPath(place.file).name, _unnumbered(place)))
    blind = [each.place for each in result.unexamined]
    blind += [each.place for each in result.defects if each.kind == "syntax"]
    for defect in sorted(left):
        is_hidden = any(_holds(place, defect.place) for place in blind)
        (verdict.hidden if is_hidden else verdict.gone).append(defect)
    return verdict


def _match(verdict: Verdict, baseline: list[Defect], reduced: Callable[[Place], Place]) -> list[Defect]:
    """Moves the defects that match from new to known, and returns the rest of the baseline."""
    waiting: dict[tuple[str, str, Place], list[Defect]] = {}
    for each in baseline:
        waiting.setdefault((each.kind, each.cause, reduced(each.place)), []).append(each)
    candidates, verdict.new = verdict.new, []
    for each in candidates:
        same = waiting.get((each.kind, each.cause, reduced(each.place)))
        (verdict.known if same and same.pop() else verdict.new).append(each)
    return [each for group in waiting.values() for each in group]


def _unnumbered(place: Place) -> str:
    """Without list indexes, and with HTTP statuses."""
    return _INDEX.sub("/*", place.pointer)


def _holds(outer: Place, inner: Place) -> bool:
    return outer.file == inner.file and f"{inner.pointer}/".startswith(f"{outer.pointer}/")

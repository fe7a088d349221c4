"""Comparing a check with an earlier one, the baseline, to tell which defects are new, known or gone."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from conformance.consistency.check import check
from conformance.consistency.model import FORMAT, Defect, Place, Result
from conformance.errors import InputError
from conformance.files import MEGABYTE, read_text
from conformance.jsondata import JsonObject

_MAX_BASELINE_SIZE = 256 * MEGABYTE
_LIST_INDEX = re.compile(r"/(?![1-5]\d\d(/|$))\d+(?=/|$)")
"""A step of a pointer that is a number, unless it could be an HTTP status."""


@dataclass
class Verdict:
    """The defects of a check, sorted by what the baseline says of them. Without a baseline, all are new."""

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
    """The defects in an earlier check's JSON output, or in another checkout, which is checked now."""
    if path.is_dir():
        return sorted(check(path).defects)
    text = read_text(path, _MAX_BASELINE_SIZE)
    try:
        output = json.loads(text)
        if output["format"] == FORMAT:
            return [_defect_from(record) for record in output["defects"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f"{path}: not a baseline. Give the output of `spec check --format json`, or another checkout.")


def _defect_from(record: JsonObject) -> Defect:
    return Defect(
        kind=str(record["kind"]),
        place=Place(str(record["file"]), str(record["pointer"])),
        what=str(record["what"]),
        mend=str(record["mend"]),
        cause=str(record["cause"]),
        against=str(record["against"]),
    )


def verdict_on(result: Result, baseline: list[Defect] | None, root: Path) -> Verdict:
    """Match the defects found under `root` with the baseline's. Each known defect excuses only one."""
    verdict = Verdict(result, new=sorted(result.defects), has_baseline=baseline is not None)
    unmatched = _match(verdict, baseline or [], lambda place: place)
    # An entry that is added to a list shifts the others.
    unmatched = _match(verdict, unmatched, _without_indexes)
    # A file that is no longer there may have moved to another folder.
    in_missing_files = [defect for defect in unmatched if not (root / defect.place.file).exists()]
    unmatched = [defect for defect in unmatched if defect not in in_missing_files]
    unmatched += _match(verdict, in_missing_files, _without_folders_or_indexes)

    unexamined_places = [unexamined.place for unexamined in result.unexamined]
    unexamined_places += [defect.place for defect in result.defects if defect.kind == "syntax"]
    for defect in sorted(unmatched):
        if any(_contains(place, defect.place) for place in unexamined_places):
            verdict.hidden.append(defect)
        else:
            verdict.gone.append(defect)
    return verdict


def _match(verdict: Verdict, baseline: list[Defect], simplify: Callable[[Place], Place]) -> list[Defect]:
    """Move each new defect that is in `baseline` to the known ones, and return what is left of the baseline.

    Two defects match if they have the same kind and cause, and the same place after `simplify`.
    """

    def key_of(defect: Defect) -> tuple[str, str, Place]:
        return defect.kind, defect.cause, simplify(defect.place)

    unmatched: dict[tuple[str, str, Place], list[Defect]] = {}
    for defect in baseline:
        unmatched.setdefault(key_of(defect), []).append(defect)
    still_new = []
    for defect in verdict.new:
        counterparts = unmatched.get(key_of(defect))
        if counterparts:
            counterparts.pop()
            verdict.known.append(defect)
        else:
            still_new.append(defect)
    verdict.new = still_new
    return [defect for defects in unmatched.values() for defect in defects]


def _without_indexes(place: Place) -> Place:
    return Place(place.file, _LIST_INDEX.sub("/*", place.pointer))


def _without_folders_or_indexes(place: Place) -> Place:
    return _without_indexes(Place(PurePosixPath(place.file).name, place.pointer))


def _contains(outer: Place, inner: Place) -> bool:
    return outer.file == inner.file and f"{inner.pointer}/".startswith(f"{outer.pointer}/")

"""A verdict as text, Markdown or JSON. The first two fold repeats, and JSON lists every place."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from conformance.consistency.baseline import Verdict
from conformance.consistency.model import FORMAT, Defect, Place
from conformance.jsondata import JsonObject
from conformance.text import counted, inert_markdown, printable

_PLACES_SHOWN = 3


@dataclass
class _Fold:
    what: str
    mend: str = ""
    places: dict[Place, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        files = counted(len({place.file for place in self.places}), "file")
        return self.what if len(self.places) <= 1 else f"{self.what} ({len(self.places)} places in {files})"

    def lines(self, verbose: bool) -> Iterator[str]:
        shown = sorted(self.places.items())[: None if verbose else _PLACES_SHOWN]
        before = ""
        for place, against in shown:
            yield f"at {place}"
            if against and against != before:
                yield f"  judged by {against}"
            before = against
        if more := len(self.places) - len(shown):
            yield f"and {more} more; --verbose lists them"
        if self.mend:
            yield f"Mend: {self.mend}"


def _folded(defects: list[Defect], with_mend: bool = True) -> list[_Fold]:
    folds: dict[tuple[str, str], _Fold] = {}
    # Broken files and schemas come first, since the examples depend on them.
    for each in sorted(defects, key=lambda each: (each.kind in ("example", "product", "unknown-type"), each)):
        fold = folds.setdefault((each.what, each.mend), _Fold(each.what, each.mend if with_mend else ""))
        fold.places[each.place] = each.against
    return list(folds.values())


def _sections(verdict: Verdict, verbose: bool) -> Iterator[tuple[str, list[_Fold]]]:
    unexamined: dict[str, _Fold] = {}
    for each in sorted(verdict.result.unexamined):
        unexamined.setdefault(each.why, _Fold(each.why)).places[each.place] = ""
    sections = {
        "New defects" if verdict.has_baseline else "Defects": _folded(verdict.new),
        "Known defects that are no longer examined": _folded(verdict.hidden),
        "Known defects": _folded(verdict.known) if verbose else [_Fold(each.title) for each in _folded(verdict.known)],
        "Known defects that are gone": _folded(verdict.gone, with_mend=False),
        "Not examined": list(unexamined.values()),
    }
    return ((title, folds) for title, folds in sections.items() if folds)


def _summary(verdict: Verdict) -> list[str]:
    result = verdict.result
    examined = ", ".join(counted(number, noun) for noun, number in sorted(result.examined.items())) or "nothing"
    noun = "new defect" if verdict.has_baseline else "defect"
    found = f"No {noun}" + (" in what was examined" if result.unexamined else "")
    if verdict.new:
        found = f"{counted(len(verdict.new), noun)} ({len(_folded(verdict.new))} distinct)"
    if verdict.has_baseline:
        found += f"; {len(verdict.known)} known, {len(verdict.gone)} gone"
        found += f", {len(verdict.hidden)} no longer examined" if verdict.hidden else ""
    skipped = f" Not examined: {counted(len(result.unexamined), 'place')}." if result.unexamined else ""
    return [f"Examined: {examined}.{skipped}", f"{found}."]


def as_text(verdict: Verdict, verbose: bool) -> str:
    lines = []
    for title, folds in _sections(verdict, verbose):
        lines.append(f"{title}:")
        for fold in folds:
            lines += [f"  {fold.title}", *(f"    {each}" for each in fold.lines(verbose))]
        lines.append("")
    return "\n".join(map(printable, lines + _summary(verdict)))


def as_markdown(verdict: Verdict, verbose: bool) -> str:
    examined, found = _summary(verdict)
    lines = [f"# spec check: {found}", "", examined]
    for title, folds in _sections(verdict, verbose):
        lines += ["", f"## {title}", ""]
        for fold in folds:
            lines.append(f"- {inert_markdown(fold.title)}")
            lines += [f"  - {inert_markdown(each.strip())}" for each in fold.lines(verbose)]
    return "\n".join(lines)


def _record(defect: Defect) -> JsonObject:
    return vars(defect.place) | {name: value for name, value in vars(defect).items() if name != "place"}


def as_json(verdict: Verdict, verbose: bool) -> str:
    result, known = verdict.result, set(verdict.known)
    record = {
        "format": FORMAT,
        "examined": dict(sorted(result.examined.items())),
        "defects": [_record(each) | {"known": each in known} for each in sorted(result.defects)],
        "gone": list(map(_record, verdict.gone)),
        "noLongerExamined": list(map(_record, verdict.hidden)),
        "notExamined": [vars(each.place) | {"why": each.why} for each in sorted(result.unexamined)],
        "nearest": result.nearest,
    }
    return json.dumps(record, indent=2)


RENDERERS: dict[str, Callable[[Verdict, bool], str]] = {"text": as_text, "markdown": as_markdown, "json": as_json}

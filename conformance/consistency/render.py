"""Writing a verdict as text, Markdown or JSON. The first two group repeats, and JSON lists every place."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from conformance.consistency.baseline import Verdict
from conformance.consistency.model import FORMAT, Defect, Place, Result, Unexamined
from conformance.jsondata import JsonObject
from conformance.text import counted, inert_markdown, printable

_PLACES_SHOWN = 3
_KINDS_IN_EXAMPLES = ("example", "product", "unknown-type")


@dataclass
class _Group:
    """One message, and all the places that it applies to."""

    what: str
    mend: str = ""
    places: dict[Place, str] = field(default_factory=dict)
    """For each place, the operation or schema that it was judged by, if any."""

    @property
    def title(self) -> str:
        if len(self.places) <= 1:
            return self.what
        files = {place.file for place in self.places}
        return f"{self.what} ({len(self.places)} places in {counted(len(files), 'file')})"

    def lines(self, verbose: bool) -> Iterator[str]:
        """The lines under the title: the places, and then the advice."""
        shown = sorted(self.places.items())
        if not verbose:
            shown = shown[:_PLACES_SHOWN]
        previous_against = ""
        for place, against in shown:
            yield f"at {place}"
            if against and against != previous_against:
                yield f"  judged by {against}"
            previous_against = against
        if len(shown) < len(self.places):
            yield f"and {len(self.places) - len(shown)} more; --verbose lists them"
        if self.mend:
            yield f"Mend: {self.mend}"


def _defect_groups(defects: list[Defect], with_mend: bool = True) -> list[_Group]:
    groups: dict[tuple[str, str], _Group] = {}
    # Broken files and schemas come first, since the examples depend on them.
    for defect in sorted(defects, key=lambda defect: (defect.kind in _KINDS_IN_EXAMPLES, defect)):
        key = (defect.what, defect.mend)
        if key not in groups:
            groups[key] = _Group(defect.what, defect.mend if with_mend else "")
        groups[key].places[defect.place] = defect.against
    return list(groups.values())


def _unexamined_groups(result: Result) -> list[_Group]:
    groups: dict[str, _Group] = {}
    for unexamined in sorted(result.unexamined):
        group = groups.setdefault(unexamined.why, _Group(unexamined.why))
        group.places[unexamined.place] = ""
    return list(groups.values())


def _sections(verdict: Verdict, verbose: bool) -> dict[str, list[_Group]]:
    """The sections that have something in them, by heading."""
    known = _defect_groups(verdict.known)
    if not verbose:
        known = [_Group(group.title) for group in known]
    first_heading = "New defects" if verdict.has_baseline else "Defects"
    sections = {
        first_heading: _defect_groups(verdict.new),
        "Known defects that are no longer examined": _defect_groups(verdict.hidden),
        "Known defects": known,
        "Known defects that are gone": _defect_groups(verdict.gone, with_mend=False),
        "Not examined": _unexamined_groups(verdict.result),
    }
    return {heading: groups for heading, groups in sections.items() if groups}


def _what_was_examined(result: Result) -> str:
    counts = [counted(number, noun) for noun, number in sorted(result.examined.items())]
    summary = f"Examined: {', '.join(counts) or 'nothing'}."
    if result.unexamined:
        summary += f" Not examined: {counted(len(result.unexamined), 'place')}."
    return summary


def _what_was_found(verdict: Verdict) -> str:
    noun = "new defect" if verdict.has_baseline else "defect"
    if verdict.new:
        summary = f"{counted(len(verdict.new), noun)} ({len(_defect_groups(verdict.new))} distinct)"
    elif verdict.result.unexamined:
        summary = f"No {noun} in what was examined"
    else:
        summary = f"No {noun}"
    if verdict.has_baseline:
        summary += f"; {len(verdict.known)} known, {len(verdict.gone)} gone"
        if verdict.hidden:
            summary += f", {len(verdict.hidden)} no longer examined"
    return f"{summary}."


def as_text(verdict: Verdict, verbose: bool) -> str:
    lines = []
    for heading, groups in _sections(verdict, verbose).items():
        lines.append(f"{heading}:")
        for group in groups:
            lines.append(f"  {group.title}")
            lines += [f"    {line}" for line in group.lines(verbose)]
        lines.append("")
    lines += [_what_was_examined(verdict.result), _what_was_found(verdict)]
    return "\n".join(map(printable, lines))


def as_markdown(verdict: Verdict, verbose: bool) -> str:
    lines = [f"# spec check: {_what_was_found(verdict)}", "", _what_was_examined(verdict.result)]
    for heading, groups in _sections(verdict, verbose).items():
        lines += ["", f"## {heading}", ""]
        for group in groups:
            lines.append(f"- {inert_markdown(group.title)}")
            lines += [f"  - {inert_markdown(line.strip())}" for line in group.lines(verbose)]
    return "\n".join(lines)


def as_json(verdict: Verdict, verbose: bool) -> str:
    """The format that `--baseline` reads. It lists everything, whatever `verbose` says."""
    result = verdict.result
    known = set(verdict.known)
    output = {
        "format": FORMAT,
        "examined": dict(sorted(result.examined.items())),
        "defects": [_defect_record(defect) | {"known": defect in known} for defect in sorted(result.defects)],
        "gone": [_defect_record(defect) for defect in verdict.gone],
        "noLongerExamined": [_defect_record(defect) for defect in verdict.hidden],
        "notExamined": [_unexamined_record(unexamined) for unexamined in sorted(result.unexamined)],
        "nearest": result.nearest,
    }
    return json.dumps(output, indent=2)


def _defect_record(defect: Defect) -> JsonObject:
    return {
        "file": defect.place.file,
        "pointer": defect.place.pointer,
        "kind": defect.kind,
        "what": defect.what,
        "mend": defect.mend,
        "cause": defect.cause,
        "against": defect.against,
    }


def _unexamined_record(unexamined: Unexamined) -> JsonObject:
    return {"file": unexamined.place.file, "pointer": unexamined.place.pointer, "why": unexamined.why}


RENDERERS: dict[str, Callable[[Verdict, bool], str]] = {"text": as_text, "markdown": as_markdown, "json": as_json}

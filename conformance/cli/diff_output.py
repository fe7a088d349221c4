"""The result of `spec diff` as text, Markdown or JSON, and its exit code."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from conformance.aliases import keep
from conformance.contract.comparison.tree import ProductSchema, Unreadable
from conformance.contract.diff import Change
from conformance.contract.model import Document
from conformance.contract.sides import Difference
from conformance.jsondata import JsonObject
from conformance.mishaps import BAD_INPUT, INCOMPLETE
from conformance.text import clip, counted, inert_markdown, printable

_BREAKING = 1
_MAX_OTHER_PLACES_SHOWN = 3
_MAX_NAME_SHOWN = 100


class _TableRow(NamedTuple):
    """One file's line in the table that the text and the Markdown open with."""

    name: str
    status: str
    changes: str
    breaking: str


_HEADINGS = _TableRow("API or product schema", "Status", "Changes", "Breaking")


def exit_code(differences: list[Difference]) -> int:
    if any(difference.breaking for difference in differences):
        return _BREAKING
    if any(difference.unreadable for difference in differences):
        return BAD_INPUT
    if any(difference.may_hide_a_change for difference in differences):
        return INCOMPLETE
    return 0


def _as_text(differences: list[Difference]) -> str:
    table = [_HEADINGS, *_table(differences)]
    width = max(len(printable(row.name)) for row in table)
    lines = [f"{printable(row.name):{width}}  {row.status:10}  {row.changes:>7}  {row.breaking:>8}" for row in table]
    lines.append("")
    for difference in differences:
        details = [f"  {indent}{printable(line)}" for indent, line in _details(difference)]
        if details or len(differences) == 1:
            lines += [printable(_files(difference)), *details]
    lines.append(_summary(differences))
    return "\n".join(lines)


def _as_markdown(differences: list[Difference]) -> str:
    lines = [f"| {' | '.join(_HEADINGS)} |", "|---|---|--:|--:|"]
    lines += [f"| {' | '.join(map(inert_markdown, row))} |" for row in _table(differences)]
    lines += ["", f"**{_summary(differences)}**"]
    for difference in differences:
        details = [f"{indent}- {inert_markdown(line)}" for indent, line in _details(difference)]
        if details:
            lines += ["", f"### {inert_markdown(_name(difference))}"]
            lines += ["", f"Files: {inert_markdown(_files(difference))}"]
            lines += ["", *details]
    return "\n".join(lines)


def _as_json(differences: list[Difference]) -> str:
    result = {
        "summary": {
            "changes": sum(len(difference.changes) for difference in differences),
            "breaking": sum(difference.breaking for difference in differences),
            "complete": not any(difference.unreadable or difference.not_compared for difference in differences),
        },
        "exitCode": exit_code(differences),
        "files": [_file_as_json(difference) for difference in differences],
    }
    return json.dumps(result, indent=2)


RENDERERS = {"text": _as_text, "markdown": _as_markdown, "json": _as_json}
"""By the value of `--format`."""


def _summary(differences: list[Difference]) -> str:
    changes = sum(len(difference.changes) for difference in differences)
    breaking = sum(difference.breaking for difference in differences)
    unreadable = sum(len(difference.unreadable) for difference in differences)
    partly_compared = [difference for difference in differences if difference.not_compared]
    if not (changes or unreadable or partly_compared):
        return "No change on the wire."
    text = f"{counted(changes, 'change')}, {breaking} breaking."
    if unreadable:
        text += f" Incomplete: {counted(unreadable, 'file')} unreadable."
    if partly_compared:
        text += f" Incomplete: {counted(len(partly_compared), 'file')} compared only in part."
    return text


def _name(difference: Difference) -> str:
    """What the new file calls itself, or else the old one, or else the name of the file."""
    sides = [side for side in (difference.new, difference.old) if side]
    for side in sides:
        if isinstance(side, ProductSchema) and side.id:
            return clip(side.id, _MAX_NAME_SHOWN)
        if not isinstance(side, Unreadable) and side.title:
            return clip(side.title, _MAX_NAME_SHOWN)
    return clip(Path(sides[0].source).name, _MAX_NAME_SHOWN)


def _table(differences: list[Difference]) -> list[_TableRow]:
    files_by_name = Counter(map(_name, differences))
    rows = []
    for difference in differences:
        name = _name(difference)
        side = difference.new or difference.old
        if side and files_by_name[name] > 1:
            name += f" ({side.source})"
        if difference.unreadable:
            rows.append(_TableRow(name, difference.status, "-", "-"))
        else:
            rows.append(_TableRow(name, difference.status, str(len(difference.changes)), str(difference.breaking)))
    return rows


def _files(difference: Difference) -> str:
    return " -> ".join(side.source if side else "(no such file)" for side in (difference.old, difference.new))


def _rows_touched(change: Change, difference: Difference) -> list[str]:
    """The ids of the standard's rows that a change bears on."""
    return change.rows(difference.standard) if difference.standard else []


def _details(difference: Difference) -> Iterator[tuple[str, str]]:
    """The lines about one file, each as its indentation and its text."""
    for file in difference.unreadable:
        yield "", f"unreadable: {file.source}: {file.reason}"
    for part in difference.not_compared:
        yield "", f"not compared: {part}"
    for change in difference.changes:
        yield "", _change_in_words(change, difference)
        for place in change.also[:_MAX_OTHER_PLACES_SHOWN]:
            yield "  ", f"also in {place}"
        if len(change.also) > _MAX_OTHER_PLACES_SHOWN:
            yield "  ", f"and in {counted(len(change.also) - _MAX_OTHER_PLACES_SHOWN, 'more message')}"


def _change_in_words(change: Change, difference: Difference) -> str:
    broken_parties = " and ".join(role.title() for role in change.breaks)
    effect = f"breaks {broken_parties}" if broken_parties else "compatible"
    line = f"{effect}: {change.place}: {change.what}"
    rows = _rows_touched(change, difference)
    if difference.standard and rows:
        line += f" [{difference.standard.id} {', '.join(rows)}]"
    return line


def _kind(difference: Difference) -> str | None:
    """None when neither file could be read."""
    sides = (difference.old, difference.new)
    if any(isinstance(side, Document) for side in sides):
        return "api"
    if any(isinstance(side, ProductSchema) for side in sides):
        return "productSchema"
    return None


def _file_as_json(difference: Difference) -> JsonObject:
    return {
        "name": _name(difference),
        "kind": _kind(difference),
        "status": difference.status,
        "old": difference.old.source if difference.old else None,
        "new": difference.new.source if difference.new else None,
        "standard": difference.standard.id if difference.standard else None,
        "breaking": difference.breaking,
        "unreadable": [{"file": file.source, "reason": file.reason} for file in difference.unreadable],
        "notCompared": difference.not_compared,
        "changes": [_change_as_json(change, difference) for change in difference.changes],
    }


def _change_as_json(change: Change, difference: Difference) -> JsonObject:
    return {
        "operation": change.operation,
        "where": change.where.strip(),
        "what": change.what,
        "breaks": change.breaks,
        "rows": _rows_touched(change, difference),
        "also": change.also,
    }


keep(__name__)

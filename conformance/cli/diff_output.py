"""The result of `spec diff` as text, Markdown or JSON, and its exit code."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from conformance.contract.comparison.tree import ProductSchema, Unreadable
from conformance.contract.diff import Change
from conformance.contract.model import Document
from conformance.contract.sides import Difference
from conformance.jsondata import JsonObject
from conformance.text import clip, counted, inert_markdown, printable

_COLUMNS = ("API or product schema", "Status", "Changes", "Breaking")
_OTHER_PLACES_SHOWN = 3


def exit_code(found: list[Difference]) -> int:
    if any(each.breaking for each in found):
        return 1
    if any(each.unreadable for each in found):
        return 2
    return 3 if any(each.may_hide_a_change for each in found) else 0


def _summary(found: list[Difference]) -> str:
    total, breaking = sum(len(each.changes) for each in found), sum(each.breaking for each in found)
    unread, in_part = sum(len(each.unreadable) for each in found), sum(bool(each.not_compared) for each in found)
    if not (total or unread or in_part):
        return "No change on the wire."
    gaps = f" Incomplete: {counted(unread, 'file')} unreadable." if unread else ""
    gaps += f" Incomplete: {counted(in_part, 'file')} compared only in part." if in_part else ""
    return f"{counted(total, 'change')}, {breaking} breaking.{gaps}"


def _name(difference: Difference) -> str:
    sides = [side for side in (difference.new, difference.old) if side]
    names = (
        side.id or side.title if isinstance(side, ProductSchema) else side.title
        for side in sides
        if not isinstance(side, Unreadable)
    )
    return clip(next(filter(None, names), Path(sides[0].source).name), 100)


def _table(found: list[Difference]) -> list[tuple[str, ...]]:
    uses = Counter(map(_name, found))
    rows: list[tuple[str, ...]] = []
    for each in found:
        side = each.new or each.old
        name = f"{_name(each)} ({side.source})" if side and uses[_name(each)] > 1 else _name(each)
        counts = ("-", "-") if each.unreadable else (str(len(each.changes)), str(each.breaking))
        rows.append((name, each.status, *counts))
    return rows


def _files(difference: Difference) -> str:
    return " -> ".join(side.source if side else "(no such file)" for side in (difference.old, difference.new))


def _rows(change: Change, difference: Difference) -> list[str]:
    return change.rows(difference.standard) if difference.standard else []


def _details(difference: Difference) -> Iterator[tuple[int, str]]:
    """Each line, with its level of indentation."""
    yield from ((0, f"unreadable: {each.source}: {each.reason}") for each in difference.unreadable)
    yield from ((0, f"not compared: {part}") for part in difference.not_compared)
    for change in difference.changes:
        whom = f"breaks {' and '.join(role.title() for role in change.breaks)}" if change.breaks else "compatible"
        rows = _rows(change, difference)
        touched = f" [{difference.standard.id} {', '.join(rows)}]" if difference.standard and rows else ""
        yield 0, f"{whom}: {change.place}: {change.what}{touched}"
        yield from ((1, f"also in {place}") for place in change.also[:_OTHER_PLACES_SHOWN])
        if more := len(change.also[_OTHER_PLACES_SHOWN:]):
            yield 1, f"and in {counted(more, 'more message')}"


def _as_text(found: list[Difference]) -> str:
    table = [_COLUMNS, *(tuple(map(printable, row)) for row in _table(found))]
    width = max(len(row[0]) for row in table)
    lines = [f"{name:{width}}  {status:10}  {total:>7}  {breaking:>8}" for name, status, total, breaking in table]
    lines.append("")
    for each in found:
        details = ["  " * (level + 1) + printable(line) for level, line in _details(each)]
        lines += [printable(_files(each)), *details] if details or len(found) == 1 else []
    return "\n".join([*lines, _summary(found)])


def _as_markdown(found: list[Difference]) -> str:
    lines = [f"| {' | '.join(_COLUMNS)} |", "|---|---|--:|--:|"]
    lines += [f"| {' | '.join(map(inert_markdown, row))} |" for row in _table(found)]
    lines += ["", f"**{_summary(found)}**"]
    for each in found:
        if details := [f"{'  ' * level}- {inert_markdown(line)}" for level, line in _details(each)]:
            lines += [
                "",
                f"### {inert_markdown(_name(each))}",
                "",
                f"Files: {inert_markdown(_files(each))}",
                "",
                *details,
            ]
    return "\n".join(lines)


def _record(difference: Difference) -> JsonObject:
    kinds = {type(difference.old), type(difference.new)}
    return {
        "name": _name(difference),
        "kind": "api" if Document in kinds else "productSchema" if ProductSchema in kinds else None,
        "status": difference.status,
        "old": difference.old.source if difference.old else None,
        "new": difference.new.source if difference.new else None,
        "standard": difference.standard.id if difference.standard else None,
        "breaking": difference.breaking,
        "unreadable": [{"file": each.source, "reason": each.reason} for each in difference.unreadable],
        "notCompared": difference.not_compared,
        "changes": [
            {
                "operation": change.operation,
                "where": change.where.strip(),
                "what": change.what,
                "breaks": change.breaks,
                "rows": _rows(change, difference),
                "also": change.also,
            }
            for change in difference.changes
        ],
    }


def _as_json(found: list[Difference]) -> str:
    totals = {
        "changes": sum(len(each.changes) for each in found),
        "breaking": sum(each.breaking for each in found),
        "complete": not any(each.unreadable or each.not_compared for each in found),
    }
    return json.dumps({"summary": totals, "exitCode": exit_code(found), "files": list(map(_record, found))}, indent=2)


RENDERERS = {"text": _as_text, "markdown": _as_markdown, "json": _as_json}

"""The few lines of a message that show a breach, with the offending ones marked.

They are taken from the whole body, so a value is in view however far into it it lies.
"""

import json
from collections.abc import Container, Iterator

from conformance.jsondata import ABSENT, Json, abridged, steps
from conformance.report.model import ExcerptLine
from conformance.rules.finding import Finding
from conformance.text import clip
from conformance.traffic.exchange import Exchange, Message
from conformance.traffic.redaction import Secrets

_MAX_MARKS = 20
_MARKED_WIDTH = 300
_CONTEXT_WIDTH = 80
_CHILDREN_AS_CONTEXT = 3

Path = list[str]
"""The steps of a JSON pointer."""


def excerpt(findings: list[Finding], exchange: Exchange, secrets: Secrets) -> list[ExcerptLine]:
    """The first line of the message, the offending headers, and the body around the offending values.

    `findings` are of one cause in `exchange`, which is not yet redacted. The lines are.
    """
    in_request = findings[0].in_request
    findings = [finding for finding in findings if finding.in_request == in_request][:_MAX_MARKS]
    redacted = secrets.exchange(exchange)
    message = exchange.request if in_request else exchange.response
    redacted_message = redacted.request if in_request else redacted.response
    if message is None or redacted_message is None:
        return []

    lines = [_first_line(redacted, in_request, marked_parts={finding.part for finding in findings})]
    lines += [_header_line(redacted_message, finding.pointer) for finding in findings if finding.part == "header"]
    paths = [steps(finding.pointer) for finding in findings if finding.part == "body"]
    if paths and message.json is not ABSENT:
        lines += _JsonOutline(secrets).lines(message.json, paths)
    else:
        lines += _start_of_body(redacted_message, marked=bool(paths))
    return lines


def _line(text: str, *, marked: bool = False) -> ExcerptLine:
    return ExcerptLine(text=text.encode("utf-8", "backslashreplace").decode(), marked=marked)


def _first_line(exchange: Exchange, in_request: bool, marked_parts: Container[str]) -> ExcerptLine:
    if in_request or exchange.response is None:
        request_line = f"{exchange.request.method} {exchange.request.url}"
        return _line(clip(request_line, _MARKED_WIDTH), marked="query" in marked_parts)
    return _line(f"HTTP {exchange.response.status}", marked="status" in marked_parts)


def _header_line(message: Message, name: str) -> ExcerptLine:
    value = message.header(name)
    if value is None:
        value = ABSENT.value
    return _line(clip(f"{name}: {value}", _MARKED_WIDTH), marked=True)


def _start_of_body(message: Message, *, marked: bool) -> list[ExcerptLine]:
    body = (message.body or b"").decode("utf-8", "backslashreplace")
    text = " ".join(clip(body, _MARKED_WIDTH).split())
    if text:
        return [_line(text, marked=marked)]
    return [_line("(no body)", marked=True)] if marked else []


class _JsonOutline:
    """Writes a JSON value that is opened along some paths, and folded elsewhere into "… 5 more"."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets

    def lines(self, value: Json, paths: list[Path], indent: str = "", label: str = "") -> Iterator[ExcerptLine]:
        """`paths` lead from `value` to what offends. An empty path means `value` itself."""
        deeper_paths = [path for path in paths if path]
        if not deeper_paths or not isinstance(value, dict | list):
            width = _MARKED_WIDTH if paths else _CONTEXT_WIDTH
            yield _line(indent + label + self._text(value, width), marked=bool(paths))
            return

        is_object = isinstance(value, dict)
        opening, closing = "{}" if is_object else "[]"
        children = value if isinstance(value, dict) else {str(index): entry for index, entry in enumerate(value)}
        offending = dict.fromkeys(path[0] for path in deeper_paths)
        absent = [name for name in offending if name not in children]
        inner = f"{indent}  "

        yield _line(indent + label + opening, marked=bool(absent) or [] in paths)
        for name in absent:
            yield _line(inner + self._label(name, is_object) + ABSENT.value, marked=True)
        names = list(children)
        next_position = 0
        for position in _positions_to_show(names, offending, with_neighbours=is_object):
            yield from _folded(inner, position - next_position)
            name = names[position]
            child_paths = [path[1:] for path in deeper_paths if path[0] == name]
            yield from self.lines(children[name], child_paths, inner, self._label(name, is_object))
            next_position = position + 1
        yield from _folded(inner, len(names) - next_position)
        yield _line(indent + closing)

    def _label(self, name: str, is_object: bool) -> str:
        return f"{self._text(name, _CONTEXT_WIDTH)}: " if is_object else ""

    def _text(self, value: Json, width: int) -> str:
        redacted = self._secrets.value(abridged(value))
        text = self._secrets.text(json.dumps(redacted, ensure_ascii=False))
        return text if len(text) <= width else f"{text[:width]}…"


def _positions_to_show(names: list[str], offending: Container[str], *, with_neighbours: bool) -> list[int]:
    """Which children get a line: the offending ones or, when all of those are absent, the first few."""
    positions = {position for position, name in enumerate(names) if name in offending}
    if not positions:
        positions = set(range(_CHILDREN_AS_CONTEXT))
    elif with_neighbours:
        positions |= {position + step for position in positions for step in (-1, 1)}
    return sorted(position for position in positions if 0 <= position < len(names))


def _folded(indent: str, count: int) -> list[ExcerptLine]:
    return [_line(f"{indent}… {count} more")] if count else []

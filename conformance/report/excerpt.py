"""The few lines of a message that show a breach, with the offending ones marked.

They are taken from the whole body, so a value is in view however far into it it lies.
"""

import json
from collections.abc import Iterator

from conformance.jsondata import ABSENT, Json, abridged, steps
from conformance.report.model import ExcerptLine
from conformance.rules.finding import Finding
from conformance.text import clip
from conformance.traffic.exchange import Exchange, Message
from conformance.traffic.redaction import Secrets

_MAX_MARKS = 20
_MARKED_WIDTH, _CONTEXT_WIDTH = 300, 80

Path = list[str]


def excerpt(findings: list[Finding], exchange: Exchange, secrets: Secrets) -> list[ExcerptLine]:
    """`findings` are of one cause in `exchange`, which is not yet redacted."""
    in_request = findings[0].in_request
    findings = [each for each in findings if each.in_request == in_request][:_MAX_MARKS]
    safe = secrets.exchange(exchange)
    message, shown = (exchange.request, safe.request) if in_request else (exchange.response, safe.response)
    if message is None or shown is None:
        return []
    parts = {each.part for each in findings}
    if in_request or safe.response is None:
        lines = [_line(clip(f"{safe.request.method} {safe.request.url}", _MARKED_WIDTH), marked="query" in parts)]
    else:
        lines = [_line(f"HTTP {safe.response.status}", marked="status" in parts)]
    for name in (each.pointer for each in findings if each.part == "header"):
        value = shown.header(name)
        lines.append(_line(clip(f"{name}: {ABSENT.value if value is None else value}", _MARKED_WIDTH), marked=True))
    paths = [steps(each.pointer) for each in findings if each.part == "body"]
    if paths and message.json is not ABSENT:
        return [*lines, *_Folder(secrets).lines(message.json, paths, "", "")]
    return [*lines, *_start_of(shown, marked=bool(paths))]


def _line(text: str, *, marked: bool = False) -> ExcerptLine:
    return ExcerptLine(text=text.encode("utf-8", "backslashreplace").decode(), marked=marked)


def _start_of(message: Message, *, marked: bool) -> list[ExcerptLine]:
    text = " ".join(clip((message.body or b"").decode("utf-8", "backslashreplace"), _MARKED_WIDTH).split())
    return [_line(text or "(no body)", marked=marked)] if text or marked else []


class _Folder:
    """Opens a JSON value along some paths, and folds the rest away."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets

    def lines(self, value: Json, paths: list[Path], indent: str, label: str) -> Iterator[ExcerptLine]:
        onward = [path for path in paths if path]
        if not onward or not isinstance(value, dict | list):
            text = self._text(value, _MARKED_WIDTH if paths else _CONTEXT_WIDTH)
            yield _line(indent + label + text, marked=bool(paths))
            return
        is_object = isinstance(value, dict)
        children = value if isinstance(value, dict) else {str(index): each for index, each in enumerate(value)}
        wanted = dict.fromkeys(path[0] for path in onward)
        lacking = [name for name in wanted if name not in children]
        inner = f"{indent}  "
        yield _line(indent + label + ("{" if is_object else "["), marked=bool(lacking) or [] in paths)
        for name in lacking:
            yield _line(inner + self._label(name, is_object) + ABSENT.value, marked=True)
        names = list(children)
        near = {index + step for index, name in enumerate(names) if name in wanted for step in (-1, 0, 1)}
        near = {each for each in near if names[each:][:1] and (is_object or names[each] in wanted)} or {0, 1, 2}
        last = -1
        for index in sorted(each for each in near if 0 <= each < len(names)):
            yield from self._gap(inner, index - last - 1)
            name, last = names[index], index
            own = [path[1:] for path in onward if path[0] == name]
            yield from self.lines(children[name], own, inner, self._label(name, is_object))
        yield from self._gap(inner, len(names) - last - 1)
        yield _line(indent + ("}" if is_object else "]"))

    @staticmethod
    def _gap(indent: str, count: int) -> list[ExcerptLine]:
        return [_line(f"{indent}… {count} more")] if count else []

    def _label(self, name: str, is_object: bool) -> str:
        return f"{self._text(name, _CONTEXT_WIDTH)}: " if is_object else ""

    def _text(self, value: Json, width: int) -> str:
        text = self._secrets.text(json.dumps(self._secrets.value(abridged(value)), ensure_ascii=False))
        return text if len(text) <= width else f"{text[:width]}…"

"""Findings grouped by cause, capped, and turned into evidence that holds no secret."""

import json
import math
from dataclasses import dataclass, field

from conformance.jsondata import ABSENT, Json
from conformance.report.error_text import error_text
from conformance.report.excerpt import excerpt
from conformance.report.model import Difference, Evidence, ShownRequest, ShownResponse
from conformance.rules.finding import Finding, without_indexes
from conformance.text import clip
from conformance.traffic.curl import curl_line
from conformance.traffic.exchange import Exchange, Intent, Message, Request, Response
from conformance.traffic.redaction import Secrets

MAX_CAUSES = 10
MAX_ENTRIES = 20
MAX_DIFFERENCES = 100
MAX_BODY_SHOWN = 6000
MAX_VALUE_SHOWN = 400


@dataclass
class Cause:
    finding: Finding
    exchange: Exchange | None
    entry: int
    count: int = 0
    entries: list[int] = field(default_factory=list)
    last_entry: int = -1
    in_example: dict[tuple[str, str], Finding] = field(default_factory=dict)
    anywhere: dict[tuple[str, str], tuple[Finding, int]] = field(default_factory=dict)
    """One for each attribute. The plainest example seldom has them all, and each would cost a run to find."""

    def note(self, finding: Finding, entry: int) -> None:
        if entry == self.entry and len(self.in_example) < MAX_DIFFERENCES:
            self.in_example.setdefault((finding.message, finding.pointer), finding)
        if len(self.anywhere) < MAX_DIFFERENCES:
            self.anywhere.setdefault(_attribute(finding), (finding, entry))

    def differences(self) -> list[tuple[Finding, int]]:
        own = list(self.in_example.values()) or [self.finding]
        shown = set(map(_attribute, own))
        others = [pair for attribute, pair in self.anywhere.items() if attribute not in shown]
        return [*((each, self.entry) for each in own), *others]


def _attribute(finding: Finding) -> tuple[str, str]:
    return finding.message, without_indexes(finding.pointer)


def _plainness(exchange: Exchange | None) -> tuple[bool, int]:
    """The target's own case is the best example, and after it the smallest request."""
    if exchange is None:
        return True, 0
    return exchange.intent is not Intent.SCRIPTED, len(exchange.request.url) + len(exchange.request.body or b"")


class Causes:
    """The findings of one row, or one standard's advisories."""

    def __init__(self) -> None:
        self.kept: dict[tuple[str, str, str], Cause] = {}
        self.exchanges = 0
        self.overflowed = False
        self._counted: set[int] = set()

    def add(self, finding: Finding, exchange: Exchange | None, entry: int) -> None:
        if entry not in self._counted:
            self.exchanges += 1
            # Only a run, which is short, comes back to an earlier entry.
            self._counted = {entry} if len(self._counted) > 10_000 else self._counted
            self._counted.add(entry)
        if finding.cause not in self.kept and len(self.kept) >= MAX_CAUSES:
            self.overflowed = True
            # It gets no example of its own, but is listed with the cause that is most like it.
            host = max(
                self.kept.values(), key=lambda each: (each.entry == entry, each.finding.message == finding.message)
            )
            host.note(finding, entry)
            return
        cause = self.kept.setdefault(finding.cause, Cause(finding, exchange, entry))
        if entry != cause.last_entry:
            cause.count, cause.last_entry = cause.count + 1, entry
            cause.entries += [entry] if entry and len(cause.entries) < MAX_ENTRIES else []
        if _plainness(exchange) < _plainness(cause.exchange):
            cause.finding, cause.exchange, cause.entry = finding, exchange, entry
            cause.in_example.clear()
        cause.note(finding, entry)


@dataclass(frozen=True)
class Presenter:
    """Redacts first and clips afterwards: a secret cut in two would no longer be recognised."""

    secrets: Secrets
    curl_options: tuple[str, ...] = ()

    def evidence(self, cause: Cause) -> Evidence:
        if cause.exchange and cause.exchange.intent is Intent.RECORDED:
            self.secrets.learn(cause.exchange)
        exchange = cause.exchange and self.secrets.exchange(cause.exchange)
        request, response = (exchange.request, exchange.response) if exchange else (None, None)
        found = cause.differences()
        differences = [self._difference(*each) for each in found]
        in_example = [each for each, entry in found if entry == cause.entry]
        return Evidence(
            **dict(differences[0]),
            source=cause.finding.source,
            seller_said=error_text(cause.exchange.response if cause.exchange else None, self.secrets),
            differences=differences,
            excerpt=excerpt(in_example, cause.exchange, self.secrets) if cause.exchange else [],
            count=cause.count,
            entries=cause.entries,
            request=_shown_request(request) if request else None,
            response=_shown_response(response) if response else None,
            curl=curl_line(request, self.curl_options) if request else "",
        )

    def _difference(self, finding: Finding, entry: int) -> Difference:
        return Difference(
            message=self.text(finding.message),
            side="request" if finding.in_request else "response",
            part=finding.part,
            pointer=self.text(finding.pointer),
            expected=self._value(finding.expected),
            actual=self._value(finding.actual),
            hint=self.text(finding.hint),
            entry=entry,
        )

    def text(self, text: str) -> str:
        return clip(self.secrets.text(text), 1000).encode("utf-8", "backslashreplace").decode()

    def _value(self, value: Json) -> Json:
        if value is ABSENT:
            return ABSENT.value
        value = self.secrets.value(value)
        if isinstance(value, str):
            return clip(value, MAX_VALUE_SHOWN).encode("utf-8", "backslashreplace").decode()
        text = json.dumps(value, ensure_ascii=False, default=repr)
        fits = len(text) <= MAX_VALUE_SHOWN and not (isinstance(value, float) and math.isinf(value))
        return json.loads(text) if fits else clip(text, MAX_VALUE_SHOWN)


def _shown_request(request: Request) -> ShownRequest:
    return ShownRequest(
        method=request.method, url=clip(request.url, 2000), headers=_headers(request), body=_body(request)
    )


def _shown_response(response: Response) -> ShownResponse:
    return ShownResponse(status=response.status, headers=_headers(response), body=_body(response))


def _headers(message: Message) -> dict[str, str]:
    return {clip(name, 100): clip(value, MAX_VALUE_SHOWN) for name, value in message.headers[:50]}


def _body(message: Message) -> str | None:
    return None if message.body is None else clip(message.body.decode("utf-8", "backslashreplace"), MAX_BODY_SHOWN)

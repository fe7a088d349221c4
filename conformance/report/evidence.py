"""Grouping findings by cause, within fixed bounds, and turning each cause into evidence that holds no secret."""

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
_MAX_SENTENCE_SHOWN = 1000
_MAX_URL_SHOWN = 2000
_MAX_HEADERS_SHOWN = 50
_MAX_HEADER_NAME_SHOWN = 100
_MAX_ENTRIES_REMEMBERED = 10_000


@dataclass
class Cause:
    """One defect, with its plainest example so far and the other places that showed it.

    `finding`, `exchange` and `entry` are the example. An entry is an exchange's number in the HAR file.
    """

    finding: Finding
    exchange: Exchange | None
    entry: int
    count: int = 0
    """How many exchanges showed it. `entries` names the first of them."""
    entries: list[int] = field(default_factory=list)
    last_entry: int = -1
    in_example: dict[tuple[str, str], Finding] = field(default_factory=dict)
    """Every finding in the example, by message and pointer."""
    anywhere: dict[tuple[str, str], tuple[Finding, int]] = field(default_factory=dict)
    """A finding and its entry for each attribute. The example seldom has them all, and each would cost a run."""

    def note(self, finding: Finding, entry: int) -> None:
        """Keep a finding, to be listed among the differences."""
        if entry == self.entry and len(self.in_example) < MAX_DIFFERENCES:
            self.in_example.setdefault((finding.message, finding.pointer), finding)
        if len(self.anywhere) < MAX_DIFFERENCES:
            self.anywhere.setdefault(_attribute(finding), (finding, entry))

    def differences(self) -> list[tuple[Finding, int]]:
        """Findings with their entries: those of the example, then one for each attribute that it does not show."""
        in_example = list(self.in_example.values()) or [self.finding]
        attributes_shown = {_attribute(finding) for finding in in_example}
        differences = [(finding, self.entry) for finding in in_example]
        for attribute, (finding, entry) in self.anywhere.items():
            if attribute not in attributes_shown:
                differences.append((finding, entry))
        return differences


def _attribute(finding: Finding) -> tuple[str, str]:
    """A key that is the same for one defect of one attribute, in whichever entry of a list."""
    return finding.message, without_indexes(finding.pointer)


def _complexity(exchange: Exchange | None) -> tuple[bool, int]:
    """A sort key for examples. The target's own case is the plainest, and after it the smallest request."""
    if exchange is None:
        return True, 0
    size = len(exchange.request.url) + len(exchange.request.body or b"")
    return exchange.intent is not Intent.SCRIPTED, size


class Causes:
    """The findings of one row, or one standard's advisories, grouped by cause."""

    def __init__(self) -> None:
        self.kept: dict[tuple[str, str, str], Cause] = {}
        self.exchanges = 0
        """How many exchanges had a finding."""
        self.overflowed = False
        """Whether there were more than `MAX_CAUSES` causes."""
        self._counted_entries: set[int] = set()

    def add(self, finding: Finding, exchange: Exchange | None, entry: int) -> None:
        self._count_exchange(entry)
        if finding.cause not in self.kept and len(self.kept) >= MAX_CAUSES:
            # It gets no example of its own, but is listed with the cause that is most like it.
            self.overflowed = True
            self._most_like(finding, entry).note(finding, entry)
            return
        cause = self.kept.setdefault(finding.cause, Cause(finding, exchange, entry))
        if entry != cause.last_entry:
            cause.count += 1
            cause.last_entry = entry
            if entry and len(cause.entries) < MAX_ENTRIES:
                cause.entries.append(entry)
        if _complexity(exchange) < _complexity(cause.exchange):
            cause.finding = finding
            cause.exchange = exchange
            cause.entry = entry
            cause.in_example.clear()
        cause.note(finding, entry)

    def _count_exchange(self, entry: int) -> None:
        if entry in self._counted_entries:
            return
        self.exchanges += 1
        # A long recording may forget them. Only a run, which is short, comes back to an earlier entry.
        if len(self._counted_entries) > _MAX_ENTRIES_REMEMBERED:
            self._counted_entries.clear()
        self._counted_entries.add(entry)

    def _most_like(self, finding: Finding, entry: int) -> Cause:
        """The cause whose example is the same exchange or, failing that, has the same message."""

        def likeness(cause: Cause) -> tuple[bool, bool]:
            return cause.entry == entry, cause.finding.message == finding.message

        return max(self.kept.values(), key=likeness)


@dataclass(frozen=True)
class Presenter:
    """Makes causes and text fit for a report: without secrets, and not too long.

    It redacts first and clips afterwards, since a secret cut in two would no longer be recognised.
    """

    secrets: Secrets
    curl_options: tuple[str, ...] = ()

    def evidence(self, cause: Cause) -> Evidence:
        exchange = cause.exchange
        if exchange and exchange.intent is Intent.RECORDED:
            self.secrets.learn(exchange)
        redacted = self.secrets.exchange(exchange) if exchange else None
        findings = cause.differences()
        differences = [self.difference(finding, entry) for finding, entry in findings]
        evidence = Evidence(
            **dict(differences[0]),
            source=cause.finding.source,
            differences=differences,
            count=cause.count,
            entries=cause.entries,
            request=None,
            response=None,
            curl="",
        )
        if exchange and redacted:
            in_example = [finding for finding, entry in findings if entry == cause.entry]
            evidence.seller_said = error_text(exchange.response, self.secrets)
            evidence.excerpt = excerpt(in_example, exchange, self.secrets)
            evidence.request = _shown_request(redacted.request)
            evidence.response = _shown_response(redacted.response) if redacted.response else None
            evidence.curl = curl_line(redacted.request, self.curl_options)
        return evidence

    def difference(self, finding: Finding, entry: int) -> Difference:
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
        """`text`, redacted and clipped."""
        return _encodable(clip(self.secrets.text(text), _MAX_SENTENCE_SHOWN))

    def _value(self, value: Json) -> Json:
        """`value`, redacted. One that is too long, or that JSON cannot hold, becomes a string."""
        if value is ABSENT:
            return ABSENT.value
        value = self.secrets.value(value)
        if isinstance(value, str):
            return _encodable(clip(value, MAX_VALUE_SHOWN))
        text = json.dumps(value, ensure_ascii=False, default=repr)
        is_infinite = isinstance(value, float) and math.isinf(value)
        if len(text) > MAX_VALUE_SHOWN or is_infinite:
            return clip(text, MAX_VALUE_SHOWN)
        return json.loads(text)


def _encodable(text: str) -> str:
    """With lone surrogates spelt out, which JSON can carry and UTF-8 cannot."""
    return text.encode("utf-8", "backslashreplace").decode()


def _shown_request(request: Request) -> ShownRequest:
    url = clip(request.url, _MAX_URL_SHOWN)
    return ShownRequest(method=request.method, url=url, headers=_shown_headers(request), body=_shown_body(request))


def _shown_response(response: Response) -> ShownResponse:
    return ShownResponse(status=response.status, headers=_shown_headers(response), body=_shown_body(response))


def _shown_headers(message: Message) -> dict[str, str]:
    headers = message.headers[:_MAX_HEADERS_SHOWN]
    return {clip(name, _MAX_HEADER_NAME_SHOWN): clip(value, MAX_VALUE_SHOWN) for name, value in headers}


def _shown_body(message: Message) -> str | None:
    if message.body is None:
        return None
    return clip(message.body.decode("utf-8", "backslashreplace"), MAX_BODY_SHOWN)

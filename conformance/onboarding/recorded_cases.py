"""Recorded requests as a target's cases, sorted by the outcome that each got."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from urllib.parse import unquote

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.contract.validate import undeclared
from conformance.errors import InputError
from conformance.jsondata import JsonObject, copied, value_at
from conformance.onboarding.access import scratch_file
from conformance.onboarding.versions import as_answer
from conformance.target.cases import checked
from conformance.target.model import PARTIES
from conformance.target.source import Source
from conformance.target.template import as_text, flow
from conformance.traffic.exchange import Exchange, Request
from conformance.traffic.redaction import MASK, Secrets, is_secret_name

MAX_CASES = 5
"""Of each kind. Each costs the Seller several requests in every run."""
_MAX_KEPT = 2000
_MAX_BYTES = 256 * 1024
_PAGING = ("offset", "limit")
_CACHE_BUSTER = "_"

Parties = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class _Case:
    content: JsonObject
    parties: Parties
    is_paged: bool
    kind: str = ""
    succeeded: bool = False

    @property
    def trust(self) -> tuple[bool, bool]:
        """A run sends it unpaged, and a refusal may have been for the way of asking."""
        return not self.is_paged, self.succeeded


class RecordedCases:
    def __init__(self, client: ApiClient) -> None:
        self.parties: Counter[Parties] = Counter()
        self._client = client
        self._operation = client.contract.operations[client.standard.case_operation]
        self._poll = client.contract.operations.get(f"GET {self._operation.path}/{{id}}")
        self._cases: dict[tuple[str, Parties], _Case] = {}
        self._kept: Counter[str] = Counter()
        self._pending: dict[str, _Case] = {}
        self._options: JsonObject = {}

    def add(self, exchange: Exchange, secrets: Secrets) -> None:
        request, answer = exchange.request, as_answer(self._client, exchange)
        parties = tuple((name, request.query[name]) for name in PARTIES if request.query.get(name))
        self.parties[parties] += answer.succeeded
        polled = self._poll.pattern.search(request.parts.path) if self._poll and request.method == "GET" else None
        if polled:
            if answer.succeeded and not self._client.is_pending(answer) and unquote(polled[1]) in self._pending:
                self._settle(self._pending.pop(unquote(polled[1])), answer)
        elif request.method == self._operation.method and self._operation.pattern.search(request.parts.path):
            content = self._case_in(request)
            if content is None or secrets.value(content) != content:
                return
            self._options |= self._client.options_shown_by(answer)
            case = _Case(content, parties, any(name in request.query for name in _PAGING))
            if self._client.is_pending(answer):
                self._pending |= {str(answer.at("/id")): case} if len(self._pending) < _MAX_KEPT else {}
            elif answer.json != [] or (request.query.get("offset", "0") == "0" and request.query.get("limit") != "0"):
                # An empty page beyond the end says nothing of the query.
                self._settle(case, answer)

    def entry(self, parties: dict[str, str], secrets: Secrets) -> JsonObject:
        own = [each for each in self._cases.values() if dict(each.parties) in (parties, {})]
        best = {_identity(each.content): each for each in own}
        best |= {_identity(each.content): each for each in sorted(own, key=lambda each: each.trust)}
        entry = {}
        for kind in self._client.standard.cases:
            varied = self._varied(each.content for each in best.values() if each.kind == kind)
            usable = (case for case in varied if secrets.value(case) == case and self._loads(case))
            entry[kind] = list(islice(usable, MAX_CASES))
        return {kind: cases for kind, cases in entry.items() if cases} | self._options

    def _case_in(self, request: Request) -> JsonObject | None:
        """None for a request that a run must not send."""
        client, location = self._client, self._client.standard.case_location
        if len(request.body or b"") > _MAX_BYTES:
            return None
        if location == "query":
            case = {key: each for key, each in request.query.items() if key not in (*PARTIES, *_PAGING, _CACHE_BUSTER)}
        else:
            case = copied(value_at(request.json, location))
        if not isinstance(case, dict):
            return None
        for extra in list(undeclared(client.case_shape, case)):
            if is_secret_name(extra.name):
                del value_at(case, extra.pointer.rpartition("/")[0])[extra.name]
        return case if case and client.is_valid(case) and MASK not in _identity(case) else None

    def _settle(self, case: _Case, answer: Answer) -> None:
        content = self._operation.response(200)
        is_list = bool(content and content.shape and content.shape.items)
        if answer.succeeded and not (isinstance(answer.json, list) if is_list else _is_filled_object(answer)):
            return
        case = replace(case, kind=self._client.recorded_outcome(answer), succeeded=answer.succeeded)
        key = (_identity(case.content), case.parties)
        earlier = self._cases.get(key)
        if case.kind not in self._client.standard.cases:
            return
        if case.trust >= earlier.trust if earlier else self._kept[case.kind] < _MAX_KEPT:
            self._kept[case.kind] += not earlier
            self._cases[key] = case

    def _varied(self, cases: Iterable[JsonObject]) -> list[JsonObject]:
        """One of each form first: the cases also declare which forms are agreed."""
        forms: dict[object, list[JsonObject]] = {}
        for case in cases:
            forms.setdefault(self._client.kind_of(case), []).append(case)
        return [case for row in zip_longest(*forms.values()) for case in row if case]

    def _loads(self, case: JsonObject) -> bool:
        standard = self._client.standard
        with scratch_file(flow(as_text(case))) as path:
            try:
                source = Source(path)
                closed = standard.closed or standard.case_location == "query"
                checked(source, source.data, (), self._client.case_shape, closed=closed)
            except InputError:
                return False
        return True


def parties_of(recorded: Iterable[RecordedCases], secrets: Secrets) -> dict[str, str]:
    """Those that most requests name."""
    counts = sum((each.parties for each in recorded), Counter[Parties]())
    named = (dict(parties) for parties, _ in counts.most_common() if parties)
    return next((each for each in named if secrets.value(each) == each and MASK not in each.values()), {})


def _identity(case: JsonObject) -> str:
    return json.dumps(case, sort_keys=True)


def _is_filled_object(answer: Answer) -> bool:
    return isinstance(answer.json, dict) and bool(answer.json)

"""Turning recorded requests into a target's cases. The outcome that a request got decides its kind of case."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest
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
"""The most candidates of one kind, and the most deferred requests, that are held while a recording is read."""
_MAX_REQUEST_BYTES = 256 * 1024
_PAGING = ("offset", "limit")
_CACHE_BUSTER = "_"
_NOT_PART_OF_A_CASE = (*PARTIES, *_PAGING, _CACHE_BUSTER)

Parties = tuple[tuple[str, str], ...]
"""The `buyerId` and `sellerId` that a request names, as pairs of name and value."""


@dataclass(frozen=True)
class _Case:
    """A recorded request that may become a case. `kind` and `succeeded` are set once its outcome is known."""

    content: JsonObject
    parties: Parties
    is_paged: bool
    kind: str = ""
    succeeded: bool = False

    @property
    def trust(self) -> tuple[bool, bool]:
        """Higher for a recording that better foretells what a run will get for the same content.

        A run sends the case without paging, and a refusal may have been for the way of asking.
        """
        return not self.is_paged, self.succeeded


class RecordedCases:
    """Collects the cases for one version of an API from recorded exchanges."""

    def __init__(self, client: ApiClient) -> None:
        self.parties: Counter[Parties] = Counter()
        """How many successful requests named each combination of parties."""
        self._client = client
        self._case_operation = client.contract.operations[client.standard.case_operation]
        self._poll_operation = client.contract.operations.get(f"GET {self._case_operation.path}/{{id}}")
        self._cases: dict[tuple[str, Parties], _Case] = {}
        self._count_by_kind: Counter[str] = Counter()
        self._deferred: dict[str, _Case] = {}
        """The requests whose outcome a later poll may show, by the id that the Seller gave them."""
        self._options: JsonObject = {}

    def add(self, exchange: Exchange, secrets: Secrets) -> None:
        """Take in one exchange. Exchanges must come in order of time."""
        request = exchange.request
        answer = as_answer(self._client, exchange)
        parties = tuple((name, request.query[name]) for name in PARTIES if request.query.get(name))
        self.parties.setdefault(parties, 0)  # In a tie, the parties that were seen first win.
        if answer.succeeded:
            self.parties[parties] += 1

        polled_id = self._polled_id(request)
        if polled_id is not None:
            self._add_poll(polled_id, answer)
        elif request.method == self._case_operation.method and self._case_operation.pattern.search(request.parts.path):
            self._add_request(request, answer, parties, secrets)

    def entry(self, parties: dict[str, str], secrets: Secrets) -> JsonObject:
        """The standard's entry for a target with these parties: a few cases of each kind, and the options seen."""
        candidates = self._most_trusted_cases(parties)
        entry = {}
        for kind in self._client.standard.cases:
            contents = [case.content for case in candidates if case.kind == kind]
            if cases := self._choose(contents, secrets):
                entry[kind] = cases
        return entry | self._options

    def _polled_id(self, request: Request) -> str | None:
        """The id that the request polls, or None if it is no poll."""
        if self._poll_operation is None or request.method != "GET":
            return None
        match = self._poll_operation.pattern.search(request.parts.path)
        return unquote(match[1]) if match else None

    def _add_poll(self, polled_id: str, answer: Answer) -> None:
        if answer.succeeded and not self._client.is_pending(answer) and polled_id in self._deferred:
            self._keep(self._deferred.pop(polled_id), answer)

    def _add_request(self, request: Request, answer: Answer, parties: Parties, secrets: Secrets) -> None:
        content = self._case_in(request)
        if content is None or _holds_secret(content, secrets):
            return
        self._options |= self._client.options_shown_by(answer)
        case = _Case(content, parties, is_paged=any(name in request.query for name in _PAGING))
        if self._client.is_pending(answer):
            if len(self._deferred) < _MAX_KEPT:
                self._deferred[str(answer.at("/id"))] = case
        elif not _may_be_empty_through_paging(request, answer):
            self._keep(case, answer)

    def _case_in(self, request: Request) -> JsonObject | None:
        """The part of the request that is a case. None for a request that a run must not send."""
        if len(request.body or b"") > _MAX_REQUEST_BYTES:
            return None
        location = self._client.standard.case_location
        if location == "query":
            case = {name: value for name, value in request.query.items() if name not in _NOT_PART_OF_A_CASE}
        else:
            case = copied(value_at(request.json, location))
        if not isinstance(case, dict):
            return None
        for extra in list(undeclared(self._client.case_shape, case)):
            if is_secret_name(extra.name):
                parent_pointer = extra.pointer.rpartition("/")[0]
                del value_at(case, parent_pointer)[extra.name]
        if not case or not self._client.is_valid(case) or MASK in _as_key(case):
            return None
        return case

    def _keep(self, case: _Case, answer: Answer) -> None:
        """Keep the case under the kind that its final answer shows, unless a more trusted recording of it is kept."""
        if answer.succeeded and not self._has_form_of_a_result(answer):
            return
        case = replace(case, kind=self._client.recorded_outcome(answer), succeeded=answer.succeeded)
        if case.kind not in self._client.standard.cases:
            return
        key = (_as_key(case.content), case.parties)
        if key in self._cases:
            if case.trust >= self._cases[key].trust:
                self._cases[key] = case
        elif self._count_by_kind[case.kind] < _MAX_KEPT:
            self._count_by_kind[case.kind] += 1
            self._cases[key] = case

    def _has_form_of_a_result(self, answer: Answer) -> bool:
        """Whether the body is a list where the operation returns one, and otherwise an object that is not empty."""
        content = self._case_operation.response(200)
        if content and content.shape and content.shape.items:
            return isinstance(answer.json, list)
        return isinstance(answer.json, dict) and bool(answer.json)

    def _most_trusted_cases(self, parties: dict[str, str]) -> list[_Case]:
        """The cases that name these parties or none, with only the most trusted recording of each content."""
        best: dict[str, _Case] = {}
        for case in self._cases.values():
            if case.parties and dict(case.parties) != parties:
                continue
            key = _as_key(case.content)
            if key not in best or case.trust >= best[key].trust:
                best[key] = case
        return list(best.values())

    def _choose(self, cases: list[JsonObject], secrets: Secrets) -> list[JsonObject]:
        """Up to `MAX_CASES` that the loader accepts. A secret may have been learnt since a case was kept."""
        chosen = []
        for case in self._forms_interleaved(cases):
            if not _holds_secret(case, secrets) and self._loads(case):
                chosen.append(case)
                if len(chosen) == MAX_CASES:
                    break
        return chosen

    def _forms_interleaved(self, cases: list[JsonObject]) -> list[JsonObject]:
        """The cases with one of each form first, since a target's cases also declare which forms are agreed."""
        by_form: dict[object, list[JsonObject]] = {}
        for case in cases:
            by_form.setdefault(self._client.kind_of(case), []).append(case)
        interleaved = []
        for one_of_each_form in zip_longest(*by_form.values()):
            interleaved += [case for case in one_of_each_form if case is not None]
        return interleaved

    def _loads(self, case: JsonObject) -> bool:
        """Whether the loader would accept the case, once it is written to a file."""
        standard = self._client.standard
        closed = standard.closed or standard.case_location == "query"
        with scratch_file(flow(as_text(case))) as path:
            try:
                source = Source(path)
                checked(source, source.data, (), self._client.case_shape, closed=closed)
            except InputError:
                return False
        return True


def parties_of(recorded: Iterable[RecordedCases], secrets: Secrets) -> dict[str, str]:
    """The `buyerId` and `sellerId` that most successful requests name, leaving out any that hold a secret."""
    counts: Counter[Parties] = Counter()
    for cases in recorded:
        counts += cases.parties
    for pairs, _ in counts.most_common():
        parties = dict(pairs)
        if parties and not _holds_secret(parties, secrets) and MASK not in parties.values():
            return parties
    return {}


def _may_be_empty_through_paging(request: Request, answer: Answer) -> bool:
    """An empty page beyond the end, or one of no items, says nothing of the query."""
    if answer.json != []:
        return False
    return request.query.get("offset", "0") != "0" or request.query.get("limit") == "0"


def _holds_secret(value: JsonObject, secrets: Secrets) -> bool:
    return bool(secrets.value(value) != value)


def _as_key(case: JsonObject) -> str:
    """The same text for equal cases, whatever the order of their attributes."""
    return json.dumps(case, sort_keys=True)

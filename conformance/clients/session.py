"""One process's dealings with one target."""

import json
import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, Failure, Record, Unexamined
from conformance.jsondata import ABSENT, value_at
from conformance.rules.judge import Judge, Judgement
from conformance.target.load import TargetFile
from conformance.traffic.auth import secrets_of
from conformance.traffic.exchange import PROBE_HEADER, Exchange, Intent, Request
from conformance.traffic.outgoing import Outgoing
from conformance.traffic.pacing import Share
from conformance.traffic.wire import Wire

DEFAULT_FUZZ = 25

_Key = tuple[str, str, bytes | None, str]


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    fuzz: int = DEFAULT_FUZZ
    spec: Path | None = None
    dry_run: bool = False
    use_proxies: bool = True


@dataclass
class _Scenario:
    """Each lane has one under way."""

    record: Record
    refusal: str = ""
    """Why one of its scripted requests was refused."""


class Session:
    def __init__(self, target_file: TargetFile, settings: Settings, share: Share | None = None) -> None:
        self.target = target_file.target
        self.settings = settings
        self.secrets = secrets_of(self.target)
        self.base_urls: dict[str, str] = {}
        self.causes_seen: set[tuple[str, object]] = set()
        self.wire = Wire(self.target, self.secrets, share or Share(), use_proxies=settings.use_proxies)
        self._target_file = target_file
        self._judges: dict[str, Judge] = {}
        self._fetched: dict[tuple[str, Intent, _Key], Exchange] = {}
        self._judged: dict[Exchange, Judgement] = {}
        self._in_turn = _Scenario(Record())
        self._in_lane: ContextVar[_Scenario] = ContextVar("scenario")
        self._submitted: set[str] = set()
        self._lock_folder = share.lock_folder if share else None
        self._stores: dict[str, dict[Any, Any]] = {}

    @contextmanager
    def apart(self, first: Record, *, goes_first: bool = False) -> Iterator[None]:
        """For a lane, which starts from the record of its first probes."""
        outer = self._in_lane.set(_Scenario(first))
        try:
            with self.wire.apart(first.stopped, goes_first=goes_first):
                yield
        finally:
            self._in_lane.reset(outer)

    @property
    def _scenario(self) -> _Scenario:
        return self._in_lane.get(self._in_turn)

    @property
    def record(self) -> Record:
        return self._scenario.record

    @record.setter
    def record(self, record: Record) -> None:
        self._scenario.record = record

    def close(self) -> None:
        self.wire.close()
        for judge in self._judges.values():
            judge.close()

    def judge_of(self, standard: Standard) -> Judge:
        if standard.id not in self._judges:
            contract = self._target_file.contract(standard, self.settings.spec)
            self._judges[standard.id] = Judge(standard, contract, self.target.terms_for(standard))
        return self._judges[standard.id]

    def base_url(self, standard: Standard) -> str:
        return self.base_urls.get(standard.id) or self.target.base_urls(standard)[0]

    def take_record(self) -> Record:
        record, self.record = self.record, Record()
        record.secrets, record.stopped = list(self.secrets.values), self.wire.stopped
        refusal, self._scenario.refusal = self._scenario.refusal, ""
        # Better test data would not have helped these rows.
        record.gaps = [
            (standard, row, gap, refusal if refusal and gap == "unexamined" else reason)
            for standard, row, gap, reason in record.gaps
        ]
        return record

    def send_all(self, standard: Standard, asks: Sequence[Ask], intent: Intent) -> list[Answer | None]:
        """Send, record and judge. None stands for a request that was not sent."""
        return [self.adopt(standard, each) if each else None for each in self.fetch(standard, asks, intent)]

    def fetch(self, standard: Standard, asks: Sequence[Ask], intent: Intent) -> list[Exchange | None]:
        """Send only. A query that this run has asked before is answered from the first time, to spare the partner."""
        requests = [self._request(standard, ask) for ask in asks]
        keys = [
            (standard.id, intent, (request.method, request.url, request.body, request.media_type))
            for request in requests
        ]
        distinct = dict(zip(keys, zip(requests, asks, strict=True), strict=True))
        outgoing = {
            key: Outgoing(
                self._marked(standard, request, Intent.INVALID if ask.bends_a_rule else intent),
                intent,
                ask.creates,
                self.base_url(standard),
                ask.operation,
            )
            for key, (request, ask) in distinct.items()
            if ask.fresh or ask.creates or key not in self._fetched
        }
        if self.settings.dry_run:
            self.record.new_exchanges += [
                Exchange(request=each.request, intent=intent, standard=standard.id) for each in outgoing.values()
            ]
            self._fetched |= {key: Exchange(request=each.request) for key, each in outgoing.items()}
            if intent is Intent.GENERATED:
                return [None] * len(asks)
            raise Unexamined("This is a dry run.")
        try:
            exchanges = self.wire.send_all(list(outgoing.values())) if outgoing else []
        except KeyboardInterrupt:
            for cut_off in self.wire.interrupted:
                self.adopt(standard, replace(cut_off, standard=standard.id))
            raise
        for key, exchange in zip(outgoing, exchanges, strict=True):
            self._fetched.pop(key, None)
            if exchange:
                self._fetched[key] = replace(exchange, standard=standard.id, scenario=self.record.scenario)
        return [self._fetched.get(key) for key in keys]

    def adopt(self, standard: Standard, exchange: Exchange, *, counts: bool = True) -> Answer:
        """Record and judge an exchange, once, and count it for the current scenario."""
        if exchange not in self._judged:
            self._judged[exchange] = self.judge_of(standard).judge(exchange)
            self.causes_seen |= {(standard.id, finding.cause) for _, finding in self._judged[exchange].findings}
            self.record.new_exchanges += [*(replace(each, standard=standard.id) for each in exchange.earlier), exchange]
        judgement = self._judged[exchange]
        if exchange.is_refused:
            self._note_refusal(standard, exchange)
        elif counts:
            self.record.used.append(exchange)
            self.record.rule_failures += [
                Failure(standard.id, row, finding, exchange) for row, finding in judgement.breaches
            ]
        kind: type[Answer] = getattr(getattr(standard.part("client"), "Client", None), "answer_type", Answer)
        return kind(exchange, judgement, {row.same_as: row.id for row in standard.rows.values() if row.same_as})

    def _note_refusal(self, standard: Standard, exchange: Exchange) -> None:
        if self.wire.stopped or exchange.response is None:
            return
        if exchange.intent is Intent.SCRIPTED:
            self._scenario.refusal = f"A request got {exchange.failure}."
            self.record.notes.append(f"{standard.id}: a request got {exchange.failure}.")
        elif exchange.intent in (Intent.GENERATED, Intent.INVALID):
            self.record.notes.append(
                f"{standard.id}: some generated requests were refused with {exchange.response.status} while access "
                "held, perhaps by a firewall. They count neither for nor against the Seller."
            )

    @contextmanager
    def store(self, name: str) -> Iterator[dict[Any, Any]]:
        """What must happen only once in a run is kept here. Workers take turns at it, and see each other's entries."""
        own = self._stores.setdefault(name, {})
        if self._lock_folder is None:
            yield own
            return
        from filelock import FileLock

        file = self._lock_folder / name
        with FileLock(f"{file}.lock"):
            own |= (pickle.loads(file.read_bytes()) if file.exists() else {}) | own
            try:
                yield own
            finally:
                file.write_bytes(pickle.dumps(own))

    def stop_if_cut_short(self) -> None:
        if self.wire.stopped:
            raise Blocked(f"The run was cut short: {self.wire.stopped}.")

    def _request(self, standard: Standard, ask: Ask) -> Request:
        method, _, path = ask.operation.partition(" ")
        # An id of dots alone would otherwise be read as a step up the path.
        encoded_id = quote(ask.id, safe="") if ask.id.strip(".") else "%2E" * len(ask.id)
        declared = self.judge_of(standard).contract.operations.get(standard.case_operation)
        query = {
            name: value for name, value in self.target.parties.items() if value and declared and name in declared.query
        } | ask.query
        url = (
            self.base_url(standard)
            + path.replace("{id}", encoded_id)
            + ("?" * bool(query))
            + urlencode(query, quote_via=quote)
        )
        if ask.body is ABSENT:
            return Request(method=method, url=url)
        body = ask.body if isinstance(ask.body, bytes) else json.dumps(ask.body, ensure_ascii=False).encode()
        return Request(method=method, url=url, headers=(("Content-Type", ask.media_type),), body=body)

    def _marked(self, standard: Standard, request: Request, intent: Intent) -> Request:
        words = value_at(request.json, standard.echo) if standard.echo and intent is not Intent.INVALID else None
        submitted = json.dumps(words, sort_keys=True) if words else ""
        is_repeat = submitted and submitted in self._submitted
        self._submitted.add(submitted)
        is_probe = intent in (Intent.INVALID, Intent.ANONYMOUS, Intent.FORGED)
        probe = intent.value if is_probe else "repeat" if is_repeat else ""
        return replace(request, headers=(*request.headers, (PROBE_HEADER, probe))) if probe else request

"""`Session`, which holds what all the clients in one process share: connections, judges and earlier answers."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from conformance.aliases import keep
from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.building import ProbeMarker, request_for
from conformance.clients.outcomes import Blocked, Failure, Record, Unexamined
from conformance.rules.judge import Judge, Judgement
from conformance.target.load import TargetFile
from conformance.traffic.auth import secrets_of
from conformance.traffic.exchange import Exchange, Intent, Request
from conformance.traffic.outgoing import Outgoing
from conformance.traffic.pacing import Share
from conformance.traffic.wire import Wire

DEFAULT_FUZZ = 25


@dataclass(frozen=True)
class Settings:
    """The options of a run that are not in the target file."""

    seed: int = 0
    fuzz: int = DEFAULT_FUZZ
    """How many random examples each generator draws."""
    spec: Path | None = None
    dry_run: bool = False
    use_proxies: bool = True


class _RequestKey(NamedTuple):
    """What two requests must share for one's answer to serve the other."""

    standard: str
    intent: Intent
    method: str
    url: str
    body: bytes | None
    media_type: str


@dataclass
class _Scenario:
    """The state of the scenario that is running. Each lane has its own."""

    record: Record
    refusal: str = ""
    """Why one of its scripted requests was refused."""


class Session:
    """One process's dealings with one target. It sends each request, has it judged, and records it for a scenario."""

    def __init__(self, target_file: TargetFile, settings: Settings, share: Share | None = None) -> None:
        self.target = target_file.target
        self.settings = settings
        self.secrets = secrets_of(self.target)
        self.base_urls: dict[str, str] = {}
        self.causes_seen: set[tuple[str, object]] = set()
        """The cause of each finding so far, with the id of its standard."""
        self.wire = Wire(self.target, self.secrets, share or Share(), use_proxies=settings.use_proxies)
        self._target_file = target_file
        self._judges: dict[str, Judge] = {}
        self._fetched: dict[_RequestKey, Exchange] = {}
        self._judged: dict[Exchange, Judgement] = {}
        self._outside_lanes = _Scenario(Record())
        self._in_lane: ContextVar[_Scenario] = ContextVar("scenario")
        self._probe_marker = ProbeMarker()
        self._lock_folder = share.lock_folder if share else None
        self._stores: dict[str, dict[Any, Any]] = {}

    @contextmanager
    def apart(self, first: Record, *, goes_first: bool = False) -> Iterator[None]:
        """Run the block as a lane, with a scenario of its own. `first` is the record of the lane's first probes."""
        reset_token = self._in_lane.set(_Scenario(first))
        try:
            with self.wire.apart(first.stopped, goes_first=goes_first):
                yield
        finally:
            self._in_lane.reset(reset_token)

    @property
    def _scenario(self) -> _Scenario:
        return self._in_lane.get(self._outside_lanes)

    @property
    def record(self) -> Record:
        """The record of the scenario that is running."""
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
        """Finish the running scenario's record and give it, and start an empty one."""
        scenario = self._scenario
        record = scenario.record
        record.secrets = list(self.secrets.values)
        record.stopped = self.wire.stopped
        if scenario.refusal:
            # The refusal is the true reason: better test data would not have helped these rows.
            record.gaps = [
                (standard, row, gap, scenario.refusal if gap == "unexamined" else reason)
                for standard, row, gap, reason in record.gaps
            ]
        scenario.record = Record()
        scenario.refusal = ""
        return record

    # Sending

    def send_all(self, standard: Standard, asks: Sequence[Ask], intent: Intent) -> list[Answer | None]:
        """Send, record and judge. None stands for a request that was not sent."""
        exchanges = self.fetch(standard, asks, intent)
        return [self.adopt(standard, exchange) if exchange else None for exchange in exchanges]

    def fetch(self, standard: Standard, asks: Sequence[Ask], intent: Intent) -> list[Exchange | None]:
        """Send, without recording or judging. To spare the partner, a repeated query gets its earlier exchange."""
        keys = []
        distinct: dict[_RequestKey, tuple[Ask, Request]] = {}
        for ask in asks:
            request = request_for(ask, self.base_url(standard), self._parties(standard))
            key = _RequestKey(standard.id, intent, request.method, request.url, request.body, request.media_type)
            keys.append(key)
            distinct[key] = (ask, request)

        outgoing: dict[_RequestKey, Outgoing] = {}
        for key, (ask, request) in distinct.items():
            if ask.fresh or ask.creates or key not in self._fetched:
                marked = self._probe_marker.marked(standard, request, Intent.INVALID if ask.bends_a_rule else intent)
                outgoing[key] = Outgoing(marked, intent, ask.creates, self.base_url(standard), ask.operation)

        if self.settings.dry_run:
            self._record_unsent(standard, outgoing, intent)
            if intent is Intent.GENERATED:
                return [None] * len(asks)
            raise Unexamined("This is a dry run.")
        if outgoing:
            self._send(standard, outgoing)
        return [self._fetched.get(key) for key in keys]

    def _parties(self, standard: Standard) -> dict[str, str]:
        """The target's ids for the Buyer and the Seller, as far as this API takes them in the query."""
        operation = self.judge_of(standard).contract.operations.get(standard.case_operation)
        if operation is None:
            return {}
        return {name: value for name, value in self.target.parties.items() if value and name in operation.query}

    def _record_unsent(self, standard: Standard, outgoing: dict[_RequestKey, Outgoing], intent: Intent) -> None:
        for key, unsent in outgoing.items():
            self.record.new_exchanges.append(Exchange(request=unsent.request, intent=intent, standard=standard.id))
            self._fetched[key] = Exchange(request=unsent.request)

    def _send(self, standard: Standard, outgoing: dict[_RequestKey, Outgoing]) -> None:
        """Send the requests, and put their exchanges in place of any earlier ones with the same keys."""
        try:
            exchanges = self.wire.send_all(list(outgoing.values()))
        except KeyboardInterrupt:
            for interrupted in self.wire.interrupted:
                self.adopt(standard, replace(interrupted, standard=standard.id))
            raise
        for key, exchange in zip(outgoing, exchanges, strict=True):
            if exchange:
                self._fetched[key] = replace(exchange, standard=standard.id, scenario=self.record.scenario)
            else:
                self._fetched.pop(key, None)

    def stop_if_cut_short(self) -> None:
        """Raise Blocked if the run has stopped sending."""
        if self.wire.stopped:
            raise Blocked(f"The run was cut short: {self.wire.stopped}.")

    # Recording and judging

    def adopt(self, standard: Standard, exchange: Exchange, *, counts: bool = True) -> Answer:
        """Record and judge an exchange, unless that is done already. With `counts`, the running scenario uses it."""
        record = self.record
        if exchange not in self._judged:
            self._judged[exchange] = self.judge_of(standard).judge(exchange)
            self.causes_seen |= {(standard.id, finding.cause) for _, finding in self._judged[exchange].findings}
            record.new_exchanges += [replace(attempt, standard=standard.id) for attempt in exchange.earlier]
            record.new_exchanges.append(exchange)
        judgement = self._judged[exchange]
        if exchange.is_refused:
            self._note_refusal(standard, exchange)
        elif counts:
            record.used.append(exchange)
            for row_id, finding in judgement.breaches:
                record.rule_failures.append(Failure(standard.id, row_id, finding, exchange))

        client_class = getattr(standard.part("client"), "Client", None)
        answer_class: type[Answer] = getattr(client_class, "answer_type", Answer)
        row_ids = {row.same_as: row.id for row in standard.rows.values() if row.same_as}
        return answer_class(exchange, judgement, row_ids)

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

    # Sharing between workers

    @contextmanager
    def store(self, name: str) -> Iterator[dict[Any, Any]]:
        """A dictionary that lasts for the run, for the results of what must happen only once.

        Worker processes share it through a file, which is locked while one of them is in the block.
        """
        entries = self._stores.setdefault(name, {})
        if self._lock_folder is None:
            yield entries
            return
        from filelock import FileLock

        file = self._lock_folder / name
        with FileLock(f"{file}.lock"):
            if file.exists():
                for key, value in pickle.loads(file.read_bytes()).items():
                    entries.setdefault(key, value)
            try:
                yield entries
            finally:
                file.write_bytes(pickle.dumps(entries))


keep(__name__)

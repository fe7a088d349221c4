"""`Session`, which holds what all the clients in one process share: connections, judges and earlier answers."""

import hashlib
import uuid
from collections import Counter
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
from conformance.clients.outcomes import Blocked, Failure, Record, Suspended, Unexamined
from conformance.clients.write_gate import Write, WriteGate
from conformance.journal.journal import Journal
from conformance.rules.judge import Judge, Judgement
from conformance.target.load import TargetFile
from conformance.traffic.auth import secrets_of
from conformance.traffic.exchange import Exchange, Intent, Request
from conformance.traffic.outgoing import Outgoing
from conformance.traffic.pacing import Share
from conformance.traffic.redaction import Secrets
from conformance.traffic.shared_secrets import SharedSecrets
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
    resumable: bool = False
    """Whether pending work stays open when a wait ends or a signal comes."""


class _RequestKey(NamedTuple):
    """What two requests must share for one's answer to serve the other."""

    standard: str
    intent: Intent
    method: str
    url: str
    body: bytes | None
    media_type: str

    @property
    def digest(self) -> str:
        """A short form, for a key in the journal."""
        content = f"{self.intent} {self.method} {self.url} {self.media_type} ".encode("utf-8", "replace")
        return hashlib.sha256(content + (self.body or b"")).hexdigest()[:20]


@dataclass
class _Scenario:
    """The state of the scenario that is running. Each lane has its own."""

    record: Record
    refusal: str = ""
    """Why one of its scripted requests was refused."""
    is_outside_the_script: bool = False


class Session:
    """One process's dealings with one target. It sends each request, has it judged, and records it for a scenario.

    With the path of a `journal`, a request that an earlier process of the run has sent gets its exchange from there.
    """

    def __init__(
        self, target_file: TargetFile, settings: Settings, share: Share | None = None, journal: Path | None = None
    ) -> None:
        self.target = target_file.target
        self.settings = settings
        self.secrets: Secrets = secrets_of(self.target)
        if share and share.lock_folder:
            self.secrets = SharedSecrets(self.secrets, share.lock_folder)
        self.base_urls: dict[str, str] = {}
        self.skips_clean_up = False
        """Whether a second Ctrl-C has cut a clean-up off."""
        self.causes_seen: set[tuple[str, object]] = set()
        """The cause of each finding so far, with the id of its standard."""
        self.journal = Journal()
        if journal:
            self.journal.open(journal, self.secrets)
        self.wire = Wire(self.target, self.secrets, share or Share(), use_proxies=settings.use_proxies)
        self.gate = WriteGate(self.wire, self.journal, self.target.limits)
        self._target_file = target_file
        self._judges: dict[str, Judge] = {}
        self._fetched: dict[_RequestKey, Exchange] = {}
        self._judged: dict[Exchange, Judgement] = {}
        self._outside_lanes = _Scenario(Record())
        self._in_lane: ContextVar[_Scenario] = ContextVar("scenario")
        self._probe_marker = ProbeMarker()
        self._times_named: Counter[str] = Counter()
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
        self.journal.close()
        for judge in self._judges.values():
            judge.close()

    def judge_of(self, standard: Standard) -> Judge:
        if standard.id not in self._judges:
            contract = self._target_file.contract(standard, self.settings.spec)
            self._judges[standard.id] = Judge(standard, contract, self.target.terms_for(standard))
        return self._judges[standard.id]

    def base_url(self, standard: Standard) -> str:
        """Where the API was found: by this process, or else by another of the run. Until then, its usual place."""
        if url := self.base_urls.get(standard.id):
            return url
        candidates = self.target.base_urls(standard)
        position = self.journal.value(f"{standard.id} base URL")
        return candidates[position if position in range(len(candidates)) else 0]

    def keep_base_url(self, standard: Standard) -> None:
        """Enter in the journal which of the API's possible base URLs answered."""
        position = self.target.base_urls(standard).index(self.base_url(standard))
        if position:
            self.journal.once(f"{standard.id} base URL", lambda: position)

    def next_step(self, standard: Standard, kind: str) -> str:
        """A name for the running scenario's next step of this kind. The step has it in every process of the run."""
        return self._numbered(f"{standard.id} {self.record.scenario} {kind}")

    def _numbered(self, name: str) -> str:
        self._times_named[name] += 1
        return f"{name} {self._times_named[name]}"

    @contextmanager
    def outside_the_script(self) -> Iterator[None]:
        """For look-ups and clean-up, which are about the present. No request in the block gets an earlier answer."""
        scenario = self._scenario
        was_outside = scenario.is_outside_the_script
        scenario.is_outside_the_script = True
        try:
            yield
        finally:
            scenario.is_outside_the_script = was_outside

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
        repeatable = set()
        for key, (ask, request) in distinct.items():
            is_repeatable = ask.fresh or ask.creates or self._scenario.is_outside_the_script
            if is_repeatable or key not in self._fetched:
                marked = self._probe_marker.marked(standard, request, Intent.INVALID if ask.bends_a_rule else intent)
                outgoing[key] = self._outgoing(standard, ask, marked, intent)
            if is_repeatable:
                repeatable.add(key)

        if self.settings.dry_run:
            self._record_unsent(standard, outgoing, intent)
            if intent is Intent.GENERATED:
                return [None] * len(asks)
            raise Unexamined("This is a dry run.")
        if outgoing:
            self._send(standard, outgoing, repeatable)
        return [self._fetched.get(key) for key in keys]

    def poll(self, standard: Standard, asks: Sequence[Ask]) -> list[Exchange | None]:
        """Send polls, and keep nothing of them: the poller decides which are worth the journal and the record."""
        polls = []
        for ask in asks:
            request = request_for(ask, self.base_url(standard), self._parties(standard))
            polls.append(replace(self._outgoing(standard, ask, request, Intent.SCRIPTED), is_poll=True))
        exchanges = self.wire.send_all(polls)
        return [poll.labelled(exchange) if exchange else None for poll, exchange in zip(polls, exchanges, strict=True)]

    def _outgoing(self, standard: Standard, ask: Ask, request: Request, intent: Intent) -> Outgoing:
        base_url = self.base_url(standard)
        return Outgoing(request, intent, ask.creates, base_url, ask.operation, standard.id, self.record.scenario)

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

    def _send(self, standard: Standard, outgoing: dict[_RequestKey, Outgoing], repeatable: set[_RequestKey]) -> None:
        """Get the requests' exchanges, and put them in place of any earlier ones with the same keys."""
        journal_keys = {key: self._journal_key(standard, key, outgoing[key], key in repeatable) for key in outgoing}
        writes = [Write(journal_keys[key], request) for key, request in outgoing.items() if request.is_write]
        queries = [
            self._journalled(journal_keys[key], request)
            for key, request in outgoing.items()
            if not request.is_write and self.journal.exchange(journal_keys[key]) is None
        ]
        try:
            if writes:
                self.gate.send_all(standard, writes)
            if queries:
                self.wire.send_all(queries)
        except KeyboardInterrupt:
            # The report has what came before the interrupt, and the writes that it cut off.
            for interrupted in filter(None, map(self.journal.exchange, journal_keys.values())):
                self.adopt(standard, interrupted)
            raise
        for key, journal_key in journal_keys.items():
            if exchange := self.journal.exchange(journal_key):
                self._suspend_if_unreachable(standard, exchange)
                self._fetched[key] = exchange
            else:
                self._fetched.pop(key, None)

    def _journal_key(self, standard: Standard, key: _RequestKey, outgoing: Outgoing, is_repeatable: bool) -> str:
        """What the request is known by in every process of the run."""
        name = f"{outgoing.operation} {key.digest}"
        if self._scenario.is_outside_the_script:
            return f"{standard.id} {name} {uuid.uuid4().hex[:12]}"
        if outgoing.is_write:
            # Whichever scenario comes to it, it is the same write.
            return self._numbered(f"{standard.id} {name}")
        return self.next_step(standard, name) if is_repeatable else f"{standard.id} {name}"

    def _journalled(self, journal_key: str, query: Outgoing) -> Outgoing:
        def enter(exchange: Exchange) -> None:
            self.journal.add_exchange(journal_key, query.labelled(exchange))

        return replace(query, after_ending=enter)

    def stop_if_cut_short(self) -> None:
        """End the scenario if the run has stopped sending."""
        if self.wire.stopped and self.waits_out_an_outage:
            raise Suspended("", self.wire.stopped)
        if self.wire.stopped:
            raise Blocked(f"The run was cut short: {self.wire.stopped}.")

    @property
    def waits_out_an_outage(self) -> bool:
        """Whether the run is suspended when it cannot go on, and not given up: someone means to resume it."""
        return self.settings.resumable or self.journal.is_resumed

    def _suspend_if_unreachable(self, standard: Standard, exchange: Exchange) -> None:
        """A Seller that has our open work and cannot be reached may well be back for the next process."""
        if exchange.may_have_arrived or exchange.intent is not Intent.SCRIPTED or not self.waits_out_an_outage:
            return
        if self.journal.writes_of(standard.id):
            raise Suspended(standard.id, f"the Seller to be reachable again ({exchange.failure})")

    # Recording and judging

    def adopt(self, standard: Standard, exchange: Exchange, *, counts: bool = True) -> Answer:
        """Record and judge an exchange, unless that is done already. With `counts`, the running scenario uses it."""
        record = self.record
        if exchange not in self._judged:
            self._judged[exchange] = self.judge_of(standard).judge(exchange)
            self.causes_seen |= {(standard.id, finding.cause) for _, finding in self._judged[exchange].findings}
            for attempt in exchange.earlier:
                record.new_exchanges.append(replace(attempt, standard=standard.id, scenario=exchange.scenario))
            if not exchange.is_reconstructed:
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

    # Sharing between scenarios

    @contextmanager
    def store(self, name: str) -> Iterator[dict[Any, Any]]:
        """A dictionary that the scenarios of this process share, for the results of what must happen only once.

        All scenarios of an API that writes are in one process. A resumed run fills it anew, from the journal.
        """
        yield self._stores.setdefault(name, {})


keep(__name__)

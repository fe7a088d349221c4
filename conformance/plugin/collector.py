"""Gathering the scenarios' records, from this process or its workers, into the report."""

import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from conformance.clients.base import client_for
from conformance.clients.outcomes import Record
from conformance.clients.session import Session
from conformance.errors import InputError
from conformance.plugin.execution import RECORD
from conformance.plugin.plan import INTERRUPTED, Plan
from conformance.plugin.unexamined import CaseOutcomes
from conformance.report.depth import Probed, depth_of
from conformance.report.evidence import Presenter
from conformance.report.ledger import Ledger
from conformance.report.model import Report, Subject, Traffic
from conformance.report.output import HAR_NAME, write_report
from conformance.report.verdict import conclude
from conformance.rules.judge import Judge
from conformance.target.model import Tls
from conformance.traffic.exchange import UNJUDGED_REASON, Exchange, Intent
from conformance.traffic.har_writer import har_entry, writing_har


class Collector:
    def __init__(self, plan: Plan, session: Session) -> None:
        self.plan = plan
        self.records: list[Record] = []
        self.report: Report | None = None
        self.error: InputError | None = None
        self.secrets = session.secrets
        self._session = session
        self._started = time.time()
        self._mishap = ""

    @property
    def exchanges(self) -> list[Exchange]:
        recorded = [each for record in self.records for each in record.new_exchanges]
        # Workers share deferred work, and each records it.
        distinct = recorded if self.plan.settings.dry_run else {_key(each): each for each in recorded}.values()
        return sorted(distinct, key=lambda each: each.started)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        # Taken off the report before any other plugin can write it out: it is not yet redacted.
        record = report.__dict__.pop(RECORD, None)
        if record is not None:
            self.records.append(pickle.loads(record) if isinstance(record, bytes) else record)
        elif report.when not in ("setup", "call"):
            self._mishap = "a worker crashed"

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.error = InputError(f"The scenarios in {report.nodeid} cannot be loaded:\n{report.longreprtext}")

    def pytest_keyboard_interrupt(self) -> None:
        self._mishap = INTERRUPTED

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if len(self.records) < session.testscollected or exitstatus == pytest.ExitCode.INTERNAL_ERROR:
            self._mishap = self._mishap or "pytest stopped before the last scenario"
        self.records.append(self._session.take_record())
        if self.plan.settings.dry_run or self.error:
            return
        self._wind_up()
        try:
            self.report = self._write()
        except InputError as error:
            self.error = error

    def _wind_up(self) -> None:
        """Here, because no worker knows when the others have finished with what they share."""
        exchanges = self.exchanges
        with suppress(KeyboardInterrupt):
            for standard in self.plan.standards:
                client_for(self._session, standard).clean_up_run(
                    [each for each in exchanges if each.standard == standard.id]
                )
        # All was examined by now, so trouble here does not cut the run short.
        self.records.append(replace(self._session.take_record(), stopped=""))

    def _write(self) -> Report:
        plan, target, secrets = self.plan, self.plan.target_file.target, self.secrets
        secrets.add(*(secret for record in self.records for secret in record.secrets))
        presenter = Presenter(secrets, _curl_options(target.tls))
        stops = (self._mishap, *(each for record in self.records for each in (record.stopped, record.crash)))
        cut_short = presenter.text(next(filter(None, stops), "")).rstrip(".")
        ledgers = {}
        for standard in plan.standards:
            judge = Judge(standard, self._session.judge_of(standard).contract, target.terms_for(standard))
            ledger = ledgers[standard.id] = Ledger(judge, presenter, "run")
            ledger.base_url = self._session.base_url(standard)
            ledger.why_unexamined = "The run was cut short." if cut_short else ""
        exchanges = self.exchanges
        contexts = {
            each.id: {"standards": " ".join(ledgers), "agreed": plan.target_file.portable_terms(each)}
            for each in plan.standards
        }
        with writing_har(plan.options.out / HAR_NAME) as har:
            for entry, exchange in enumerate(exchanges, 1):
                ledgers[exchange.standard].add_exchange(exchange, entry)
                har.add(har_entry(secrets.exchange(exchange), contexts[exchange.standard]))
        entries = {_key(each): entry for entry, each in enumerate(exchanges, 1)}

        def entry_of(exchange: Exchange) -> int:
            return entries.get(_key(exchange), 0)

        _enter_outcomes(self.records, ledgers, entry_of)
        for ledger in ledgers.values():
            data = target.data_for(ledger.judge.standard)
            ledger.obstacle_to = CaseOutcomes(ledger, data, self.records, exchanges, entry_of, secrets).obstacle
        unjudged = sum(exchange.intent is Intent.UNJUDGED for exchange in exchanges)
        notes = [*plan.notes, *(note for record in self.records for note in record.notes)]
        notes += [note for ledger in ledgers.values() for note in ledger.notes()]
        report = Report(
            schema_version=1,
            verdict="incomplete",
            target=Subject(
                name=presenter.text(target.name), url=presenter.text(target.url), interface=target.interface
            ),
            started_at=datetime.fromtimestamp(self._started, UTC),
            seconds=round(time.time() - self._started, 3),
            seed=plan.settings.seed,
            fuzz=plan.settings.fuzz,
            strict=plan.options.strict,
            cut_short=cut_short or None,
            notes=[presenter.text(note) for note in dict.fromkeys(notes)],
            traffic=Traffic(used=len(exchanges) - unjudged, left_out={UNJUDGED_REASON: unjudged} if unjudged else {}),
            standards=[ledger.result() for ledger in ledgers.values()],
            advisories=[advisory for ledger in ledgers.values() for advisory in ledger.advisories()],
            buyer_path=[
                step.model_copy(
                    update={"outcome": presenter.text(step.outcome), "entry": entry_of(shown) if shown else 0}
                )
                for record in self.records
                for step, shown in record.steps
            ],
        )
        for result in report.standards:
            probed = Probed()
            for record in self.records:
                probed.add(record.probed.get(result.id, Probed()))
            own = [each for each in exchanges if each.standard == result.id]
            depth = depth_of(probed, ledgers[result.id].judge.router, own)
            result.depth = depth if depth.attributes_seen.of else None
            ledgers[result.id].judge.close()
        conclude(report, target.waivers, (str(plan.options.baseline), plan.baseline) if plan.baseline else None)
        write_report(report, plan.options.out)
        return report


def _key(exchange: Exchange) -> tuple[object, ...]:
    """By content, because a worker's exchange arrives as a new object with each record that mentions it."""
    return exchange.started, exchange.standard, exchange.request.url, exchange.request.body


def _enter_outcomes(records: list[Record], ledgers: dict[str, Ledger], entry_of: Callable[[Exchange], int]) -> None:
    for record in records:
        for standard, url in record.base_urls.items():
            ledgers[standard].base_url = url
        for standard, problem in record.unreachable.items():
            ledgers[standard].why_unexamined = problem
        for standard, row, count in record.kept:
            ledgers[standard].add_kept(row, count)
        for standard, row, gap, reason in record.gaps:
            ledgers[standard].add_gap(row, gap, reason)
        for failure in record.failures:
            exchange = failure.exchange
            entry = entry_of(exchange) if exchange else 0
            ledgers[failure.standard].add_finding(failure.row, failure.finding, exchange, entry)


def _curl_options(tls: Tls) -> tuple[str, ...]:
    files = {"--cacert": tls.ca, "--cert": tls.cert, "--key": tls.key}
    return tuple(word for option, path in files.items() if path for word in (option, path.name))

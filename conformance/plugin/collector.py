"""Gathering the scenarios' records, from this process or its workers, and writing the report when the run ends."""

import pickle
import shlex

import pytest

from conformance import TOOL
from conformance.aliases import keep
from conformance.clients.clean_up import clean_up, left_behind
from conformance.clients.outcomes import Record
from conformance.clients.session import Session
from conformance.errors import InputError
from conformance.mishaps import INCOMPLETE
from conformance.plugin.assembly import ReportAssembly, exchange_key
from conformance.plugin.execution import RECORD
from conformance.plugin.plan import INTERRUPTED, Plan
from conformance.report.model import Report
from conformance.report.output import write_report
from conformance.traffic.exchange import Exchange


class Collector:
    """The pytest plugin that keeps every scenario's record. Under pytest-xdist, only the controller has one.

    When the session has ended, either `report` or `error` is set. A dry run has neither.
    """

    def __init__(self, plan: Plan, session: Session) -> None:
        self.plan = plan
        self.records: list[Record] = []
        self.report: Report | None = None
        self.error: InputError | None = None
        self.secrets = session.secrets
        self._session = session
        self._why_pytest_stopped = ""

    @property
    def exchanges(self) -> list[Exchange]:
        """Every exchange so far, in order of time. They are not redacted."""
        exchanges = [exchange for record in self.records for exchange in record.new_exchanges]
        if not self.plan.settings.dry_run:
            # A reconstructed write and the look-up before it may both have recorded one attempt.
            exchanges = list({exchange_key(exchange): exchange for exchange in exchanges}.values())
        return sorted(exchanges, key=lambda exchange: exchange.started)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        # The record is not yet redacted, so it is taken off the report before any other plugin can write it out.
        record = report.__dict__.pop(RECORD, None)
        if isinstance(record, bytes):
            self.records.append(pickle.loads(record))
        elif record is not None:
            self.records.append(record)
        elif report.when not in ("setup", "call"):
            self._why_pytest_stopped = "a worker crashed"

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.error = InputError(f"The scenarios in {report.nodeid} cannot be loaded:\n{report.longreprtext}")

    def pytest_keyboard_interrupt(self) -> None:
        self._why_pytest_stopped = INTERRUPTED

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        ended_early = len(self.records) < session.testscollected or exitstatus == pytest.ExitCode.INTERNAL_ERROR
        if ended_early and not self._why_pytest_stopped:
            self._why_pytest_stopped = "pytest stopped before the last scenario"
        self.records.append(self._session.take_record())
        if self.plan.settings.dry_run:
            return
        if self.error:
            if not self._session.journal.is_resumed:
                self._session.journal.end(is_clean=True)  # No scenario has run.
            return
        if session.config.pluginmanager.has_plugin("dsession"):
            self._session.journal.read(self.plan.journal)
        try:
            self.report = self._suspend() if self._is_suspended() else self._finish()
        except InputError as error:
            self.error = error

    def _awaited(self) -> dict[str, str]:
        return {standard_id: awaited for record in self.records for standard_id, awaited in record.awaited.items()}

    def _has_stopped_sending(self) -> bool:
        return any(record.stopped for record in self.records)

    def _is_suspended(self) -> bool:
        if self._why_pytest_stopped:
            return self.plan.settings.resumable
        return bool(self._awaited()) or (self._has_stopped_sending() and self._session.waits_out_an_outage)

    def _suspend(self) -> Report:
        """Write a report of the run so far, and leave its work open."""
        things = left_behind(self._session, self.plan.standards)
        notes = [thing.note for thing in things]
        notes.append(
            f"The run {self.plan.options.run_id} is suspended, and its work stays open. "
            f"To go on: `{self._command('resume')}`. To give it up: `{self._command('cleanup')}`."
        )
        awaited = "; ".join(f"{standard_id} waits for {what}" for standard_id, what in self._awaited().items())
        report = self._assemble(notes, self._why_pytest_stopped or awaited)
        report.suspended = True
        for result in report.standards:
            result.depth = None  # It would ask for test data, where only time is lacking.
        report.exit_code = INCOMPLETE
        write_report(report, self.plan.options.out)
        return report

    def _finish(self) -> Report:
        """Close the run's open work, and write its report. No worker can, as none knows when the others are done."""
        session = self._session
        if self._why_pytest_stopped or self._has_stopped_sending():
            session.journal.end(is_clean=False)
        if not session.skips_clean_up:
            is_interrupted = self._why_pytest_stopped == INTERRUPTED
            self.records += clean_up(session, self.plan.standards, is_interrupted=is_interrupted)
        things = left_behind(session, self.plan.standards)
        notes = [thing.note for thing in things]
        is_clean = not any(thing.can_be_retried for thing in things)
        if not is_clean:
            notes.append(f"Not all of the run's work could be closed. To try again: `{self._command('cleanup')}`.")
        report = self._assemble(notes, self._why_pytest_stopped)
        write_report(report, self.plan.options.out)
        session.journal.end(is_clean=is_clean, exit_code=report.exit_code)
        return report

    def _command(self, name: str) -> str:
        return shlex.join([TOOL, name, str(self.plan.options.target), "--out", str(self.plan.options.out)])

    def _assemble(self, last_notes: list[str], why_cut_short: str) -> Report:
        self.records.append(Record(notes=last_notes))
        assembly = ReportAssembly(self.plan, self._session, self.records, self.exchanges)
        return assembly.assemble(self._session.journal.started, why_cut_short)


keep(__name__)

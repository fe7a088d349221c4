"""Gathering the scenarios' records, from this process or its workers, and writing the report when the run ends."""

import pickle
import time
from contextlib import suppress
from dataclasses import replace

import pytest

from conformance.aliases import keep
from conformance.clients.base import client_for
from conformance.clients.outcomes import Record
from conformance.clients.session import Session
from conformance.errors import InputError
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
        self._started = time.time()
        self._why_pytest_stopped = ""

    @property
    def exchanges(self) -> list[Exchange]:
        """Every exchange so far, in order of time. They are not redacted."""
        exchanges = [exchange for record in self.records for exchange in record.new_exchanges]
        if not self.plan.settings.dry_run:
            # Workers share deferred work, and each records it.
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
        if self.plan.settings.dry_run or self.error:
            return
        self._clean_up_run()
        try:
            self.report = self._write_report()
        except InputError as error:
            self.error = error

    def _clean_up_run(self) -> None:
        """Let each client remove what the run made. No worker can, since none knows when the others have finished."""
        all_exchanges = self.exchanges
        with suppress(KeyboardInterrupt):
            for standard in self.plan.standards:
                exchanges = [exchange for exchange in all_exchanges if exchange.standard == standard.id]
                client_for(self._session, standard).clean_up_run(exchanges)
        # All was examined by now, so trouble here does not cut the run short.
        self.records.append(replace(self._session.take_record(), stopped=""))

    def _write_report(self) -> Report:
        assembly = ReportAssembly(self.plan, self._session, self.records, self.exchanges)
        report = assembly.assemble(self._started, self._why_pytest_stopped)
        write_report(report, self.plan.options.out)
        return report


keep(__name__)

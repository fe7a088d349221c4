"""The verdict at the end of a plain pytest run: in its summary, and in its exit code."""

from collections.abc import Generator

import pytest

from conformance.mishaps import BAD_INPUT, INCOMPLETE, explain, guarded_output
from conformance.plugin import TAG
from conformance.plugin.collector import Collector
from conformance.report import left_over, summary
from conformance.report.verdict import saw_too_little
from conformance.text import printable


class PytestVerdict:
    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._mishap: tuple[str, int] | None = None

    def pytest_report_header(self) -> str:
        plan = self._collector.plan
        return f"lso-conformance: {', '.join(each.id for each in plan.standards)}; --lso-seed {plan.settings.seed}"

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if call.when == "teardown" and report.failed and call.excinfo and item.get_closest_marker(TAG):
            report.longrepr = explain(call.excinfo.value)[0]
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "teardown" and report.failed and TAG in report.keywords:
            self._mishap = f"Cleaning up after {report.nodeid} failed.", INCOMPLETE

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> Generator[None, None, None]:
        try:
            yield
            self._settle_exit_status(session)
        except pytest.exit.Exception:
            raise
        except Exception as error:
            self._mishap = explain(error)
            session.exitstatus = self._mishap[1]
        session.exitstatus = guarded_output().exit_code(session.exitstatus)

    def _settle_exit_status(self, session: pytest.Session) -> None:
        report = self._collector.report
        if report is None:
            session.exitstatus = BAD_INPUT
        elif session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
            # Skips alone would exit 0, and so pass a Seller that was never reached.
            gaps = {(standard, row) for record in self._collector.records for standard, row, _, _ in record.gaps}
            skipped = any(
                (each.id, row.id) in gaps and (row.status, row.level) == ("untested", "must")
                for each, row in report.rows()
            )
            if report.gate or report.exit_code == 1:
                session.exitstatus = report.exit_code
            elif report.cut_short or self._mishap:
                # A scenario that crashed is a failed test to pytest, and no failure of the Seller.
                session.exitstatus = INCOMPLETE
            elif session.exitstatus == pytest.ExitCode.OK and (skipped or saw_too_little(report)):
                session.exitstatus = INCOMPLETE

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        report = self._collector.report
        terminalreporter.section("lso-conformance")
        for problem in filter(None, (self._collector.error, self._mishap and self._mishap[0])):
            terminalreporter.line(printable(str(problem), keep="\n"))
        if report is None:
            return
        lines = [
            f"FAIL {standard.id} {row.id} ({row.level}): {row.reason}" for standard, row in summary.failures(report)
        ]
        lines += [f"UNTESTED {each.standard} {', '.join(each.rows)}: {each.reason}" for each in summary.unlocks(report)]
        lines += left_over.folded(summary.notices(report), "report.html")
        lines += [f"{report.target.name}: {report.verdict}. {summary.headline(report)}"]
        for line in (*lines, f"Reports are in {self._collector.plan.options.out}"):
            terminalreporter.line(printable(line))

"""The verdict at the end of a plain pytest run: in its summary, and in its exit code."""

from collections.abc import Generator

import pytest

from conformance.plugin.collector import Collector
from conformance.report import summary
from conformance.report.verdict import saw_too_little
from conformance.text import printable


class PytestVerdict:
    def __init__(self, collector: Collector) -> None:
        self._collector = collector

    def pytest_report_header(self) -> str:
        plan = self._collector.plan
        return f"lso-conformance: {', '.join(each.id for each in plan.standards)}; --lso-seed {plan.settings.seed}"

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> Generator[None, None, None]:
        yield
        report = self._collector.report
        if report is None:
            session.exitstatus = 2
        elif session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
            # Skips alone would exit 0, and so pass a Seller that was never reached.
            gaps = {(standard, row) for record in self._collector.records for standard, row, _, _ in record.gaps}
            skipped = any(
                (each.id, row.id) in gaps and (row.status, row.level) == ("untested", "must")
                for each, row in report.rows()
            )
            if report.gate or report.exit_code == 1:
                session.exitstatus = report.exit_code
            elif session.exitstatus == pytest.ExitCode.OK and (skipped or saw_too_little(report)):
                session.exitstatus = 3

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        report = self._collector.report
        terminalreporter.section("lso-conformance")
        if report is None:
            terminalreporter.line(printable(str(self._collector.error), keep="\n"))
            return
        lines = [
            f"FAIL {standard.id} {row.id} ({row.level}): {row.reason}" for standard, row in summary.failures(report)
        ]
        lines += [f"UNTESTED {each.standard} {', '.join(each.rows)}: {each.reason}" for each in summary.unlocks(report)]
        lines += [*summary.notices(report), f"{report.target.name}: {report.verdict}. {summary.headline(report)}"]
        for line in (*lines, f"Reports are in {self._collector.plan.options.out}"):
            terminalreporter.line(printable(line))

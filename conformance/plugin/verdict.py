"""The verdict at the end of a plain pytest run: in its summary, and in its exit code."""

from collections.abc import Generator

import pytest

from conformance.mishaps import BAD_INPUT, INCOMPLETE, explain, guarded_output
from conformance.plugin import TAG
from conformance.plugin.collector import Collector
from conformance.report import left_over, summary
from conformance.report.model import EXIT_CODES, Report
from conformance.report.verdict import saw_too_little
from conformance.text import printable


class PytestVerdict:
    """The pytest plugin that prints the report's verdict, and gives pytest the exit codes of the `run` command."""

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._mishap = ""
        """What went wrong on our side, if anything did."""

    def pytest_report_header(self) -> str:
        plan = self._collector.plan
        standard_ids = ", ".join(standard.id for standard in plan.standards)
        return f"lso-conformance: run {plan.options.run_id}; {standard_ids}; --lso-seed {plan.settings.seed}"

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        """Put one line in place of the traceback of a scenario's clean-up that failed."""
        report = yield
        if call.when == "teardown" and report.failed and call.excinfo and item.get_closest_marker(TAG):
            report.longrepr, _ = explain(call.excinfo.value)
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "teardown" and report.failed and TAG in report.keywords:
            self._mishap = f"Cleaning up after {report.nodeid} failed."

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> Generator[None, None, None]:
        try:
            yield  # The collector writes the report.
            session.exitstatus = self._exit_code(session.exitstatus)
        except pytest.exit.Exception:
            raise
        except Exception as error:
            self._mishap, session.exitstatus = explain(error)
        session.exitstatus = guarded_output().exit_code(session.exitstatus)

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        terminalreporter.section("lso-conformance")
        if self._collector.error:
            terminalreporter.line(printable(str(self._collector.error), keep="\n"))
        if self._mishap:
            terminalreporter.line(printable(self._mishap, keep="\n"))
        if report := self._collector.report:
            for line in _summary_lines(report):
                terminalreporter.line(printable(line))
            terminalreporter.line(printable(f"Reports are in {self._collector.plan.options.out}"))

    def _exit_code(self, pytests_code: int) -> int:
        report = self._collector.report
        if report is None:
            return BAD_INPUT
        if pytests_code not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
            return pytests_code
        if report.gate or report.exit_code == EXIT_CODES["nonconformant"]:
            return report.exit_code
        # A scenario that crashed is a failed test to pytest, and no failure of the Seller.
        if report.cut_short or self._mishap:
            return INCOMPLETE
        # Skips alone would exit 0, and so pass a Seller that was never reached.
        if pytests_code == pytest.ExitCode.OK and (self._skipped_a_must_row(report) or saw_too_little(report)):
            return INCOMPLETE
        return pytests_code

    def _skipped_a_must_row(self, report: Report) -> bool:
        """Whether a selected scenario left a `must` row untested. The rows of those not selected do not count."""
        skipped = {(standard_id, row) for record in self._collector.records for standard_id, row, _, _ in record.gaps}
        return any(
            row.level == "must" and row.status == "untested" and (standard.id, row.id) in skipped
            for standard, row in report.rows()
        )


def _summary_lines(report: Report) -> list[str]:
    lines = [f"FAIL {standard.id} {row.id} ({row.level}): {row.reason}" for standard, row in summary.failures(report)]
    lines += [f"UNTESTED {group.line}" for group in summary.untested_groups(report)]
    lines += left_over.folded(summary.notices(report), "report.html")
    lines.append(f"{report.target.name}: {report.verdict}. {summary.headline(report)}")
    return lines

"""From the rows to the verdict, and from the verdict, a baseline and waivers to the exit code."""

from collections.abc import Iterable
from datetime import date

from conformance.mishaps import BAD_INPUT
from conformance.report.model import EXIT_CODES, Gate, Report, Requirement, StandardResult, Status, Verdict, Waived
from conformance.target.model import Waiver

_VERDICTS_WORST_FIRST: tuple[Verdict, ...] = ("nonconformant", "incomplete", "conformant")
_EXIT_CODES_WORST_FIRST = (BAD_INPUT, *(EXIT_CODES[verdict] for verdict in _VERDICTS_WORST_FIRST))
_TESTED: tuple[Status, ...] = ("pass", "fail")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=_VERDICTS_WORST_FIRST.index, default="incomplete")


def worst_exit_code(codes: Iterable[int]) -> int:
    return min(codes, key=_EXIT_CODES_WORST_FIRST.index)


def conclude(report: Report, waivers: Iterable[Waiver] = (), baseline: tuple[str, Report] | None = None) -> Report:
    """Fill in the report's verdicts, gate and exit code, and return it. `baseline` is a file's name and its report.

    Waivers and a baseline change the exit code only. The verdict stays true.
    """
    gate = Gate()
    _attach_waivers(report, list(waivers), gate)
    for standard in report.standards:
        standard.verdict = _verdict(report, standard, standard.requirements)
    report.verdict = worst(standard.verdict for standard in report.standards)
    if baseline:
        gate.baseline, earlier_report = baseline
        _compare_rows(report, earlier_report, gate)
        if report.strict:
            gate.new_failures += _new_advisories(report, earlier_report)
        report.exit_code = _exit_code_against_baseline(report, gate)
    else:
        report.exit_code = _exit_code_with_waivers(report)
    report.gate = None if gate == Gate() else gate
    return report


def saw_too_little(report: Report) -> bool:
    """Whether the run was cut short or examined no row, so that a lack of failures proves nothing."""
    return bool(report.cut_short) or not any(row.examined for _, row in report.rows())


def _verdict(report: Report, standard: StandardResult, rows: list[Requirement]) -> Verdict:
    """The standard's verdict, if only `rows` count."""
    levels = ("must", "should") if report.strict else ("must",)
    if any(row.status == "fail" and row.level in levels for row in rows):
        return "nonconformant"
    if report.strict and any(advisory.standard == standard.id for advisory in report.advisories):
        return "nonconformant"
    if report.cut_short or any(row.status == "untested" and row.level == "must" for row in rows):
        return "incomplete"
    return "conformant"


def _exit_code_with_waivers(report: Report) -> int:
    verdicts: list[Verdict] = []
    for standard in report.standards:
        unwaived_rows = [row for row in standard.requirements if not row.waiver]
        verdicts.append(_verdict(report, standard, unwaived_rows))
    return EXIT_CODES[worst(verdicts)]


def _exit_code_against_baseline(report: Report, gate: Gate) -> int:
    if gate.new_failures or gate.no_longer_tested:
        return EXIT_CODES["nonconformant"]
    if saw_too_little(report):
        return EXIT_CODES["incomplete"]
    return EXIT_CODES["conformant"]


def _attach_waivers(report: Report, waivers: list[Waiver], gate: Gate) -> None:
    today = report.started_at.date() if report.started_at else date.today()
    for standard, row in report.rows():
        name = f"{standard.id} {row.id}"
        for waiver in waivers:
            if waiver.standard not in (None, standard.id) or waiver.row != row.id:
                continue
            if waiver.until < today:
                gate.expired_waivers.append(name)
            elif row.status in ("fail", "untested"):
                row.waiver = Waived(reason=waiver.reason, until=waiver.until)
                gate.waived.append(name)
            elif row.status == "pass":
                gate.mended.append(name)


def _compare_rows(report: Report, baseline: Report, gate: Gate) -> None:
    """Sort the rows into the gate's lists, by their status now and in the baseline."""
    earlier_statuses = {(f"{standard.id} {row.id}", standard.role): row.status for standard, row in baseline.rows()}
    for standard, row in report.rows():
        name = f"{standard.id} {row.id}"
        earlier = earlier_statuses.pop((name, standard.role), None)
        if row.status == "pass":
            if earlier == "fail" and name not in gate.mended:
                gate.mended.append(name)
        elif row.status == "fail" and earlier == "fail":
            gate.known_failures.append(name)
        elif row.waiver:
            continue
        elif row.status == "fail":
            gate.new_failures.append(name)
        elif earlier in _TESTED:
            gate.no_longer_tested.append(name)
    # What is left are the rows that this report does not have at all.
    for (name, _), earlier in earlier_statuses.items():
        if earlier in _TESTED:
            gate.no_longer_tested.append(name)


def _new_advisories(report: Report, baseline: Report) -> list[str]:
    known = {(advisory.standard, advisory.message) for advisory in baseline.advisories}
    names = [
        f"{advisory.standard} advisory: {advisory.message}"
        for advisory in report.advisories
        if (advisory.standard, advisory.message) not in known
    ]
    return list(dict.fromkeys(names))

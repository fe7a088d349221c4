"""From rows to the verdict, and from the verdict, a baseline and waivers to the exit code."""

from collections.abc import Iterable
from datetime import date

from conformance.report.model import EXIT_CODES, Gate, Report, Requirement, StandardResult, Verdict, Waived
from conformance.target.model import Waiver

_WORST_FIRST: tuple[Verdict, ...] = ("nonconformant", "incomplete", "conformant")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=_WORST_FIRST.index, default="incomplete")


def worst_exit_code(codes: Iterable[int]) -> int:
    return min(codes, key=(2, 1, 3, 0).index)


def _verdict(report: Report, standard: StandardResult, rows: list[Requirement]) -> Verdict:
    levels = ("must", "should") if report.strict else ("must",)
    advised = report.strict and any(advisory.standard == standard.id for advisory in report.advisories)
    if advised or any(row.status == "fail" and row.level in levels for row in rows):
        return "nonconformant"
    untested = any(row.status == "untested" and row.level == "must" for row in rows)
    return "incomplete" if untested or report.cut_short else "conformant"


def conclude(report: Report, waivers: Iterable[Waiver] = (), baseline: tuple[str, Report] | None = None) -> Report:
    """Waivers and a baseline change the exit code only. The verdict stays true."""
    gate = Gate()
    _attach_waivers(report, list(waivers), gate)
    for standard in report.standards:
        standard.verdict = _verdict(report, standard, standard.requirements)
    report.verdict = worst(standard.verdict for standard in report.standards)
    unwaived = (
        _verdict(report, standard, [row for row in standard.requirements if not row.waiver])
        for standard in report.standards
    )
    report.exit_code = EXIT_CODES[worst(unwaived)]
    if baseline:
        gate.baseline = baseline[0]
        _compare(report, baseline[1], gate)
        report.exit_code = 1 if gate.new_failures or gate.no_longer_tested else 3 if saw_too_little(report) else 0
    report.gate = gate if gate != Gate() else None
    return report


def saw_too_little(report: Report) -> bool:
    return bool(report.cut_short) or not any(row.examined for _, row in report.rows())


def _attach_waivers(report: Report, waivers: list[Waiver], gate: Gate) -> None:
    today = report.started_at.date() if report.started_at else date.today()
    for standard, row in report.rows():
        for waiver in waivers:
            if waiver.standard not in (None, standard.id) or waiver.row != row.id:
                continue
            name = f"{standard.id} {row.id}"
            if waiver.until < today:
                gate.expired_waivers.append(name)
            elif row.status in ("fail", "untested"):
                row.waiver = Waived(reason=waiver.reason, until=waiver.until)
                gate.waived.append(name)
            elif row.status == "pass":
                gate.mended.append(name)


def _compare(report: Report, baseline: Report, gate: Gate) -> None:
    before = {(f"{standard.id} {row.id}", standard.role): row.status for standard, row in baseline.rows()}
    for standard, row in report.rows():
        name = f"{standard.id} {row.id}"
        was = before.pop((name, standard.role), None)
        if row.status == "fail" and was == "fail":
            gate.known_failures.append(name)
        elif row.status == "pass" and was == "fail" and name not in gate.mended:
            gate.mended.append(name)
        elif row.status == "fail" and not row.waiver:
            gate.new_failures.append(name)
        elif row.status != "pass" and was in ("pass", "fail") and not row.waiver:
            gate.no_longer_tested.append(name)
    gate.no_longer_tested += [name for (name, _), was in before.items() if was in ("pass", "fail")]
    known = {(advisory.standard, advisory.message) for advisory in baseline.advisories}
    new = [each for each in report.advisories if report.strict and (each.standard, each.message) not in known]
    gate.new_failures += dict.fromkeys(f"{advisory.standard} advisory: {advisory.message}" for advisory in new)

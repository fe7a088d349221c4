"""The sentences and lists that every format of the report shares."""

import json
from collections import Counter
from dataclasses import dataclass

from conformance.aliases import keep
from conformance.jsondata import ABSENT, Json
from conformance.report.mending import mends
from conformance.report.model import Depth, Report, Requirement, StandardResult
from conformance.text import counted


@dataclass(frozen=True)
class UntestedGroup:
    """Rows of one standard that are untested for the same reason, so that one change would make them all testable."""

    standard: str
    rows: list[str]
    reason: str

    @property
    def line(self) -> str:
        return f"{self.standard} {', '.join(self.rows)}: {self.reason}"


def headline(report: Report) -> str:
    """The totals, such as "36 must rows passed, 2 failed; 1 advisory."."""
    must = Counter(row.status for _, row in report.rows() if row.level == "must")
    should = Counter(row.status for _, row in report.rows() if row.level == "should")
    text = f"{counted(must['pass'], 'must row')} passed"
    if must["fail"]:
        text += f", {must['fail']} failed"
    if must["untested"]:
        text += f", {must['untested']} untested"
    if must["manual"]:
        text += f", {must['manual']} for people to confirm"
    if should["fail"]:
        text += f"; {counted(should['fail'], 'should row')} failed"
    if report.advisories:
        text += f"; {counted(len(report.advisories), 'advisory', 'advisories')}"
    if any(standard.contract_only for standard in report.standards):
        text += "; no numbered requirement was judged"
    return f"{text}."


def heading(standard: StandardResult) -> str:
    return f"{standard.title} ({standard.id}), as {standard.role.title()}: {standard.verdict}"


def failures(report: Report) -> list[tuple[StandardResult, Requirement]]:
    """The failed rows in the order of "Mend first", and then those that have no evidence."""
    failed = {(standard.id, row.id): (standard, row) for standard, row in report.rows() if row.status == "fail"}
    by_urgency = [(mend.standard.id, row.id) for mend in mends(report) for row in mend.rows]
    return [failed[key] for key in dict.fromkeys([*by_urgency, *failed])]


def untested_groups(report: Report) -> list[UntestedGroup]:
    rows_by_reason: dict[tuple[str, str], list[str]] = {}
    for standard, row in report.rows():
        if row.status == "untested":
            rows_by_reason.setdefault((standard.id, row.reason), []).append(row.id)
    return [UntestedGroup(standard_id, rows, reason) for (standard_id, reason), rows in rows_by_reason.items()]


def notices(report: Report) -> list[str]:
    """What is said of the run as a whole: why it ended early, its notes, and how it stands against a baseline."""
    early_end = [why_it_ended_early(report)] if report.cut_short else []
    return early_end + report.notes + _gate_lines(report)


def why_it_ended_early(report: Report) -> str:
    """For a report that has `cut_short`."""
    how = "has no verdict yet" if report.suspended else "was cut short"
    return f"The run {how}: {report.cut_short}."


def _gate_lines(report: Report) -> list[str]:
    gate = report.gate
    if gate is None:
        return []
    rows_by_title = {
        "New failures": gate.new_failures,
        "No longer tested": gate.no_longer_tested,
        "Known failures": gate.known_failures,
        "Mended": gate.mended,
        "Expired waivers, which no longer count": gate.expired_waivers,
    }
    lines = [f"{title}: {', '.join(rows)}." for title, rows in rows_by_title.items() if rows]
    for standard, row in report.rows():
        if row.waiver:
            lines.append(f"Waived until {row.waiver.until}: {standard.id} {row.id} ({row.waiver.reason}).")
    against = f"the baseline {gate.baseline}" if gate.baseline else "the waivers"
    lines.append(f"Against {against}, the exit code is {report.exit_code}.")
    return lines


def traffic_line(report: Report) -> str:
    """How many exchanges were judged, and why the others were not."""
    traffic = report.traffic
    total = traffic.used + sum(traffic.left_out.values())
    of_total = counted(total, "entry", "entries") if report.mode == "audit" else counted(total, "exchange")
    line = f"Used {traffic.used} of {of_total}."
    if traffic.left_out:
        reasons = "; ".join(f"{count} {reason}" for reason, count in traffic.left_out.items())
        line += f" Left out: {reasons}."
    return line


def shown(value: Json) -> str:
    """An actual value as text. It is written as JSON, so that quotes tell the string "true" from the boolean."""
    if value == ABSENT.value:
        return ABSENT.value
    return json.dumps(value, ensure_ascii=False)


def wanted(value: Json) -> str:
    """An expected value as text. It is often a description, such as "a 4xx", and then has no quotes."""
    if isinstance(value, str):
        is_description = value[:1].isalpha() and value == value.strip() and value not in ("true", "false", "null")
        if is_description:
            return value
    return shown(value)


def depth_line(depth: Depth, *, short: bool = False) -> str:
    """How deep the run looked. The `short` form is for a narrow terminal."""
    shares = [
        (depth.pairs, "pairs" if short else "pairs of request choices"),
        (depth.attributes_sent, "attributes sent"),
        (depth.attributes_seen, "seen" if short else "attributes seen in answers"),
    ]
    return "Depth: " + ", ".join(f"{share.reached} of {share.of} {name}" for share, name in shares) + "."


keep(__name__)

"""The sentences that every format opens with."""

import json
from dataclasses import dataclass

from conformance.jsondata import Json
from conformance.report.mending import mends
from conformance.report.model import Depth, Report, Requirement, StandardResult
from conformance.text import counted


@dataclass(frozen=True)
class Unlock:
    """Rows that one thing would make testable."""

    standard: str
    rows: list[str]
    reason: str


def headline(report: Report) -> str:
    def rows(status: str, level: str) -> int:
        return sum(row.status == status and row.level == level for _, row in report.rows())

    parts = [f"{counted(rows('pass', 'must'), 'must row')} passed"]
    parts += [f"{count} failed" for count in [rows("fail", "must")] if count]
    parts += [f"{count} untested" for count in [rows("untested", "must")] if count]
    parts += [f"{count} for people to confirm" for count in [rows("manual", "must")] if count]
    extras = [f"{counted(count, 'should row')} failed" for count in [rows("fail", "should")] if count]
    extras += [counted(len(report.advisories), "advisory", "advisories")] if report.advisories else []
    extras += ["no numbered requirement was judged"] if any(each.contract_only for each in report.standards) else []
    return "; ".join([", ".join(parts), *extras]) + "."


def failures(report: Report) -> list[tuple[StandardResult, Requirement]]:
    """The failed rows, in the order of their causes."""
    order = [(mend.standard.id, row.id) for mend in mends(report) for row in mend.rows]
    failed = {(standard.id, row.id): (standard, row) for standard, row in report.rows() if row.status == "fail"}
    return [failed[key] for key in dict.fromkeys([*order, *failed])]


def unlocks(report: Report) -> list[Unlock]:
    grouped: dict[tuple[str, str], list[str]] = {}
    for standard, row in report.rows():
        if row.status == "untested":
            grouped.setdefault((standard.id, row.reason), []).append(row.id)
    return [Unlock(standard, rows, reason) for (standard, reason), rows in grouped.items()]


def notices(report: Report) -> list[str]:
    cut_short = [f"The run was cut short: {report.cut_short}."] if report.cut_short else []
    return cut_short + report.notes + _gate_lines(report)


def _gate_lines(report: Report) -> list[str]:
    gate = report.gate
    if gate is None:
        return []
    lists = {
        "New failures": gate.new_failures,
        "No longer tested": gate.no_longer_tested,
        "Known failures": gate.known_failures,
        "Mended": gate.mended,
        "Expired waivers, which no longer count": gate.expired_waivers,
    }
    lines = [f"{title}: {', '.join(names)}." for title, names in lists.items() if names]
    lines += [
        f"Waived until {row.waiver.until}: {standard.id} {row.id} ({row.waiver.reason})."
        for standard, row in report.rows()
        if row.waiver
    ]
    against = f"the baseline {gate.baseline}" if gate.baseline else "the waivers"
    return [*lines, f"Against {against}, the exit code is {report.exit_code}."]


def traffic_line(report: Report) -> str:
    traffic = report.traffic
    noun = ("entry", "entries") if report.mode == "audit" else ("exchange", "exchanges")
    left = "; ".join(f"{count} {reason}" for reason, count in traffic.left_out.items())
    total = traffic.used + sum(traffic.left_out.values())
    return f"Used {traffic.used} of {counted(total, *noun)}." + (f" Left out: {left}." if left else "")


def shown(value: Json) -> str:
    """An actual value. Quotes tell the string "true" from the boolean."""
    return value if value == "(absent)" else json.dumps(value, ensure_ascii=False)


def wanted(value: Json) -> str:
    """An expected value, which is often a description."""
    is_prose = isinstance(value, str) and value[:1].isalpha() and value == value.strip()
    return value if is_prose and value not in ("true", "false", "null") else shown(value)


def depth_line(depth: Depth) -> str:
    shares = {
        "pairs": depth.pairs,
        "attributes sent": depth.attributes_sent,
        "attributes seen in answers": depth.attributes_seen,
    }
    return "Depth: " + ", ".join(f"{share.reached} of {share.of} {name}" for name, share in shares.items()) + "."

"""junit.xml: a suite for each standard, and a case for each row."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from conformance import TOOL
from conformance.report.details import detail_lines
from conformance.report.mending import differences_in
from conformance.report.model import Report, Requirement, StandardResult
from conformance.report.summary import notices
from conformance.text import printable


def render_junit(report: Report) -> str:
    totals = _counts([row for _, row in report.rows()])
    del totals["skipped"]  # Jenkins's xunit schema allows it on a suite only.
    root = Element("testsuites", totals, name=printable(f"{TOOL}: {report.target.name}"), time=f"{report.seconds:.3f}")
    for standard in report.standards:
        root.append(_suite(standard, notices(report)))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _suite(standard: StandardResult, notes: list[str]) -> Element:
    suite = Element("testsuite", _counts(standard.requirements), name=standard.id)
    properties = SubElement(suite, "properties")
    SubElement(properties, "property", name="verdict", value=standard.verdict)
    SubElement(properties, "property", name="role", value=standard.role)
    if standard.basis:
        SubElement(properties, "property", name="basis", value=printable(standard.basis))
    for row in standard.requirements:
        suite.append(_case(standard, row))
    if notes:
        SubElement(suite, "system-out").text = "\n".join(map(printable, notes))
    return suite


def _case(standard: StandardResult, row: Requirement) -> Element:
    case = Element("testcase", classname=standard.id, name=row.id)
    if row.status == "fail":
        failure = SubElement(case, "failure", message=printable(row.reason), type=row.level)
        failure.text = _failure_text(row)
    elif row.status != "pass":
        SubElement(case, "skipped", message=printable(f"{row.status}: {row.reason}"))
    SubElement(case, "system-out").text = printable(f"{row.level}: {row.summary}")
    return case


def _counts(rows: list[Requirement]) -> dict[str, str]:
    """JUnit's totals, in which a row that neither passed nor failed is skipped."""
    statuses = Counter(row.status for row in rows)
    skipped = len(rows) - statuses["pass"] - statuses["fail"]
    return {"tests": str(len(rows)), "failures": str(statuses["fail"]), "errors": "0", "skipped": str(skipped)}


def _failure_text(row: Requirement) -> str:
    lines = [row.summary]
    for evidence in row.evidence:
        differences, left_out = differences_in([evidence])
        lines += ["", f"{evidence.message} ({evidence.count}x)"]
        lines += detail_lines(evidence, differences, left_out)
        if evidence.curl:
            lines.append(evidence.curl)
    return "\n".join(map(printable, lines))

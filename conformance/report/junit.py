"""junit.xml: a suite for each standard, and a case for each row."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from conformance import TOOL
from conformance.report.details import detail_lines
from conformance.report.mending import differences_in
from conformance.report.model import Report, Requirement
from conformance.report.summary import notices
from conformance.text import printable


def _counts(rows: list[Requirement]) -> dict[str, str]:
    failures = sum(row.status == "fail" for row in rows)
    skipped = sum(row.status not in ("pass", "fail") for row in rows)
    return {"tests": str(len(rows)), "failures": str(failures), "errors": "0", "skipped": str(skipped)}


def _details(row: Requirement) -> str:
    lines = [row.summary]
    for each in row.evidence:
        lines += ["", f"{each.message} ({each.count}x)", *detail_lines(each, *differences_in([each]))]
        lines += filter(None, [each.curl])
    return "\n".join(map(printable, lines))


def render_junit(report: Report) -> str:
    totals = _counts([row for _, row in report.rows()])
    del totals["skipped"]  # Jenkins's xunit schema allows it on a suite only.
    root = Element("testsuites", totals, name=printable(f"{TOOL}: {report.target.name}"), time=f"{report.seconds:.3f}")
    for standard in report.standards:
        suite = SubElement(root, "testsuite", _counts(standard.requirements), name=standard.id)
        properties = SubElement(suite, "properties")
        for name, value in (("verdict", standard.verdict), ("role", standard.role)):
            SubElement(properties, "property", name=name, value=value)
        if standard.basis:
            SubElement(properties, "property", name="basis", value=printable(standard.basis))
        for row in standard.requirements:
            case = SubElement(suite, "testcase", classname=standard.id, name=row.id)
            if row.status == "fail":
                SubElement(case, "failure", message=printable(row.reason), type=row.level).text = _details(row)
            elif row.status != "pass":
                SubElement(case, "skipped", message=printable(f"{row.status}: {row.reason}"))
            SubElement(case, "system-out").text = printable(f"{row.level}: {row.summary}")
        if lines := notices(report):
            SubElement(suite, "system-out").text = "\n".join(map(printable, lines))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'

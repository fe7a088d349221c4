"""Writing a report in every format."""

from pathlib import Path

from conformance.files import write_text
from conformance.report.html import render_html
from conformance.report.junit import render_junit
from conformance.report.markdown import render_markdown
from conformance.report.model import Report

HAR_NAME = "traffic.har"


def write_report(report: Report, folder: Path) -> None:
    """Write report.json, report.html, report.md and junit.xml into `folder`."""
    write_text(folder / "report.json", report.model_dump_json(indent=1) + "\n")
    write_text(folder / "report.html", render_html(report))
    write_text(folder / "report.md", render_markdown(report))
    write_text(folder / "junit.xml", render_junit(report))

"""The report in a terminal. All text goes through `plain`, so none of it is markup or an escape."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from conformance.report import summary
from conformance.report.model import Evidence, Report, StandardResult
from conformance.text import printable

STYLES = {
    "pass": "green",
    "conformant": "bold green",
    "fail": "bold red",
    "nonconformant": "bold red",
    "untested": "yellow",
    "incomplete": "bold yellow",
    "not-applicable": "dim",
    "manual": "cyan",
}
_CAUSES_SHOWN = 3


def console() -> Console:
    # A log file has no width to fit, and wrapped cells are hard to search.
    probe = Console()
    return probe if probe.is_terminal else Console(width=160)


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def table(*columns: str, title: str = "") -> Table:
    grid = Table(
        box=box.SIMPLE_HEAD, title=plain(title, "bold") if title else None, title_justify="left", pad_edge=False
    )
    for column in columns:
        grid.add_column(plain(column), overflow="fold")
    return grid


def say(out: Console, text: str = "", style: str = "") -> None:
    out.print(plain(text, style), soft_wrap=True)


def show(report: Report, out: Console) -> None:
    for standard in report.standards:
        out.print(_rows(standard))
        if standard.depth:
            say(out, summary.depth_line(standard.depth))
    for standard, row in summary.failures(report):
        say(out, f"FAIL {standard.id} {row.id} ({row.level}): {row.summary}", STYLES["fail"])
        for evidence in row.evidence[:_CAUSES_SHOWN]:
            _evidence(evidence, out)
    for advisory in report.advisories:
        say(out, f"ADVISORY {advisory.standard}", "yellow")
        _evidence(advisory, out)
    show_verdict(report, out)


def show_verdict(report: Report, out: Console) -> None:
    for unlock in summary.unlocks(report):
        say(out, f"UNTESTED {unlock.standard} {', '.join(unlock.rows)}: {unlock.reason}", STYLES["untested"])
    for line in summary.notices(report):
        say(out, line)
    replay = f" Replay with seed {report.seed}." if report.seed is not None else ""
    say(out, summary.traffic_line(report) + replay)
    say(out, f"{report.target.name}: {report.verdict}. {summary.headline(report)}", STYLES[report.verdict])


def _rows(standard: StandardResult) -> Table:
    grid = table(
        "Row",
        "Level",
        "Status",
        "Examined",
        "Requirement",
        title=f"{standard.title} ({standard.id}), as {standard.role.title()}: {standard.verdict}",
    )
    for row in standard.requirements:
        status = plain(row.status + " (waived)" * bool(row.waiver), STYLES[row.status])
        quiet = "dim" if row.status == "not-applicable" else ""
        grid.add_row(plain(row.id), row.level, status, str(row.examined or ""), plain(row.summary, quiet))
    return grid


def _evidence(evidence: Evidence, out: Console) -> None:
    say(out, f"  {evidence.message} ({evidence.count}x, {evidence.place})")
    say(out, f"    expected: {summary.wanted(evidence.expected)}")
    say(out, f"    actual:   {summary.shown(evidence.actual)}")
    if evidence.hint:
        say(out, f"    hint:     {evidence.hint}")
    if 0 < len(evidence.curl) < 1500:
        say(out, f"    {evidence.curl}", "dim")
    say(out)

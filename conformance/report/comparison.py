"""Reports side by side: a summary of partners by API, and then requirement by partner."""

from collections import Counter
from dataclasses import dataclass

from rich.console import Console
from rich.text import Text

from conformance.report.html import render_page
from conformance.report.mending import mends
from conformance.report.model import DISCLAIMER, Report, Requirement, StandardResult, Verdict
from conformance.report.summary import headline
from conformance.report.terminal import STYLES, plain, say, table
from conformance.text import counted


@dataclass(frozen=True)
class Line:
    row: Requirement
    cells: list[Requirement | None]

    @property
    def differs(self) -> bool:
        return len({cell.status for cell in self.cells if cell}) > 1


@dataclass(frozen=True)
class Section:
    title: str
    verdicts: list[Verdict | None]
    lines: list[Line]
    api: str = ""


@dataclass(frozen=True)
class Step:
    """What one partner should do next about one API."""

    partner: str
    api: str
    verdict: Verdict
    text: str


class Comparison:
    def __init__(self, reports: list[Report]) -> None:
        self.columns = list(zip(_labels(reports), reports, strict=True))
        keys = dict.fromkeys((standard.id, standard.role) for report in reports for standard in report.standards)
        self.sections = [_section(key, reports) for key in keys]
        self.steps = [
            Step(label, _api(each.id, each.role), each.verdict, _first_step(report, each))
            for label, report in self.columns
            for each in report.standards
        ]

    def page(self) -> str:
        return render_page(
            "comparison.html",
            columns=self.columns,
            sections=self.sections,
            steps=self.steps,
            headline=headline,
            disclaimer=DISCLAIMER,
        )

    def show(self, out: Console) -> None:
        summary = table("Partner", "API", "Verdict", "Mend first", title="Summary")
        for step in self.steps:
            summary.add_row(plain(step.partner), plain(step.api), _cell(step.verdict), plain(step.text))
        out.print(summary)
        for section in self.sections:
            grid = table("", "Row", "Level", *(label for label, _ in self.columns), title=section.title)
            grid.add_row("", "Verdict", "", *map(_cell, section.verdicts))
            for line in section.lines:
                statuses = (_cell(cell.status if cell else None) for cell in line.cells)
                grid.add_row("*" * line.differs, plain(line.row.id), line.row.level, *statuses)
            out.print(grid)
        say(out, "* differs")
        for label, report in self.columns:
            say(out, f"{label}: {report.verdict}. {headline(report)}", STYLES[report.verdict])
            for basis in filter(None, (each.basis for each in report.standards)):
                say(out, f"  {basis}")


def _api(standard_id: str, role: str) -> str:
    return standard_id if role == "seller" else f"{standard_id}, as {role.title()}"


def _first_step(report: Report, standard: StandardResult) -> str:
    """The most urgent cause of failure, or else what keeps the verdict open."""
    for mend in (each for each in mends(report) if each.standard is standard and not each.is_waived):
        where = "" if mend.stops_operation else f" ({mend.example.place})"
        return f"{', '.join(row.id for row in mend.rows)}: {mend.title}{where}"
    for row in standard.requirements:
        if row.status == "fail" and not row.waiver:
            return f"{row.id}: {row.summary}"  # A report need not hold evidence.
    if standard.verdict != "incomplete":
        return ""
    reasons = Counter(row.reason for row in standard.requirements if row.status == "untested")
    if report.cut_short or not reasons:
        return f"The run was cut short: {report.cut_short}." * bool(report.cut_short)
    reason, count = reasons.most_common(1)[0]
    return f"{counted(count, 'row')} untested. {reason}".strip()


def _cell(value: str | None) -> Text:
    return plain(value, STYLES[value]) if value else plain("not run", "dim")


def _labels(reports: list[Report]) -> list[str]:
    """Runs of one target are told apart by their place and time."""
    names = [report.target.name or "report" for report in reports]
    times = [f", {report.started_at:%Y-%m-%d %H:%M}" if report.started_at else "" for report in reports]
    return [
        name if names.count(name) == 1 else f"{name} ({index + 1}{times[index]})" for index, name in enumerate(names)
    ]


def _section(key: tuple[str, str], reports: list[Report]) -> Section:
    results = [next((each for each in report.standards if (each.id, each.role) == key), None) for report in reports]
    by_id = [{row.id: row for row in result.requirements} if result else {} for result in results]
    rows = {name: row for column in by_id for name, row in column.items()}
    lines = [Line(row, [column.get(name) for column in by_id]) for name, row in rows.items()]
    return Section(
        f"{key[0]}, as {key[1].title()}", [result.verdict if result else None for result in results], lines, _api(*key)
    )

"""Several reports side by side: a summary of partners by API, and then a table of rows by partner."""

from collections import Counter
from dataclasses import dataclass

from rich.console import Console
from rich.table import Table
from rich.text import Text

from conformance.catalogue import Role
from conformance.report.html import render_page
from conformance.report.mending import mends
from conformance.report.model import DISCLAIMER, Report, Requirement, StandardResult, Verdict
from conformance.report.summary import headline, why_it_ended_early
from conformance.report.terminal import STYLES, plain, say, table
from conformance.text import counted


@dataclass(frozen=True)
class Line:
    """One requirement, and its result in every report. A cell is None where the report does not have the row."""

    row: Requirement
    cells: list[Requirement | None]

    @property
    def differs(self) -> bool:
        """Whether the reports disagree on the row's status."""
        return len({cell.status for cell in self.cells if cell}) > 1


@dataclass(frozen=True)
class Section:
    """The table for one standard in one role, with a column for every report."""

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
    """What `compare` shows of several reports, as an HTML page or in the terminal."""

    def __init__(self, reports: list[Report]) -> None:
        self.columns = list(zip(_labels(reports), reports, strict=True))
        judged = dict.fromkeys((standard.id, standard.role) for report in reports for standard in report.standards)
        self.sections = [_section(standard_id, role, reports) for standard_id, role in judged]
        self.steps = [
            Step(label, _api_name(standard.id, standard.role), standard.verdict, _first_step(report, standard))
            for label, report in self.columns
            for standard in report.standards
        ]

    def page(self) -> str:
        """The text of compare.html."""
        return render_page(
            "comparison.html",
            columns=self.columns,
            sections=self.sections,
            steps=self.steps,
            headline=headline,
            disclaimer=DISCLAIMER,
        )

    def show(self, out: Console) -> None:
        out.print(self._summary_table())
        for section in self.sections:
            out.print(self._section_table(section))
        say(out, "* marks a row whose status differs between the reports.")
        for label, report in self.columns:
            say(out, f"{label}: {report.verdict}. {headline(report)}", STYLES[report.verdict])
            for standard in report.standards:
                if standard.basis:
                    say(out, f"  {standard.basis}")

    def _summary_table(self) -> Table:
        grid = table("Partner", "API", "Verdict", "Mend first", title="Summary")
        for step in self.steps:
            grid.add_row(plain(step.partner), plain(step.api), _cell(step.verdict), plain(step.text))
        return grid

    def _section_table(self, section: Section) -> Table:
        labels = [label for label, _ in self.columns]
        grid = table("", "Row", "Level", *labels, title=section.title)
        grid.add_row("", "Verdict", "", *map(_cell, section.verdicts))
        for line in section.lines:
            mark = "*" if line.differs else ""
            statuses = [_cell(cell.status if cell else None) for cell in line.cells]
            grid.add_row(mark, plain(line.row.id), line.row.level, *statuses)
        return grid


def _api_name(standard_id: str, role: Role) -> str:
    return standard_id if role == "seller" else f"{standard_id}, as {role.title()}"


def _first_step(report: Report, standard: StandardResult) -> str:
    """The most urgent cause of failure, or else what keeps the verdict open. Empty if there is nothing to do."""
    for mend in mends(report):
        if mend.standard is standard and not mend.is_waived:
            where = "" if mend.stops_operation else f" ({mend.example.place})"
            return f"{mend.row_ids}: {mend.title}{where}"
    # A report need not hold evidence, and without it a failed row has no cause.
    for row in standard.requirements:
        if row.status == "fail" and not row.waiver:
            return f"{row.id}: {row.summary}"
    if standard.verdict == "incomplete":
        return _why_incomplete(report, standard)
    return ""


def _why_incomplete(report: Report, standard: StandardResult) -> str:
    if report.cut_short:
        return why_it_ended_early(report)
    reasons = Counter(row.reason for row in standard.requirements if row.status == "untested")
    if not reasons:
        return ""
    reason, count = reasons.most_common(1)[0]
    return f"{counted(count, 'row')} untested. {reason}".strip()


def _cell(status: str | None) -> Text:
    return plain(status, STYLES[status]) if status else plain("not run", "dim")


def _labels(reports: list[Report]) -> list[str]:
    """A column heading for each report. Runs of one target are told apart by their position and time."""
    names = [report.target.name or "report" for report in reports]
    labels = []
    for position, (name, report) in enumerate(zip(names, reports, strict=True), 1):
        if names.count(name) == 1:
            labels.append(name)
        elif report.started_at:
            labels.append(f"{name} ({position}, {report.started_at:%Y-%m-%d %H:%M})")
        else:
            labels.append(f"{name} ({position})")
    return labels


def _section(standard_id: str, role: Role, reports: list[Report]) -> Section:
    verdicts: list[Verdict | None] = []
    columns: list[dict[str, Requirement]] = []
    for report in reports:
        result = _result_in(report, standard_id, role)
        verdicts.append(result.verdict if result else None)
        columns.append({row.id: row for row in result.requirements} if result else {})
    all_rows = {row_id: row for column in columns for row_id, row in column.items()}
    lines = [Line(row, [column.get(row.id) for column in columns]) for row in all_rows.values()]
    return Section(f"{standard_id}, as {role.title()}", verdicts, lines, _api_name(standard_id, role))


def _result_in(report: Report, standard_id: str, role: Role) -> StandardResult | None:
    for result in report.standards:
        if result.id == standard_id and result.role == role:
            return result
    return None

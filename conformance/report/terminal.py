"""Printing a report in a terminal. All text goes through `plain`, so none of it acts as markup or an escape code."""

import os

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from conformance.report import left_over, summary
from conformance.report.details import detail_lines, long_curl_note, short_curl
from conformance.report.mending import Mend, differences_in, mends
from conformance.report.model import Difference, Evidence, PathStep, Report, StandardResult
from conformance.report.wrapping import continued, in_ranges, wrapped
from conformance.text import printable, whole_number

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
UNWRAPPED = 100_000
"""A width at which nothing wraps. It is for a report in a log, where a sentence is searched for or a command copied."""
_TABLE_WIDTH = 160
_MIN_WIDTH = 20
_MAX_DETAILED_FROM_OTHER_EXCHANGES = 5
_DETAIL_VALUE_COLUMN = len("    expected: ")


def console(piped_width: int = _TABLE_WIDTH) -> Console:
    """A console as wide as the terminal. A pipe has no width of its own, so it gets COLUMNS or else `piped_width`."""
    default = Console()
    width_of_pipe = whole_number(os.environ.get("COLUMNS")) or piped_width
    width = default.width if default.is_terminal else width_of_pipe
    return Console(width=max(width, _MIN_WIDTH))


def plain(text: str, style: str = "") -> Text:
    """`text` in a form that rich prints as it is, with control characters spelt out."""
    return Text(printable(text), style)


def table(*columns: str, title: str = "") -> Table:
    """An empty table with these column headings."""
    heading = plain(title, "bold") if title else None
    grid = Table(box=box.SIMPLE_HEAD, title=heading, title_justify="left", pad_edge=False)
    for column in columns:
        grid.add_column(plain(column), overflow="fold")
    return grid


def say(out: Console, text: str = "", style: str = "") -> None:
    """Print one line, however long it is."""
    out.print(plain(text, style), soft_wrap=True)


def fit(out: Console, text: str, style: str = "", hanging: int = 2) -> None:
    """Print `text` wrapped to the console's width. Lines after the first are indented by `hanging`."""
    for line in wrapped(printable(text), out.width, hanging):
        say(out, line, style)


def show(report: Report, out: Console, *, verbose: bool = False) -> None:
    """Print the whole report: the rows, what to mend first, the advisories and the verdict."""
    for standard in report.standards:
        if verbose:
            _show_every_row(standard, out)
        else:
            _show_rows_by_status(standard, out)
    if report.buyer_path:
        _show_buyer_path(report.buyer_path, out)
    if causes := mends(report):
        say(out)
        say(out, "Mend first", "bold")
        for mend in causes:
            _show_cause(mend, out, verbose)
    for advisory in report.advisories:
        fit(out, f"ADVISORY {advisory.standard}: {advisory.message} ({advisory.count}x)", "yellow")
        differences, left_out = differences_in([advisory])
        _show_details(advisory, differences, left_out, out, verbose)
    show_verdict(report, out, verbose=verbose)


def show_verdict(report: Report, out: Console, *, verbose: bool = False) -> None:
    """Print the end of the report: the untested rows, the notes, and the verdict with its totals."""
    for group in summary.untested_groups(report):
        fit(out, f"UNTESTED {group.line}", STYLES["untested"])
    notices = summary.notices(report)
    if not verbose:
        notices = left_over.folded(notices)
    for notice in notices:
        fit(out, notice)
    traffic = summary.traffic_line(report)
    if report.seed is not None:
        traffic += f" Replay with seed {report.seed}."
    fit(out, traffic)
    fit(out, f"{report.target.name}: {report.verdict}. {summary.headline(report)}", STYLES[report.verdict])


def _show_rows_by_status(standard: StandardResult, out: Console) -> None:
    fit(out, summary.heading(standard), "bold")
    other_party = "buyer" if standard.role == "seller" else "seller"
    judged_rows = [row for row in standard.requirements if row.party != other_party]
    for status in standard.counts:
        if ids := [row.id for row in judged_rows if row.status == status]:
            fit(out, f"  {status}: {in_ranges(ids)}", STYLES[status], hanging=4)

    if other_ids := [row.id for row in standard.requirements if row.party == other_party]:
        label = f"  the {other_party.title()}'s, not judged:"
        line = f"{label} {in_ranges(other_ids)}"
        if len(line) > out.width:
            line = f"{label} {len(other_ids)} rows"
        fit(out, line, "dim")

    if standard.depth:
        line = f"  {summary.depth_line(standard.depth)}"
        if len(line) > out.width:
            line = f"  {summary.depth_line(standard.depth, short=True)}"
        fit(out, line, "dim", hanging=4)


def _show_every_row(standard: StandardResult, out: Console) -> None:
    out.print(_table_of_rows(standard), width=min(out.width, _TABLE_WIDTH))
    if not standard.depth:
        return
    line = summary.depth_line(standard.depth)
    advice = standard.depth.to_reach_the_rest
    fit(out, f"{line} To reach the rest:" if advice else line)
    for sentence in advice:
        fit(out, f"  {sentence}", hanging=4)
    say(out)


def _table_of_rows(standard: StandardResult) -> Table:
    grid = table("Row", "Level", "Status", "Examined", "Requirement", title=summary.heading(standard))
    for row in standard.requirements:
        status = f"{row.status} (waived)" if row.waiver else row.status
        examined = str(row.examined) if row.examined else ""
        summary_style = "dim" if row.status == "not-applicable" else ""
        grid.add_row(
            plain(row.id), row.level, plain(status, STYLES[row.status]), examined, plain(row.summary, summary_style)
        )
    return grid


def _show_buyer_path(steps: list[PathStep], out: Console) -> None:
    text = "; ".join(f"{step.standard} {step.action}: {step.outcome}" for step in steps)
    style = "" if all(step.adds_up for step in steps) else "yellow"
    fit(out, f"A Buyer's path: {text}.", style)


def _show_cause(mend: Mend, out: Console, verbose: bool) -> None:
    level = f"{mend.level}, waived" if mend.is_waived else mend.level
    fit(out, f"FAIL {mend.standard.id} {mend.row_ids} ({level}): {mend.title} ({mend.count}x)", STYLES["fail"])
    for row in mend.rows:
        fit(out, f"  {row.id}: {row.summary}", hanging=4)
    if mend.blocks:
        fit(out, f"  Blocks {', '.join(row.id for row in mend.blocks)}", STYLES["untested"], hanging=4)
    differences, left_out = mend.differences
    _show_details(mend.example, differences, left_out, out, verbose)


def _show_details(example: Evidence, differences: list[Difference], left_out: int, out: Console, verbose: bool) -> None:
    if verbose:
        lines = detail_lines(example, differences, left_out)
        curl = example.curl
    else:
        lines = _brief_details(example, differences, left_out) + long_curl_note(example)
        curl = short_curl(example)
    for line in lines:
        fit(out, f"    {line}", hanging=_DETAIL_VALUE_COLUMN)
    if curl:
        for line in continued(f"    {printable(curl)}", out.width):
            say(out, line, "dim")
    say(out)


def _brief_details(example: Evidence, differences: list[Difference], left_out: int) -> list[str]:
    """`detail_lines`, in which all but a few differences from other exchanges are only named."""
    from_other_exchanges = [difference for difference in differences if difference.entry != example.entry]
    only_named = from_other_exchanges[_MAX_DETAILED_FROM_OTHER_EXCHANGES:]
    detailed = [difference for difference in differences if difference not in only_named]
    lines = detail_lines(example, detailed, left_out)
    if only_named:
        lines.append(f"also at:  {', '.join(difference.pointer for difference in only_named)}")
    return lines

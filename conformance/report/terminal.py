"""The report in a terminal. All text goes through `plain`, so none of it is markup or an escape."""

import os

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from conformance.report import left_over, summary
from conformance.report.details import detail_lines, short_curl
from conformance.report.mending import Mend, differences_in, mends
from conformance.report.model import Depth, Difference, Evidence, Report, StandardResult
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
"""For a report in a log, where a sentence is searched for and a command copied."""
_TABLE_WIDTH = 160
_NARROWEST = 20
_FROM_OTHER_EXCHANGES = 5


def console(piped_width: int = _TABLE_WIDTH) -> Console:
    """A pipe has no width of its own, unless COLUMNS gives it one."""
    probe = Console()
    width = probe.width if probe.is_terminal else whole_number(os.environ.get("COLUMNS")) or piped_width
    return Console(width=max(width, _NARROWEST))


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


def fit(out: Console, text: str, style: str = "", hanging: int = 2) -> None:
    """`say`, over as many lines as the width calls for."""
    for line in wrapped(printable(text), out.width, hanging):
        say(out, line, style)


def show(report: Report, out: Console, *, verbose: bool = False) -> None:
    for standard in report.standards:
        (_every_row if verbose else _rows_by_status)(standard, out)
    if report.buyer_path:
        steps = "; ".join(f"{each.standard} {each.action}: {each.outcome}" for each in report.buyer_path)
        fit(out, f"A Buyer's path: {steps}.", "" if all(each.adds_up for each in report.buyer_path) else "yellow")
    if causes := mends(report):
        say(out)
        say(out, "Mend first", "bold")
    for mend in causes:
        _mend(mend, out, verbose)
    for advisory in report.advisories:
        fit(out, f"ADVISORY {advisory.standard}: {advisory.message} ({advisory.count}x)", "yellow")
        _details(advisory, *differences_in([advisory]), out, verbose)
    show_verdict(report, out, verbose=verbose)


def show_verdict(report: Report, out: Console, *, verbose: bool = False) -> None:
    for unlock in summary.unlocks(report):
        fit(out, f"UNTESTED {unlock.standard} {', '.join(unlock.rows)}: {unlock.reason}", STYLES["untested"])
    notices = summary.notices(report)
    for line in notices if verbose else left_over.folded(notices):
        fit(out, line)
    replay = f" Replay with seed {report.seed}." if report.seed is not None else ""
    fit(out, summary.traffic_line(report) + replay)
    fit(out, f"{report.target.name}: {report.verdict}. {summary.headline(report)}", STYLES[report.verdict])


def _heading(standard: StandardResult) -> str:
    return f"{standard.title} ({standard.id}), as {standard.role.title()}: {standard.verdict}"


def _rows_by_status(standard: StandardResult, out: Console) -> None:
    fit(out, _heading(standard), "bold")
    other = "buyer" if standard.role == "seller" else "seller"
    for status in standard.counts:
        if ids := [row.id for row in standard.requirements if row.status == status and row.party != other]:
            fit(out, f"  {status}: {in_ranges(ids)}", STYLES[status], hanging=4)
    if theirs := [row.id for row in standard.requirements if row.party == other]:
        line = f"  the {other.title()}'s, not judged: "
        named = line + in_ranges(theirs)
        fit(out, named if len(named) <= out.width else f"{line}{len(theirs)} rows", "dim")
    if standard.depth:
        fit(out, f"  {_depth(standard.depth, out.width - 2)}", "dim", hanging=4)


def _depth(depth: Depth, room: int) -> str:
    line = summary.depth_line(depth)
    return line if len(line) <= room else line.replace("attributes seen in answers", "seen")


def _every_row(standard: StandardResult, out: Console) -> None:
    out.print(_rows(standard), width=min(out.width, _TABLE_WIDTH))
    if standard.depth:
        rest = standard.depth.to_reach_the_rest
        fit(out, summary.depth_line(standard.depth) + " To reach the rest:" * bool(rest))
        for line in rest:
            fit(out, f"  {line}", hanging=4)
        say(out)


def _rows(standard: StandardResult) -> Table:
    grid = table(
        "Row",
        "Level",
        "Status",
        "Examined",
        "Requirement",
        title=_heading(standard),
    )
    for row in standard.requirements:
        status = plain(row.status + " (waived)" * bool(row.waiver), STYLES[row.status])
        quiet = "dim" if row.status == "not-applicable" else ""
        grid.add_row(plain(row.id), row.level, status, str(row.examined or ""), plain(row.summary, quiet))
    return grid


def _mend(mend: Mend, out: Console, verbose: bool) -> None:
    rows, level = ", ".join(row.id for row in mend.rows), mend.level + ", waived" * mend.is_waived
    fit(out, f"FAIL {mend.standard.id} {rows} ({level}): {mend.title} ({mend.count}x)", STYLES["fail"])
    for row in mend.rows:
        fit(out, f"  {row.id}: {row.summary}", hanging=4)
    if mend.blocks:
        fit(out, f"  Blocks {', '.join(row.id for row in mend.blocks)}", STYLES["untested"], hanging=4)
    _details(mend.example, *mend.differences, out, verbose)


def _details(example: Evidence, differences: list[Difference], left_out: int, out: Console, verbose: bool) -> None:
    elsewhere = [each for each in differences if each.entry != example.entry]
    only_named = [] if verbose else elsewhere[_FROM_OTHER_EXCHANGES:]
    lines = detail_lines(example, [each for each in differences if each not in only_named], left_out)
    lines += [f"also at:  {', '.join(each.pointer for each in only_named)}"] if only_named else []
    for line in lines:
        fit(out, f"    {line}", hanging=14)
    if curl := example.curl if verbose else short_curl(example):
        for line in continued(f"    {printable(curl)}", out.width):
            say(out, line, "dim")
    say(out)

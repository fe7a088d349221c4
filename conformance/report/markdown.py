"""report.md, for a pull request or a job summary. Each function gives the lines of one section."""

from conformance.report import left_over, summary
from conformance.report.details import detail_lines, long_curl_note, short_curl
from conformance.report.mending import Mend, differences_in, mends
from conformance.report.model import Depth, Difference, Evidence, Report, StandardResult
from conformance.text import inert_markdown, printable


def render_markdown(report: Report) -> str:
    lines = [f"# {inert_markdown(report.target.name)}: {report.verdict}", "", summary.headline(report), ""]
    for notice in left_over.folded(summary.notices(report), "the list at the end"):
        lines += [f"> {inert_markdown(notice)}", ""]
    lines += _mend_first(report)
    lines += _section("Untested", _untested(report))
    lines += _advisories(report)
    lines += _section("A Buyer's path", _buyer_path(report))
    for standard in report.standards:
        lines += _standard(standard)
    lines += _section("Left on the server", _bullets(left_over.listed(report.notes)))
    lines += [f"{inert_markdown(summary.traffic_line(report))} {report.disclaimer}", ""]
    return "\n".join(lines)


def _section(title: str, lines: list[str]) -> list[str]:
    """`lines` under a heading, or nothing if there are none."""
    return [f"## {title}", "", *lines, ""] if lines else []


def _bullets(texts: list[str]) -> list[str]:
    return [f"- {inert_markdown(text)}" for text in texts]


def _mend_first(report: Report) -> list[str]:
    causes = mends(report)
    if not causes:
        return []
    lines = ["## Mend first", ""]
    for mend in causes:
        lines += _cause(mend)
    return lines


def _cause(mend: Mend) -> list[str]:
    level = f"{mend.level}, waived" if mend.is_waived else mend.level
    rows = inert_markdown(mend.row_ids)
    lines = [f"### {mend.standard.id} {rows} ({level}): {inert_markdown(mend.title)} ({mend.count}x)", ""]
    lines += _bullets([f"Fails {row.id} ({row.level}): {row.summary}" for row in mend.rows])
    if mend.blocks:
        lines += _bullets([f"Blocks {', '.join(row.id for row in mend.blocks)}"])
    differences, left_out = mend.differences
    return [*lines, "", *_details(mend.example, differences, left_out)]


def _advisories(report: Report) -> list[str]:
    if not report.advisories:
        return []
    lines = ["## Advisories", ""]
    for advisory in report.advisories:
        differences, left_out = differences_in([advisory])
        lines += [f"### {advisory.standard}: {inert_markdown(advisory.message)} ({advisory.count}x)", ""]
        lines += _details(advisory, differences, left_out)
    return lines


def _details(example: Evidence, differences: list[Difference], left_out: int) -> list[str]:
    """A fenced block. Only a fence at the start of a line can close it, and every line starts with our own words."""
    lines = detail_lines(example, differences, left_out) + long_curl_note(example)
    if curl := short_curl(example):
        lines.append(curl)
    return ["```text", *map(_inert_in_fence, lines), "```", ""]


def _inert_in_fence(line: str) -> str:
    """Not every renderer honours fences, so no tag survives inside one either. In JSON the escapes change nothing."""
    return printable(line).replace("<", "\\u003c").replace("```", "\\u0060``")


def _untested(report: Report) -> list[str]:
    return _bullets([group.line for group in summary.untested_groups(report)])


def _buyer_path(report: Report) -> list[str]:
    lines = []
    for number, step in enumerate(report.buyer_path, 1):
        text = inert_markdown(f"{step.standard}: {step.action}: {step.outcome}")
        if not step.adds_up:
            text += " **(advisory)**"
        lines.append(f"{number}. {text}")
    return lines


def _standard(standard: StandardResult) -> list[str]:
    lines = _depth(standard.depth) if standard.depth else []
    lines += ["| Row | Level | Status | Requirement |", "|---|---|---|---|"]
    for row in standard.requirements:
        status = f"**{row.status}**" if row.status == "fail" else row.status
        lines.append(f"| {inert_markdown(row.id)} | {row.level} | {status} | {inert_markdown(row.summary)} |")
    return _section(summary.heading(standard), lines)


def _depth(depth: Depth) -> list[str]:
    line = summary.depth_line(depth)
    if not depth.to_reach_the_rest:
        return [line, ""]
    return [f"{line} To reach the rest:", "", *_bullets(depth.to_reach_the_rest), ""]

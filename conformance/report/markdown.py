"""report.md, for a pull request or a job summary."""

from conformance.report import left_over, summary
from conformance.report.details import detail_lines, short_curl
from conformance.report.mending import Mend, mends
from conformance.report.model import Report
from conformance.text import inert_markdown, printable


def _mend(mend: Mend) -> list[str]:
    example = mend.example
    rows = ", ".join(row.id for row in mend.rows)
    lines = [
        f"### {mend.standard.id} {inert_markdown(rows)} ({mend.level}): {inert_markdown(mend.title)} ({mend.count}x)",
        "",
    ]
    lines += [f"- Fails {inert_markdown(row.id)} ({row.level}): {inert_markdown(row.summary)}" for row in mend.rows]
    lines += [f"- Blocks {inert_markdown(', '.join(row.id for row in mend.blocks))}"] if mend.blocks else []
    # In a fenced block the closing fence must start a line, and each of these starts with our own words.
    details = [*detail_lines(example, *mend.differences), *filter(None, [short_curl(example)])]
    # Not every renderer honours fences, so no tag survives inside one either. The escape is the same character in JSON.
    block = [printable(line).replace("<", "\\u003c").replace("```", "\\u0060``") for line in details]
    return [*lines, "", "```text", *block, "```", ""]


def _said(text: str) -> str:
    return f' The Seller said "{inert_markdown(text)}".' if text else ""


def render_markdown(report: Report) -> str:
    lines = [f"# {inert_markdown(report.target.name)}: {report.verdict}", "", summary.headline(report), ""]
    notices = left_over.folded(summary.notices(report), "the list at the end")
    lines += [line for notice in notices for line in (f"> {inert_markdown(notice)}", "")]
    if causes := mends(report):
        lines += ["## Mend first", "", *(line for mend in causes for line in _mend(mend))]
    if unlocks := summary.unlocks(report):
        lines += [
            "## Untested",
            "",
            *(f"- {each.standard} {', '.join(each.rows)}: {inert_markdown(each.reason)}" for each in unlocks),
            "",
        ]
    if report.advisories:
        lines += [
            "## Advisories",
            "",
            *(
                f"- {each.standard}: {inert_markdown(each.message)} ({each.count}x){_said(each.seller_said)}"
                for each in report.advisories
            ),
            "",
        ]
    if report.buyer_path:
        lines += ["## A Buyer's path", ""]
        for number, step in enumerate(report.buyer_path, 1):
            said = inert_markdown(f"{step.standard}: {step.action}: {step.outcome}")
            lines.append(f"{number}. {said}{' **(advisory)**' * (not step.adds_up)}")
        lines.append("")
    for standard in report.standards:
        lines += [f"## {standard.title} ({standard.id}), as {standard.role.title()}: {standard.verdict}", ""]
        if standard.depth:
            rest = [f"- {inert_markdown(each)}" for each in standard.depth.to_reach_the_rest]
            lines += [summary.depth_line(standard.depth) + " To reach the rest:" * bool(rest), "", *rest, ""]
        lines += ["| Row | Level | Status | Requirement |", "|---|---|---|---|"]
        for row in standard.requirements:
            status = f"**{row.status}**" if row.status == "fail" else row.status
            lines.append(f"| {inert_markdown(row.id)} | {row.level} | {status} | {inert_markdown(row.summary)} |")
        lines.append("")
    if left := left_over.listed(report.notes):
        lines += ["## Left on the server", "", *(f"- {inert_markdown(note)}" for note in left), ""]
    return "\n".join([*lines, f"{inert_markdown(summary.traffic_line(report))} {report.disclaimer}", ""])

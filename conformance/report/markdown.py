"""report.md, for a pull request or a job summary."""

import re

from conformance.report import summary
from conformance.report.model import Evidence, Report
from conformance.text import printable

_CAUSES_SHOWN = 3


def _text(text: str) -> str:
    """Inert in Markdown and in the HTML that it becomes: no tags, links, mentions or cell breaks."""
    text = re.sub(r"([\\`*_\[\]|!#~$])", r"\\\1", printable(text))
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"(@|://|www\.)", lambda match: f"{match[0][0]}&#8203;{match[0][1:]}", text)


def _evidence(evidence: Evidence) -> list[str]:
    hint = f" {evidence.hint}" if evidence.hint else ""
    # In a fenced block the closing fence must start a line, and each of these starts with our own words.
    details = [
        f"where:    {evidence.place}",
        f"expected: {summary.wanted(evidence.expected)}",
        f"actual:   {summary.shown(evidence.actual)}",
        *([evidence.curl] if 0 < len(evidence.curl) < 1500 else []),
    ]
    # Not every renderer honours fences, so no tag survives inside one either. The escape is the same character in JSON.
    block = [printable(line).replace("<", "\\u003c").replace("```", "\\u0060``") for line in details]
    return [f"{_text(evidence.message + hint)} ({evidence.count}x)", "", "```text", *block, "```", ""]


def render_markdown(report: Report) -> str:
    lines = [f"# {_text(report.target.name)}: {report.verdict}", "", summary.headline(report), ""]
    lines += [line for notice in summary.notices(report) for line in (f"> {_text(notice)}", "")]
    if failed := summary.failures(report):
        lines += ["## Mend first", ""]
    for standard, row in failed:
        lines += [f"### {standard.id} {_text(row.id)} ({row.level}): {_text(row.summary)}", ""]
        lines += [line for evidence in row.evidence[:_CAUSES_SHOWN] for line in _evidence(evidence)]
    if unlocks := summary.unlocks(report):
        lines += [
            "## Untested",
            "",
            *(f"- {each.standard} {', '.join(each.rows)}: {_text(each.reason)}" for each in unlocks),
            "",
        ]
    if report.advisories:
        lines += [
            "## Advisories",
            "",
            *(f"- {each.standard}: {_text(each.message)} ({each.count}x)" for each in report.advisories),
            "",
        ]
    for standard in report.standards:
        lines += [f"## {standard.title} ({standard.id}), as {standard.role.title()}: {standard.verdict}", ""]
        if standard.depth:
            rest = [f"- {_text(each)}" for each in standard.depth.to_reach_the_rest]
            lines += [summary.depth_line(standard.depth) + " To reach the rest:" * bool(rest), "", *rest, ""]
        lines += ["| Row | Level | Status | Requirement |", "|---|---|---|---|"]
        for row in standard.requirements:
            status = f"**{row.status}**" if row.status == "fail" else row.status
            lines.append(f"| {_text(row.id)} | {row.level} | {status} | {_text(row.summary)} |")
        lines.append("")
    return "\n".join([*lines, f"{_text(summary.traffic_line(report))} {report.disclaimer}", ""])

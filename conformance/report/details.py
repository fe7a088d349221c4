"""A cause of failure in lines of plain text, for the terminal, Markdown, JUnit and pytest.

Every line starts with our own words, so that a Seller's text can never start one.
"""

from conformance.report.model import Difference, Evidence
from conformance.report.summary import shown, wanted

MAX_CURL_SHOWN = 1500


def detail_lines(example: Evidence, differences: list[Difference], left_out: int = 0) -> list[str]:
    """Where each difference is, what was expected and what came; then what the Seller said, and in which exchange."""
    lines = []
    messages_differ = len({difference.message for difference in differences}) > 1
    hints_shown = set()
    for difference in differences:
        where = difference.place
        if difference.entry > 0 and difference.entry != example.entry:
            where += f" (HAR entry {difference.entry})"
        if messages_differ:
            where += f": {difference.message}"
        lines.append(f"where:    {where}")
        lines.append(f"expected: {wanted(difference.expected)}")
        lines.append(f"actual:   {shown(difference.actual)}")
        if difference.hint and difference.hint not in hints_shown:
            lines.append(f"hint:     {difference.hint}")
            hints_shown.add(difference.hint)
    if left_out:
        lines.append(f"and:      {left_out} more like these, further down the same list")
    if example.seller_said:
        lines.append(f"said:     {example.seller_said}")
    if example.operation and example.entry > 0:
        lines.append(f"example:  {example.operation}, HAR entry {example.entry}")
    return lines


def short_curl(example: Evidence) -> str:
    """The example's `curl` line, or nothing if it is too long to print."""
    return example.curl if len(example.curl) < MAX_CURL_SHOWN else ""


def long_curl_note(example: Evidence) -> list[str]:
    """A line that says where to find a `curl` line which `short_curl` leaves out. Empty if it does not."""
    if example.curl and not short_curl(example):
        return ["curl:     too long to show here; see report.html"]
    return []

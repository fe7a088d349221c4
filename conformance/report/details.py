"""A cause in lines of plain text, for the terminal, Markdown, JUnit and pytest. Each starts with our own words."""

from conformance.report.model import Difference, Evidence
from conformance.report.summary import shown, wanted

MAX_CURL_SHOWN = 1500


def detail_lines(example: Evidence, differences: list[Difference], left_out: int = 0) -> list[str]:
    lines = []
    has_one_message = len({each.message for each in differences}) == 1
    hints: set[str] = {""}
    for each in differences:
        elsewhere = f" (HAR entry {each.entry})" if each.entry > 0 and each.entry != example.entry else ""
        lines.append(f"where:    {each.place}{elsewhere}" + ("" if has_one_message else f": {each.message}"))
        lines += [f"expected: {wanted(each.expected)}", f"actual:   {shown(each.actual)}"]
        lines += [] if each.hint in hints else [f"hint:     {each.hint}"]
        hints.add(each.hint)
    lines += [f"and:      {left_out} more like these, in further entries"] if left_out else []
    return lines + ([f"said:     {example.seller_said}"] if example.seller_said else [])


def short_curl(example: Evidence) -> str:
    return example.curl if len(example.curl) < MAX_CURL_SHOWN else ""

"""A finding's words, set right for what came: a rule is written for the usual way of breaking it."""

import re
from dataclasses import replace

from conformance.jsondata import ABSENT, Json
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange

_REFUSAL_AS_CRASH = {
    r"\b(was|were|is|are) (not )?refused( with another status than \d+)?": "made the Seller crash",
    r"\brefused (?=an? |the )": "crashed on ",
    r"\brefuses (?=an? |the )": "crashes on ",
}


def is_crash(status: Json) -> bool:
    """501 is how a Seller says that it does not offer something."""
    return isinstance(status, int) and status >= 500 and status != 501


def reworded(finding: Finding, exchange: Exchange | None) -> Finding:
    if finding.part == "status" and is_crash(finding.actual):
        return replace(finding, message=_as_crash(finding.message))
    message = exchange and (exchange.request if finding.in_request else exchange.response)
    if finding.part == "header" and finding.pointer and message and message.header(finding.pointer) is None:
        return replace(finding, actual=ABSENT, message=f"The {finding.pointer} header is absent.")
    return finding


def _as_crash(message: str) -> str:
    for refusal, crash in _REFUSAL_AS_CRASH.items():
        message = re.sub(refusal, crash, message)
    return message if re.search(r"crash|Seller fail", message) else f"{message} The Seller crashed."

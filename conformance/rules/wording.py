"""Adjusts a finding's message to what really came.

A rule's message describes the usual way of breaking it, which misleads when the Seller crashed or a header is absent.
"""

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
    """Whether a status is a 5xx other than 501, with which a Seller says that it does not offer something."""
    return isinstance(status, int) and status >= 500 and status != 501


def reworded(finding: Finding, exchange: Exchange | None) -> Finding:
    """The finding, with a message that says so if the Seller crashed or the header in question is absent."""
    if finding.part == "status" and is_crash(finding.actual):
        return replace(finding, message=_as_crash(finding.message))
    if finding.part == "header" and finding.pointer and exchange:
        message = exchange.request if finding.in_request else exchange.response
        if message and message.header(finding.pointer) is None:
            return replace(finding, actual=ABSENT, message=f"The {finding.pointer} header is absent.")
    return finding


def _as_crash(message: str) -> str:
    for refusal, crash in _REFUSAL_AS_CRASH.items():
        message = re.sub(refusal, crash, message)
    if "crash" in message or "Seller fail" in message:
        return message
    return f"{message} The Seller crashed."

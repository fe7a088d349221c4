"""Hints for the mistakes that are common in Address answers."""

from conformance.apis.places.rules.answers import BEST_MATCH
from conformance.jsondata import ABSENT, value_at
from conformance.rules.finding import Finding
from conformance.rules.hints import hint
from conformance.traffic.exchange import Message


@hint()
def empty_best_match(finding: Finding, message: Message) -> str:
    """The hint for a Seller that writes `[]` or `{}` when it has no best match."""
    if f"/{BEST_MATCH}" in finding.pointer and finding.actual in ([], {}):
        return "The best match is one object. When there is none, leave the attribute out."
    if finding.actual is ABSENT and finding.pointer.startswith(f"/{BEST_MATCH}/"):
        parent_pointer = finding.pointer.rpartition("/")[0]
        if value_at(message.json, parent_pointer) == {}:
            return "When there is no best match, leave the attribute out."
    return ""

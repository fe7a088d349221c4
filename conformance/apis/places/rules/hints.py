"""The mistakes that are common in Address answers."""

from conformance.apis.places.rules.answers import BEST_MATCH
from conformance.jsondata import ABSENT, value_at
from conformance.rules.finding import Finding
from conformance.rules.hints import hint
from conformance.traffic.exchange import Message


@hint()
def empty_best_match(finding: Finding, message: Message) -> str:
    if f"/{BEST_MATCH}" in finding.pointer and finding.actual in ([], {}):
        return "The best match is one object. When there is none, leave the attribute out."
    holder = value_at(message.json, finding.pointer.rpartition("/")[0])
    is_within = finding.actual is ABSENT and holder == {} and finding.pointer.startswith(f"/{BEST_MATCH}/")
    return "When there is no best match, leave the attribute out." * is_within

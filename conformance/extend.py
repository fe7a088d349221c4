"""All that an extension needs from the engine. An API's own views and client are in `conformance.apis`."""

from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import NeedsPeople, NotApplicable, Unexamined, together
from conformance.jsondata import ABSENT, Json, JsonObject, value_at
from conformance.plugin import requirement
from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Findings
from conformance.rules.payload import Payload
from conformance.rules.registry import advisory, rule, shown
from conformance.rules.shared import Retrieved, missing
from conformance.target.sections import StandardData, Terms

__all__ = [
    "ABSENT",
    "Answer",
    "ApiClient",
    "Ask",
    "Call",
    "Exempt",
    "Finding",
    "Findings",
    "Json",
    "JsonObject",
    "NeedsPeople",
    "NotApplicable",
    "Payload",
    "Retrieved",
    "StandardData",
    "Terms",
    "Unexamined",
    "View",
    "advisory",
    "missing",
    "requirement",
    "rule",
    "shown",
    "together",
    "value_at",
]

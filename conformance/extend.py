"""All that an extension needs from the engine. An API's own views and client are in `conformance.apis`.

An extension is a folder, which `lso-conformance run target.yaml --extend FOLDER` loads. `rows.yaml` adds its rows:

    mef121:
      X1: {summary: A retrieved address has a postcode.}
      X2: {summary: The letter case of a city does not change the best match.}

A rule, in `rules.py`, judges every exchange that has the view in its annotation:

    from conformance.extend import Findings, Retrieved, missing, rule

    @rule("mef121", "X1")
    def an_address_has_a_postcode(retrieved: Retrieved) -> Findings:
        yield from missing([("", retrieved.resource)], ["postcode"])

A scenario, in a `test_*.py` file, sends requests of its own. `match` is a case from the target file:

    from conformance.apis.address_v7.client import AddressClient
    from conformance.extend import JsonObject, NotApplicable, requirement

    @requirement("mef121", "X2")
    def test_the_case_of_a_city_does_not_matter(seller: AddressClient, match: JsonObject) -> None:
        if "city" not in match:
            raise NotApplicable("Points and labels have no city.")
        in_capitals = seller.validate(match | {"city": match["city"].upper()})
        assert in_capitals.best_match == seller.validate(match).best_match

docs/extending.md has the rest, and `examples/` has two whole extensions.
"""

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

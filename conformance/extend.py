"""All that an extension needs from the engine. An API's own views and client are in `conformance.apis`.

An extension is a folder, which `lso-conformance run target.yaml --extend FOLDER` loads. The examples here and in the
docstrings are for `library`, the invented standard in `examples/standard`. `rows.yaml` adds rows to a standard:

    library:
      X1: {summary: A retrieved book has an author.}
      X2: {summary: The letter case of an author's name does not change a search.}

A rule, in `rules.py`, judges every exchange that has the view in its annotation:

    from conformance.extend import Findings, Retrieved, missing, rule

    @rule("library", "X1")
    def a_book_has_an_author(retrieved: Retrieved) -> Findings:
        yield from missing([("", retrieved.resource)], ["author"])

A scenario, in a `test_*.py` file, sends requests of its own. `on_shelf` is a case from the target file:

    from conformance.extend import ApiClient, JsonObject, requirement

    @requirement("library", "X2")
    def test_letter_case_does_not_matter(seller: ApiClient, on_shelf: JsonObject) -> None:
        as_given = seller.send(seller.ask_for(on_shelf))
        in_capitals = seller.send(seller.ask_for({"author": on_shelf["author"].upper()}))
        assert in_capitals.entries == as_given.entries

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

"""Rules on the Seller that several standards have under different numbers, and the views that they share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from conformance.aliases import keep
from conformance.jsondata import ABSENT, JsonObject, lost
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.registry import shared_rule
from conformance.traffic.exchange import Intent

Located = list[tuple[str, JsonObject]]


def missing(found: Located, names: Iterable[str], *, in_request: bool = False) -> Iterator[Finding]:
    for pointer, node in found:
        for name in names:
            value = node.get(name, ABSENT)
            if value is ABSENT or value is None or (name == "id" and value == ""):
                yield Finding(
                    f"{pointer}/{name}", "a value", value, "A mandatory attribute is missing.", in_request=in_request
                )


def changes_in_echo(sent: JsonObject, received: JsonObject) -> Iterator[Finding]:
    for pointer, expected, actual in lost(sent, received):
        fate = "is missing from" if actual is ABSENT else "was changed in"
        yield Finding(
            pointer, expected, actual, f"An attribute that the Buyer sent {fate} the answer.", any_attribute=True
        )


@dataclass
class Echo(View):
    sent: JsonObject
    received: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if (
            call.operation == call.standard.case_operation
            and isinstance(call.result, dict)
            and isinstance(call.request.json, dict)
        ):
            return cls(call, call.request.json, call.result)
        return None


@shared_rule()
def echo(echo: Echo) -> Findings:
    yield from changes_in_echo(echo.sent, echo.received)


@dataclass
class Retrieved(View):
    """A resource, fetched by its id."""

    resource: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        is_retrieval = call.operation == call.standard.retrieval
        return cls(call, call.result) if is_retrieval and isinstance(call.result, dict) else None


@shared_rule(proves=False)
def retrieved_id(retrieved: Retrieved) -> Findings:
    asked, given = retrieved.call.route.resource_id, retrieved.resource.get("id")
    if isinstance(given, str) and given != asked:
        yield Finding("/id", asked, given, "The answer is not the resource that was asked for.")


class NotFoundForNothing(View):
    """A 404 to a valid query, from an API that otherwise answers."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        is_query = call.operation == call.standard.query_operation
        # Where a case creates something, the list is another route, and may be missing by itself.
        if call.answer and call.answer.status < 300 and (is_query or not call.standard.case_creates):
            call.memory.flags.add("answers")
        # A run has made sure that the API is there before it judges anything.
        is_there = "answers" in call.memory.flags or call.exchange.intent is not Intent.RECORDED
        is_404 = is_query and call.answer and call.answer.status == 404
        return cls(call) if is_404 and is_there and call.exchange.intent is not Intent.ANONYMOUS else None


@shared_rule(proves=False)
def nothing_found_is_no_error(view: NotFoundForNothing) -> Findings:
    yield Finding("", 200, 404, "A valid request that finds nothing got 404, not an empty result.", "status")


keep(__name__)

"""Rules on the Seller that several standards have under different numbers, and the views that they share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from conformance.aliases import keep
from conformance.echo import IDENTICAL, Tolerance, differences
from conformance.jsondata import ABSENT, JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.registry import shared_rule
from conformance.traffic.exchange import Intent

Located = list[tuple[str, JsonObject]]
"""Objects of a body, each after the JSON pointer to it."""

_API_HAS_ANSWERED = "answers"


def missing(found: Located, names: Iterable[str], *, in_request: bool = False) -> Iterator[Finding]:
    """A finding for each of `names` that is absent or `null` in one of the objects. An empty `id` is missing too.

    Each object comes after the pointer to it, which is "" for a whole body.

    Example:
        yield from missing([("", retrieved.resource)], ["id", "author"])
    """
    for pointer, holder in found:
        for name in names:
            value = holder.get(name, ABSENT)
            if value is ABSENT or value is None or (name == "id" and value == ""):
                message = "A mandatory attribute is missing."
                yield Finding(f"{pointer}/{name}", "a value", value, message, in_request=in_request)


def changes_in_echo(
    sent: JsonObject, received: JsonObject, tolerance: Tolerance = IDENTICAL, pointer: str = ""
) -> Iterator[Finding]:
    """A finding for each place where `received`, which is at `pointer` in the answer, departs from `sent`."""
    for difference in differences(sent, received, tolerance, pointer):
        message = difference.change.value
        yield Finding(difference.pointer, difference.expected, difference.actual, message, any_attribute=True)


@dataclass
class Echo(View):
    """A request of the kind that the target's cases are, and the answer that should repeat it."""

    sent: JsonObject
    received: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation != call.standard.case_operation:
            return None
        if isinstance(call.result, dict) and isinstance(call.request.json, dict):
            return cls(call, call.request.json, call.result)
        return None


@shared_rule()
def echo(echo: Echo) -> Findings:
    """Everything comes back as it was sent, and in order. Additions are allowed."""
    yield from changes_in_echo(echo.sent, echo.received, IDENTICAL)


@dataclass
class Retrieved(View):
    """The view of a resource that was retrieved by its id.

    Example:
        @rule("library", "X1")
        def a_book_has_an_author(retrieved: Retrieved) -> Findings:
            yield from missing([("", retrieved.resource)], ["author"])
    """

    resource: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == call.standard.retrieval and isinstance(call.result, dict):
            return cls(call, call.result)
        return None


@shared_rule(proves=False)
def retrieved_id(retrieved: Retrieved) -> Findings:
    asked_id = retrieved.call.route.resource_id
    answered_id = retrieved.resource.get("id")
    if isinstance(answered_id, str) and answered_id != asked_id:
        yield Finding("/id", asked_id, answered_id, "The answer is not the resource that was asked for.")


class NotFoundForNothing(View):
    """A 404 to a valid query, from an API that otherwise answers."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.answer is None:
            return None
        is_query = call.operation == call.standard.query_operation
        # Where a case creates something, the list is another route, and may be missing by itself.
        if call.answer.status < 300 and (is_query or not call.standard.case_creates):
            call.memory.flags.add(_API_HAS_ANSWERED)
        if not is_query or call.answer.status != 404 or call.exchange.intent is Intent.ANONYMOUS:
            return None
        # A run has made sure that the API is there before it judges anything. A recording has to show it.
        if call.exchange.intent is Intent.RECORDED and _API_HAS_ANSWERED not in call.memory.flags:
            return None
        return cls(call)


@shared_rule(proves=False)
def nothing_found_is_no_error(view: NotFoundForNothing) -> Findings:
    yield Finding("", 200, 404, "A valid request that finds nothing got 404, not an empty result.", "status")


keep(__name__)

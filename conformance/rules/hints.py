"""The mistakes that are common in the field, and how to mend each."""

import unicodedata
from collections.abc import Callable

from conformance.catalogue import Standard
from conformance.jsondata import ABSENT, Json, steps, value_at
from conformance.rules.finding import Finding
from conformance.text import clip, one_letter_off
from conformance.traffic.exchange import Exchange, Message, Response

_FRAMEWORK_ERRORS = {
    frozenset({"timestamp", "status", "error"}): "Spring Boot's",
    frozenset({"statusCode", "message"}): "NestJS's, Fastify's or a gateway's",
    frozenset({"title", "status"}): "an RFC 9457 problem, such as ASP.NET's",
    frozenset({"detail"}): "FastAPI's or Django REST framework's",
    frozenset({"fault"}): "an API gateway's",
    frozenset({"error"}): "a framework's",
    frozenset({"message"}): "a framework's or a gateway's",
}


Hint = Callable[[Finding, Message], str]
_HINTS: list[tuple[str, Hint]] = []


def hint(standard_id: str = "") -> Callable[[Hint], Hint]:
    """An API's own common mistake. The function gives the mend, or nothing when the finding is another."""

    def register(explain: Hint) -> Hint:
        _HINTS.append((standard_id, explain))
        return explain

    return register


def is_quoted_boolean(finding: Finding) -> bool:
    is_due = finding.expected == "a boolean" or isinstance(finding.expected, bool)
    return is_due and finding.actual in ("true", "false", "True", "False")


def hint_for(finding: Finding, exchange: Exchange, standard: Standard) -> str:
    message = exchange.request if finding.in_request else exchange.response
    if message is None or finding.part in ("query", "header"):
        return ""
    if finding.part == "status":
        created = finding.actual == 201 and "200" in str(finding.expected)
        return (
            "Answer 200, not 201: this POST is a query and creates nothing. Many frameworks default to 201." * created
        )
    own = (each(finding, message) for standard_id, each in _HINTS if standard_id in ("", standard.id, standard.follows))
    return (
        _error_body_hint(message) or next(filter(None, own), "") or _value_hint(finding) or _name_hint(finding, message)
    )


def _error_body_hint(message: Message) -> str:
    if not isinstance(message, Response) or message.status < 400:
        return ""
    body = message.json
    mend = "Replace it with the standard's error, which has `code` and `reason`."
    if message.body and body is ABSENT and message.media_type != "application/json":
        return f"This looks like a framework's or a gateway's default error page. {mend}"
    if not isinstance(body, dict):
        return ""
    whose = next((whose for keys, whose in _FRAMEWORK_ERRORS.items() if keys <= body.keys()), None)
    as_list = " A 422 body is a list of errors, even when there is only one: wrap the object in [ ]." * (
        message.status == 422
    )
    if whose and not body.keys() & {"code", "reason"}:
        return f"This looks like a default error body ({whose}). {mend}{as_list}"
    return as_list.strip()


def _value_hint(finding: Finding) -> str:
    actual: Json = finding.actual
    if actual is None:
        return "null is never valid. Leave out an attribute that has no value; most serialisers have a switch for that."
    if is_quoted_boolean(finding):
        return "The boolean is written as a string. Remove the quotes."
    if isinstance(actual, int | float) and finding.expected == "a string":
        return "This attribute is text, even when it holds only digits. Put it in quotes."
    if isinstance(actual, str) and isinstance(finding.expected, str):
        return _spelling_hint(finding.expected, actual)
    if isinstance(actual, list) and not finding.pointer and finding.expected == "an object":
        return "Answer with the one object itself, not a list that holds it."
    return ""


def _spelling_hint(expected: str, actual: str) -> str:
    """For differences that are hard to see."""
    if expected.split() == actual.split():
        return "The two differ only in white space."
    if unicodedata.normalize("NFKC", expected) == unicodedata.normalize("NFKC", actual):
        return "The two differ only in their Unicode normal form."
    return f"The value was cut off after {len(actual)} characters." if actual and expected.startswith(actual) else ""


def _name_hint(finding: Finding, message: Message) -> str:
    parent = value_at(message.json, finding.pointer.rpartition("/")[0])
    if finding.actual is not ABSENT or not finding.pointer or not isinstance(parent, dict):
        return ""
    name = steps(finding.pointer)[-1]
    near = next((other for other in parent if one_letter_off(name, other)), None)
    return f"There is a `{clip(near, 60)}` beside it. The attribute is spelt `{name}`." if near else ""

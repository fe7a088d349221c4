"""Hints for findings: recognises the mistakes that are common in the field, and says how to mend each."""

import unicodedata
from collections.abc import Callable

from conformance.catalogue import Standard
from conformance.jsondata import ABSENT, Json, JsonObject, steps, value_at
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
"""The attributes by which a default error body is known, and whose it is."""
_USE_THE_STANDARDS_ERROR = "Replace it with the standard's error, which has `code` and `reason`."
_WRAP_IN_A_LIST = "A 422 body is a list of errors, even when there is only one: wrap the object in [ ]."
_MAX_NAME_SHOWN = 60

Hint = Callable[[Finding, Message], str]
_HINTS: list[tuple[str, Hint]] = []


def hint(standard_id: str = "") -> Callable[[Hint], Hint]:
    """Register a function that recognises a common mistake in one API, or in all.

    The function returns how to mend the mistake, or "" for a finding that is about something else.
    """

    def register(explain: Hint) -> Hint:
        _HINTS.append((standard_id, explain))
        return explain

    return register


def is_quoted_boolean(finding: Finding) -> bool:
    expects_a_boolean = finding.expected == "a boolean" or isinstance(finding.expected, bool)
    return expects_a_boolean and finding.actual in ("true", "false", "True", "False")


def hint_for(finding: Finding, exchange: Exchange, standard: Standard) -> str:
    """How to mend the known mistake that best explains a finding, or "" if none does."""
    message = exchange.request if finding.in_request else exchange.response
    if message is None or finding.part in ("query", "header"):
        return ""
    if finding.part == "status":
        return _status_hint(finding)
    return (
        _error_body_hint(message)
        or _registered_hint(finding, message, standard)
        or _value_hint(finding)
        or _name_hint(finding, message)
    )


def _status_hint(finding: Finding) -> str:
    if finding.actual == 201 and "200" in str(finding.expected):
        return "Answer 200, not 201: this POST is a query and creates nothing. Many frameworks default to 201."
    return ""


def _registered_hint(finding: Finding, message: Message, standard: Standard) -> str:
    for standard_id, explain in _HINTS:
        if standard_id in ("", standard.id, standard.follows) and (text := explain(finding, message)):
            return text
    return ""


def _error_body_hint(message: Message) -> str:
    if not isinstance(message, Response) or message.status < 400:
        return ""
    body = message.json
    if message.body and body is ABSENT and message.media_type != "application/json":
        return f"This looks like a framework's or a gateway's default error page. {_USE_THE_STANDARDS_ERROR}"
    if not isinstance(body, dict):
        return ""
    sentences = []
    if whose := _whose_default_error(body):
        sentences.append(f"This looks like a default error body ({whose}). {_USE_THE_STANDARDS_ERROR}")
    if message.status == 422:
        sentences.append(_WRAP_IN_A_LIST)
    return " ".join(sentences)


def _whose_default_error(body: JsonObject) -> str:
    if "code" in body or "reason" in body:
        return ""
    for names, whose in _FRAMEWORK_ERRORS.items():
        if names <= body.keys():
            return whose
    return ""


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
    if actual and expected.startswith(actual):
        return f"The value was cut off after {len(actual)} characters."
    return ""


def _name_hint(finding: Finding, message: Message) -> str:
    """For a missing attribute that seems to be there under a misspelt name."""
    parent = value_at(message.json, finding.pointer.rpartition("/")[0])
    if finding.actual is not ABSENT or not finding.pointer or not isinstance(parent, dict):
        return ""
    name = steps(finding.pointer)[-1]
    for sibling in parent:
        if sibling and one_letter_off(name, sibling):
            return f"There is a `{clip(sibling, _MAX_NAME_SHOWN)}` beside it. The attribute is spelt `{name}`."
    return ""

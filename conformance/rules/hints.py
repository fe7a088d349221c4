"""The mistakes that are common in the field, and how to mend each."""

import unicodedata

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


def hint_for(finding: Finding, exchange: Exchange, standard: Standard) -> str:
    message = exchange.request if finding.in_request else exchange.response
    if message is None or finding.part in ("query", "header"):
        return ""
    if finding.part == "status":
        created = finding.actual == 201 and "200" in str(finding.expected)
        return (
            "Answer 200, not 201: this POST is a query and creates nothing. Many frameworks default to 201." * created
        )
    return _error_body_hint(message) or _value_hint(finding, standard) or _name_hint(finding, message)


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
        return f"This looks like a framework's default error body ({whose}). {mend}{as_list}"
    return as_list.strip()


def _value_hint(finding: Finding, standard: Standard) -> str:
    actual: Json = finding.actual
    if actual is None:
        return "null is never valid. Leave out an attribute that has no value; most serialisers have a switch for that."
    if actual in ("true", "false", "True", "False") and (
        finding.expected == "a boolean" or isinstance(finding.expected, bool)
    ):
        wrong_guide = " The guide's examples are wrong here; the OpenAPI file decides." * (standard.api == "address_v7")
        return f"The boolean is written as a string. Remove the quotes.{wrong_guide}"
    if isinstance(actual, bool) and finding.pointer.endswith(("allowsNewSite", "hasPublicSite")):
        return 'In v8 this is one of the strings "true", "false" and "unknown", not a boolean as in v7.'
    if isinstance(actual, int | float) and finding.expected == "a string":
        return "This attribute is text, even when it holds only digits. Put it in quotes."
    if "/bestMatchGeographicAddress" in finding.pointer and (actual == [] or actual == {}):
        return "The best match is one object. When there is none, leave the attribute out."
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
    if name == "validationResult" and "validationStatus" in parent:
        return "The answer has `validationStatus`, as the guide's prose does. The attribute is `validationResult`."
    if not parent and finding.pointer.startswith("/bestMatchGeographicAddress/"):
        return "When there is no best match, leave the attribute out."
    near = next((other for other in parent if one_letter_off(name, other)), None)
    return f"There is a `{clip(near, 60)}` beside it. The attribute is spelt `{name}`." if near else ""

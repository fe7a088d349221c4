"""A message against the contract: the rules that every standard has under some number."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Self

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.contract import validate
from conformance.contract.model import Content, Shape
from conformance.contract.parameters import parameter_problems
from conformance.contract.validate import Problem, Undeclared
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Findings, Part
from conformance.rules.registry import shared_rule
from conformance.text import closest
from conformance.traffic.exchange import Intent, Message, Response
from conformance.traffic.redaction import is_secret_name

_MAX_UNDECLARED = 10_000

_MESSAGES = {
    "required": "A required attribute is missing.",
    "type": "A value has the wrong type.",
    "value": "A value is not one that the contract allows.",
    "null": "A value is null.",
    "read-only": "A request sets an attribute that only the Seller may set.",
}


@dataclass
class Payload(View):
    """The message that the judged party wrote, where the contract says what it must be."""

    role = None
    message: Message
    content: Content

    @classmethod
    def of(cls, call: Call) -> Self | None:
        operation = call.route.operation
        if operation is None:
            return None
        if operation.requester == call.role:
            unrecorded = call.request.body is None and operation.request.shape
            return None if unrecorded else cls(call, call.request, operation.request)
        # An accepted invalid request may echo the mistake. An error must fit the contract whatever was sent.
        response = call.exchange.answer
        return cls.of_response(call, response) if response and (call.answer or response.status >= 400) else None

    @classmethod
    def of_response(cls, call: Call, response: Response) -> Self | None:
        operation = call.route.operation
        if operation is None:
            return None
        if content := operation.response(response.status):
            return cls(call, response, content) if content.shape and response.body is not None else None
        # An error status that the contract does not list is allowed. A success is not, and its body is still checked.
        usual = next((content for status, content in operation.responses.items() if status[0] == "2"), Content())
        return cls(call, response, usual) if response.status < 300 else None

    @cached_property
    def in_request(self) -> bool:
        return not isinstance(self.message, Response)

    @cached_property
    def body(self) -> Json:
        return self.message.json if self.is_due_as_json else ABSENT

    @cached_property
    def is_due_as_json(self) -> bool:
        """A contract may also describe a document, such as a bill in PDF."""
        listed = self.content.media_types
        return self.content.shape is not None and (not listed or any("json" in each or "*" in each for each in listed))

    @property
    def shape(self) -> Shape:
        return self.content.shape or Shape()

    @cached_property
    def problems(self) -> list[Problem]:
        if self.body is ABSENT:
            return []
        found = validate.problems(self.shape, self.body, first_only=self.message.is_large)
        is_partial = self.call.is_selective and isinstance(self.message, Response) and self.message.status < 300
        return [each for each in found if not (is_partial and each.kind == "required")]

    @cached_property
    def undeclared(self) -> list[Undeclared]:
        return list(islice(validate.undeclared(self.shape, self.body), _MAX_UNDECLARED))

    @property
    def is_substantial(self) -> bool:
        """Errors and empty lists alone do not show that a party's messages are right."""
        return self.in_request or (isinstance(self.message, Response) and self.message.status < 300 and bool(self.body))

    def own_objects(self) -> Iterator[tuple[str, JsonObject]]:
        """Without the echo, which is the other party's words."""
        echo = self.call.standard.echo
        for pointer, node, _ in self.shape.objects(self.body):
            if self.in_request or not (echo and pointer.startswith(echo)):
                yield pointer, node

    def finding(self, pointer: str, expected: Json, actual: Json, message: str = "", part: Part = "body") -> Finding:
        return Finding(pointer, expected, actual, message, part, self.in_request)

    def finding_for(self, problem: Problem, part: Part = "body") -> Finding:
        return self.finding(problem.pointer, problem.expected, problem.actual, _MESSAGES[problem.kind], part)

    def envelope_breaches(self) -> Iterator[Finding]:
        """All but the JSON's own structure."""
        operation, message = self.call.route.operation, self.message
        if operation and isinstance(message, Response) and operation.response(message.status) is None:
            listed = " or ".join(status for status in operation.responses if status[0] == "2")
            yield self.finding("", listed, message.status, "The success status is not in the contract.", "status")
        if operation and self.in_request:
            for problem in parameter_problems(operation, tuple(self.call.request.query.items())):
                yield self.finding_for(problem, "query")
        for name, header in self.content.headers.items():
            if (text := message.header(name)) is not None:
                for problem in validate.problems(header.shape, validate.from_text(header.shape, text.strip())):
                    yield self.finding(name, problem.expected, text, _MESSAGES["type"], "header")
        if message.encoding_error:
            text = "The body does not decode as its Content-Encoding says."
            yield self.finding("Content-Encoding", "the body's true encoding", message.encoding_error, text, "header")
        if not self.is_due_as_json or message.body is None:
            return
        headers_unrecorded = not message.headers and self.call.exchange.intent is Intent.RECORDED
        is_listed = message.media_type.endswith("+json") and message.media_type in self.content.media_types
        if message.media_type != "application/json" and not is_listed and not headers_unrecorded:
            actual = message.header("content-type") or ABSENT
            yield self.finding("Content-Type", "application/json", actual, "The media type is not JSON.", "header")
        if message.json_error and not message.encoding_error:
            yield self.finding("", "well-formed JSON", message.json_error, "The body cannot be read as JSON.")


@shared_rule(proves=lambda payload: payload.is_substantial)
def payload(payload: Payload) -> Iterator[Finding]:
    yield from payload.envelope_breaches()
    yield from map(payload.finding_for, payload.problems)
    if payload.in_request:
        # An id in what is to be echoed has a row of its own.
        own_row = payload.call.standard.echo and f"{payload.call.standard.echo}/id"
        read_only = validate.read_only_attributes(payload.shape, payload.body)
        yield from (payload.finding_for(problem) for problem in read_only if problem.pointer != own_row)


def _has_objects_or_needs_none(payload: Payload) -> bool:
    return (isinstance(payload.body, dict | list) and payload.body != []) or payload.content.shape is None


@shared_rule(when=_has_objects_or_needs_none, proves=lambda payload: payload.is_substantial)
def required(payload: Payload) -> Findings:
    if payload.content.shape is None:
        yield Exempt("No message with a body was sent.")
    yield from (payload.finding_for(problem) for problem in payload.problems if problem.kind == "required")


@dataclass
class Vocabulary(View):
    """The operation, parameters and attributes that the judged party used."""

    role = None
    payload: Payload | None

    @classmethod
    def of(cls, call: Call) -> Self | None:
        payload = call.view(Payload)
        if payload is None:
            return cls(call, None) if call.role == "buyer" and call.route.operation is None else None
        return cls(call, payload) if payload.in_request or payload.body is not ABSENT else None


@shared_rule(proves=lambda used: used.payload is None or used.payload.is_substantial)
def closed_model(used: Vocabulary) -> Findings:
    request, operation, payload = used.call.request, used.call.route.operation, used.payload
    if payload is None or operation is None:
        actual = f"{request.method} {request.parts.path}"
        yield Finding(
            "", "an operation of the standard", actual, "The operation is not in the standard.", in_request=True
        )
        return
    for name, value in request.query.items() if used.call.role == "buyer" and payload.in_request else ():
        if name not in operation.query and not is_secret_name(name):
            yield payload.finding(name, "no such parameter", value, "A parameter is not in the standard.", "query")
    for extra in payload.undeclared:
        near = closest(extra.name, extra.unused_names, cutoff=0.8)
        hint = f"The standard has `{near}` here." if near else ""
        message = "An attribute is not in the standard."
        yield Finding(
            extra.pointer, "no such attribute", extra.value, message, in_request=payload.in_request, hint=hint
        )


keep(__name__)

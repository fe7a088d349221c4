"""Checks a message against the OpenAPI contract. Every standard has these rules under some number."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Self

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.contract import validate
from conformance.contract.model import Content, Operation, Shape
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
_LIKELY_MISSPELT = 0.8
"""How alike two names must be, from 0 to 1, for a hint to suggest one for the other."""

_MESSAGES = {
    "required": "A required attribute is missing.",
    "type": "A value has the wrong type.",
    "value": "A value is not one that the contract allows.",
    "null": "A value is null.",
    "read-only": "A request sets an attribute that only the Seller may set.",
}


@dataclass
class Payload(View):
    """The view of the message that the judged party wrote, with what the contract says that it must be.

    Example:
        @advisory("library")
        def text_is_not_padded(payload: Payload) -> Findings:
            for pointer, holder in payload.own_objects():
                for name, value in holder.items():
                    if isinstance(value, str) and value != value.strip():
                        yield payload.finding(f"{pointer}/{name}", value.strip(), value, "A text is padded.")
    """

    role = None
    message: Message
    content: Content

    @classmethod
    def of(cls, call: Call) -> Self | None:
        operation = call.route.operation
        if operation is None:
            return None
        if operation.requester == call.role:
            if call.request.body is None and operation.request.shape:
                return None  # The recorder left the body out.
            return cls(call, call.request, operation.request)
        response = call.exchange.answer
        if response is None:
            return None
        # An accepted invalid request may echo the mistake. An error must fit the contract whatever was sent.
        if call.request_is_valid or response.status >= 400:
            return cls.of_response(call, response)
        return None

    @classmethod
    def of_response(cls, call: Call, response: Response) -> Self | None:
        operation = call.route.operation
        if operation is None:
            return None
        if content := operation.response(response.status):
            return cls(call, response, content) if content.shape and response.body is not None else None
        # An error status that the contract does not list is allowed. A success is not, and its body is still checked.
        if response.status >= 300:
            return None
        successes = _success_statuses(operation)
        return cls(call, response, operation.responses[successes[0]] if successes else Content())

    @cached_property
    def in_request(self) -> bool:
        return not isinstance(self.message, Response)

    @cached_property
    def body(self) -> Json:
        """The message's JSON. ABSENT if it has none, or if none is due."""
        return self.message.json if self.is_due_as_json else ABSENT

    @cached_property
    def is_due_as_json(self) -> bool:
        """Whether the contract wants a JSON body here. It may also describe a document, such as a bill in PDF."""
        if self.content.shape is None:
            return False
        media_types = self.content.media_types
        return not media_types or any("json" in media_type or "*" in media_type for media_type in media_types)

    @property
    def shape(self) -> Shape:
        return self.content.shape or Shape()

    @cached_property
    def problems(self) -> list[Problem]:
        """Where the body breaks its schema. Nothing is missing from an answer whose attributes the Buyer selected."""
        if self.body is ABSENT:
            return []
        problems = validate.problems(self.shape, self.body, first_only=self.message.is_large)
        if self.call.is_selective and self._is_success:
            return [problem for problem in problems if problem.kind != "required"]
        return problems

    @cached_property
    def undeclared(self) -> list[Undeclared]:
        """The attributes of the body that the contract does not have."""
        return list(islice(validate.undeclared(self.shape, self.body), _MAX_UNDECLARED))

    @property
    def is_substantial(self) -> bool:
        """Whether the message is evidence that a party's messages are right. Errors and empty lists alone are not."""
        return self.in_request or (self._is_success and bool(self.body))

    @property
    def _is_success(self) -> bool:
        return isinstance(self.message, Response) and self.message.status < 300

    def own_objects(self) -> Iterator[tuple[str, JsonObject]]:
        """Each object of the body with its pointer, except those of the echo, which are the other party's words."""
        echo = self.call.standard.echo
        for pointer, node, _ in self.shape.objects(self.body):
            if self.in_request or not echo or not pointer.startswith(echo):
                yield pointer, node

    def finding(self, pointer: str, expected: Json, actual: Json, message: str = "", part: Part = "body") -> Finding:
        """A finding about this message, be it a request or a response."""
        return Finding(pointer, expected, actual, message, part, self.in_request)

    def finding_for(self, problem: Problem, part: Part = "body") -> Finding:
        return self.finding(problem.pointer, problem.expected, problem.actual, _MESSAGES[problem.kind], part)

    def envelope_breaches(self) -> Iterator[Finding]:
        """What is wrong outside the JSON's own structure: in the status, the parameters, the headers or the syntax."""
        if operation := self.call.route.operation:
            yield from self._status_and_query_breaches(operation)
        yield from self._header_breaches()
        if self.is_due_as_json and self.message.body is not None:
            yield from self._format_breaches()

    def _status_and_query_breaches(self, operation: Operation) -> Iterator[Finding]:
        if not isinstance(self.message, Response):
            for problem in parameter_problems(operation, tuple(self.call.request.query.items())):
                yield self.finding_for(problem, "query")
        elif operation.response(self.message.status) is None:
            listed = " or ".join(_success_statuses(operation))
            yield self.finding("", listed, self.message.status, "The success status is not in the contract.", "status")

    def _header_breaches(self) -> Iterator[Finding]:
        for name, header in self.content.headers.items():
            text = self.message.header(name)
            if text is None:
                continue
            value = validate.from_text(header.shape, text.strip())
            for problem in validate.problems(header.shape, value):
                yield self.finding(name, problem.expected, text, _MESSAGES["type"], "header")
        if error := self.message.encoding_error:
            sentence = "The body does not decode as its Content-Encoding says."
            yield self.finding("Content-Encoding", "the body's true encoding", error, sentence, "header")

    def _format_breaches(self) -> Iterator[Finding]:
        message = self.message
        media_type = message.media_type
        is_listed_json = media_type.endswith("+json") and media_type in self.content.media_types
        headers_were_not_recorded = not message.headers and self.call.exchange.intent is Intent.RECORDED
        if media_type != "application/json" and not is_listed_json and not headers_were_not_recorded:
            actual = message.header("content-type") or ABSENT
            yield self.finding("Content-Type", "application/json", actual, "The media type is not JSON.", "header")
        if message.json_error and not message.encoding_error:
            yield self.finding("", "well-formed JSON", message.json_error, "The body cannot be read as JSON.")


def _success_statuses(operation: Operation) -> list[str]:
    return [status for status in operation.responses if status.startswith("2")]


@shared_rule(proves=lambda payload: payload.is_substantial)
def payload(payload: Payload) -> Iterator[Finding]:
    yield from payload.envelope_breaches()
    for problem in payload.problems:
        yield payload.finding_for(problem)
    if not payload.in_request:
        return
    echo = payload.call.standard.echo
    for problem in validate.read_only_attributes(payload.shape, payload.body):
        # An id in what is to be echoed has a row of its own.
        is_echoed_id = bool(echo) and problem.pointer == f"{echo}/id"
        if not is_echoed_id:
            yield payload.finding_for(problem)


def _has_objects_or_needs_none(payload: Payload) -> bool:
    if payload.content.shape is None:
        return True
    return isinstance(payload.body, dict | list) and payload.body != []


@shared_rule(when=_has_objects_or_needs_none, proves=lambda payload: payload.is_substantial)
def required(payload: Payload) -> Findings:
    if payload.content.shape is None:
        yield Exempt("No message with a body was sent.")
    for problem in payload.problems:
        if problem.kind == "required":
            yield payload.finding_for(problem)


@dataclass
class Vocabulary(View):
    """The operation, parameters and attributes that the judged party used."""

    role = None
    payload: Payload | None
    """None for a Buyer's request that is none of the API's operations."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.role == "buyer" and call.route.operation is None:
            return cls(call, None)
        payload = call.view(Payload)
        if payload and (payload.in_request or payload.body is not ABSENT):
            return cls(call, payload)
        return None


@shared_rule(proves=lambda used: used.payload is None or used.payload.is_substantial)
def closed_model(used: Vocabulary) -> Findings:
    """A party uses no operation, parameter or attribute that the standard does not have."""
    request = used.call.request
    operation = used.call.route.operation
    payload = used.payload
    if payload is None or operation is None:
        actual = f"{request.method} {request.parts.path}"
        message = "The operation is not in the standard."
        yield Finding("", "an operation of the standard", actual, message, in_request=True)
        return
    if used.call.role == "buyer" and payload.in_request:
        for name, value in request.query.items():
            if name not in operation.query and not is_secret_name(name):
                yield payload.finding(name, "no such parameter", value, "A parameter is not in the standard.", "query")
    for extra in payload.undeclared:
        meant = closest(extra.name, extra.unused_names, cutoff=_LIKELY_MISSPELT)
        yield Finding(
            extra.pointer,
            "no such attribute",
            extra.value,
            "An attribute is not in the standard.",
            in_request=payload.in_request,
            hint=f"The standard has `{meant}` here." if meant else "",
        )


keep(__name__)

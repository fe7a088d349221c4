"""Advisories for every API: weaknesses that are worth a report, although no row forbids them."""

from conformance.aliases import keep
from conformance.contract.model import Shape
from conformance.contract.validate import problems, read_only_attributes, undeclared
from conformance.jsondata import ABSENT, Json
from conformance.rules.call import View
from conformance.rules.finding import Finding, Findings
from conformance.rules.payload import Payload
from conformance.rules.registry import advisory
from conformance.text import one_letter_off
from conformance.traffic.exchange import Intent


def _was_generated(view: View) -> bool:
    return view.call.exchange.intent in (Intent.GENERATED, Intent.INVALID)


@advisory(when=_was_generated)
def server_error(view: View) -> Findings:
    exchange = view.call.exchange
    kind = "an invalid" if exchange.intent is Intent.INVALID else "a generated"
    if exchange.response is None:
        yield Finding("", "an answer", exchange.failure, f"The Seller gave no answer to {kind} request.", "status")
        return
    status = exchange.response.status
    if status >= 500 and status not in (501, 503):
        yield Finding("", "a result, or a 4xx", status, f"The Seller failed on {kind} request.", "status")


@advisory(when=lambda view: view.call.operation and not view.call.request_is_valid)
def invalid_request_handling(view: View) -> Findings:
    call = view.call
    answer = call.exchange.answer
    if answer is None or answer.status >= 300:
        return
    if call.request.media_type not in ("", "application/json"):
        return  # Reading JSON whatever its label does a Buyer no harm.
    shape = call.route.operation.request.shape if call.route.operation else None
    message = "The Seller accepted an invalid request"
    if shape and (mistake := _mistake_in(call.request.json, shape)):
        message += f": {mistake}"
    yield Finding("", "400 or 422", answer.status, f"{message}.", "status")


def _mistake_in(body: Json, shape: Shape) -> str:
    """What makes a request invalid, if it is one of the two mistakes that are reported apart. Otherwise nothing."""
    if any(read_only_attributes(shape, body)) or any(extra.name == "id" for extra in undeclared(shape, body)):
        return "it sets an attribute that only the Seller may set"
    if body is not ABSENT and any(problem.kind == "required" for problem in problems(shape, body, first_only=True)):
        return "it lacks a required attribute"
    return ""


def was_let_in(status: int) -> bool:
    """Whether a request got past authentication. A 422 shows that its content was read."""
    return 200 <= status < 300 or status == 422


@advisory(when=lambda view: view.call.exchange.intent is Intent.ANONYMOUS)
def open_without_credentials(view: View) -> Findings:
    answer = view.call.exchange.answer
    if answer and was_let_in(answer.status):
        yield Finding("", 401, answer.status, "The service answers without credentials.", "status")


@advisory(when=lambda view: view.call.exchange.intent is Intent.FORGED)
def open_to_a_made_up_token(view: View) -> Findings:
    response = view.call.exchange.response
    if response and was_let_in(response.status):
        yield Finding("", 401, response.status, "The service accepts a made-up token.", "status")


@advisory(when=lambda written: not written.call.standard.closed)
def misspelt_attribute(written: Payload) -> Findings:
    for extra in written.undeclared:
        for declared_name in extra.unused_names:
            if one_letter_off(declared_name, extra.name):
                message = "An undeclared attribute looks like a misspelt one."
                yield written.finding(extra.pointer, declared_name, extra.name, message)
                break


keep(__name__)

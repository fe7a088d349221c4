"""Weaknesses that no row forbids."""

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
    elif exchange.response.status >= 500 and exchange.response.status not in (501, 503):
        yield Finding(
            "", "a result, or a 4xx", exchange.response.status, f"The Seller failed on {kind} request.", "status"
        )


@advisory(when=lambda view: view.call.operation and not view.call.request_is_valid)
def invalid_request_handling(view: View) -> Findings:
    call, answer = view.call, view.call.exchange.answer
    # Reading JSON whatever its label does a Buyer no harm.
    if answer and answer.status < 300 and call.request.media_type in ("", "application/json"):
        shape = call.route.operation.request.shape if call.route.operation else None
        how = _how_invalid(shape, call.request.json) if shape else ""
        yield Finding("", "400 or 422", answer.status, f"The Seller accepted an invalid request{how}.", "status")


def _how_invalid(shape: Shape, body: Json) -> str:
    if any(read_only_attributes(shape, body)) or any(extra.name == "id" for extra in undeclared(shape, body)):
        return ": it sets an attribute that only the Seller may set"
    lacks = body is not ABSENT and any(each.kind == "required" for each in problems(shape, body, first_only=True))
    return ": it lacks a required attribute" * lacks


def was_let_in(status: int) -> bool:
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
        if near := next((name for name in extra.unused_names if one_letter_off(name, extra.name)), None):
            yield written.finding(extra.pointer, near, extra.name, "An undeclared attribute looks like a misspelt one.")


keep(__name__)

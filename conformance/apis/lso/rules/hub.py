"""Subscriptions and events."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.lso.rules.parties import BuyerRequest
from conformance.jsondata import ABSENT, JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Findings
from conformance.rules.registry import shared_rule

SUBSCRIBE = "POST /hub"
READ_SUBSCRIPTION = "GET /hub/{id}"
UNSUBSCRIBE = "DELETE /hub/{id}"


@dataclass
class Event(View):
    body: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        is_event = call.route.operation and call.route.operation.requester == "seller"
        return cls(call, call.request.json) if is_event and isinstance(call.request.json, dict) else None

    @property
    def payload(self) -> JsonObject:
        payload = self.body.get("event")
        return payload if isinstance(payload, dict) else {}


@shared_rule(
    when=lambda view: view.call.operation == UNSUBSCRIBE and view.call.answer and view.call.answer.status < 300,
)
def unsubscribing_gets_204(view: View) -> Findings:
    answer = view.call.answer
    if answer and answer.status != 204:
        yield Finding("", 204, answer.status, "Unsubscribing has the wrong status.", "status")
    # HTTP clients do not read the body of a 204, so only its declared length can show one.
    if answer and (answer.body or (answer.header("content-length") or "0").strip() != "0"):
        actual = (answer.body or b"").decode("utf-8", "replace") or f"Content-Length: {answer.header('content-length')}"
        yield Finding("", "no body", actual, "The answer to unsubscribing has a body.")


@shared_rule(when=lambda sent: sent.call.operation != SUBSCRIBE or sent.call.request.body is not None)
def a_subscription_has_a_callback(sent: BuyerRequest) -> Findings:
    body = sent.call.request.json
    if sent.call.operation != SUBSCRIBE:
        yield Exempt("The Buyer does not subscribe.")
    elif not (callback := body.get("callback", ABSENT) if isinstance(body, dict) else ABSENT):
        yield Finding("/callback", "a URL", callback, "The subscription has no callback.", in_request=True)


@dataclass
class Subscriptions(View):
    """A Buyer's request, and whether the id in its path is one that the Seller gave for a subscription."""

    role = "buyer"
    id_was_given: bool

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == SUBSCRIBE and isinstance(call.result, dict):
            call.memory.remember("subscription", str(call.result.get("id")))
        if call.operation != UNSUBSCRIBE:
            return cls(call, False)
        # An id from before the recording began is still the Seller's, if the Seller accepts it.
        given = call.memory.recall("subscription", call.route.resource_id) or (call.answer and call.answer.status < 300)
        return cls(call, bool(given)) if given or (call.answer and call.answer.status == 404) else None


@shared_rule()
def unsubscribing_uses_the_given_id(request: Subscriptions) -> Findings:
    if request.call.operation != UNSUBSCRIBE:
        yield Exempt("The Buyer does not unsubscribe.")
    elif not request.id_was_given:
        message = "The Buyer unsubscribes with an id that the Seller never gave."
        yield Finding("", "an id from POST /hub", request.call.route.resource_id, message, in_request=True)

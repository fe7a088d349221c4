"""Rules on subscribing and unsubscribing, and the view of an event."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.lso.rules.parties import BuyerRequest
from conformance.jsondata import JsonObject, value_at
from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Findings
from conformance.rules.registry import shared_rule

SUBSCRIBE = "POST /hub"
READ_SUBSCRIPTION = "GET /hub/{id}"
UNSUBSCRIBE = "DELETE /hub/{id}"


@dataclass
class Event(View):
    """An event that the Seller posted to a Buyer's listener."""

    body: JsonObject

    @classmethod
    def of(cls, call: Call) -> Self | None:
        operation = call.route.operation
        if operation and operation.requester == "seller" and isinstance(call.request.json, dict):
            return cls(call, call.request.json)
        return None

    @property
    def payload(self) -> JsonObject:
        """The object under `event`, which says what changed. Empty if there is none."""
        payload = self.body.get("event")
        return payload if isinstance(payload, dict) else {}


def _succeeded(call: Call) -> bool:
    return call.answer is not None and call.answer.status < 300


@shared_rule(when=lambda view: view.call.operation == UNSUBSCRIBE and _succeeded(view.call))
def unsubscribing_gets_204(view: View) -> Findings:
    answer = view.call.answer
    if answer is None:
        return
    if answer.status != 204:
        yield Finding("", 204, answer.status, f"Unsubscribing got {answer.status}, not 204.", "status")
    message = "The answer to unsubscribing has a body."
    declared_length = answer.header("content-length") or "0"
    if answer.body:
        yield Finding("", "no body", answer.body.decode("utf-8", "replace"), message)
    elif declared_length.strip() != "0":
        # HTTP clients do not read the body of a 204, so only its declared length can show one.
        yield Finding("", "no body", f"Content-Length: {declared_length}", message)


@shared_rule(when=lambda sent: sent.call.operation != SUBSCRIBE or sent.call.request.body is not None)
def a_subscription_has_a_callback(sent: BuyerRequest) -> Findings:
    if sent.call.operation != SUBSCRIBE:
        yield Exempt("The Buyer does not subscribe.")
        return
    callback = value_at(sent.call.request.json, "/callback")
    if not callback:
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
            return cls(call, id_was_given=False)
        # An id from before the recording began is still the Seller's, if the Seller accepts it.
        if call.memory.recall("subscription", call.route.resource_id) or _succeeded(call):
            return cls(call, id_was_given=True)
        if call.answer and call.answer.status == 404:
            return cls(call, id_was_given=False)
        # Any other failure does not show whether the Seller knows the id.
        return None


@shared_rule()
def unsubscribing_uses_the_given_id(request: Subscriptions) -> Findings:
    if request.call.operation != UNSUBSCRIBE:
        yield Exempt("The Buyer does not unsubscribe.")
    elif not request.id_was_given:
        message = "The Buyer unsubscribes with an id that the Seller never gave."
        yield Finding("", "an id from POST /hub", request.call.route.resource_id, message, in_request=True)

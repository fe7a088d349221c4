"""What events must keep, and what a Seller that defers must offer."""

from typing import Self

from conformance.apis.address_v8.rules.validations import POLL, FirstAnswer
from conformance.apis.lso.rules.hub import READ_SUBSCRIPTION, SUBSCRIBE, UNSUBSCRIBE, Event
from conformance.rules import Call, Finding, Findings, View, rule
from conformance.rules.shared import missing

NOTIFY = "POST /listener/geographicAddressValidationStateChangeEvent"


@rule("mplify121.1", "R54")
def an_event_has_id_and_state(event: Event) -> Findings:
    yield from missing([("/event", event.payload)], ["id", "state"], in_request=True)


@rule("mplify121.1", "UC7", proves=False)
def creation_is_not_an_event(event: Event) -> Findings:
    if event.payload.get("state") == "acknowledged":
        message = "An event reports a creation, which is no change of state."
        yield Finding("/event/state", "inProgress, ready or rejected", "acknowledged", message, in_request=True)


class HalfDeferring(View):
    """The exchange that completes a contradiction: the Seller defers, and says that it cannot poll or notify."""

    @classmethod
    def of(cls, call: Call) -> Self | None:
        first = call.view(FirstAnswer)
        refuses = (
            call.operation in (POLL, SUBSCRIBE, READ_SUBSCRIPTION, UNSUBSCRIBE)
            and call.answer
            and call.answer.status == 501
        )
        if not refuses and not (first and first.is_deferred):
            return None
        call.memory.flags.add("refuses" if refuses else "defers")
        return cls(call) if {"refuses", "defers"} <= call.memory.flags else None


@rule("mplify121.1", "R23", proves=False)
def a_seller_that_defers_offers_the_rest(view: HalfDeferring) -> Findings:
    actual = "a deferred answer, and a 501 to polling or subscribing"
    yield Finding("", "polling and subscriptions", actual, "The Seller defers without use cases 2 and 6.", "status")

"""Rules on events, and on what a Seller that defers must offer.

A rule with `proves=False` can fail its row, and is not evidence enough to pass it.
"""

from typing import Self

from conformance.apis.address_v8.rules.validations import POLL, FirstAnswer
from conformance.apis.lso.rules.hub import READ_SUBSCRIPTION, SUBSCRIBE, UNSUBSCRIBE, Event
from conformance.rules import Call, Finding, Findings, View, rule
from conformance.rules.shared import missing

NOTIFY = "POST /listener/geographicAddressValidationStateChangeEvent"

_NEEDED_FOR_DEFERRING = (POLL, SUBSCRIBE, READ_SUBSCRIPTION, UNSUBSCRIBE)


@rule("mplify121.1", "R54")
def an_event_has_id_and_state(event: Event) -> Findings:
    yield from missing([("/event", event.payload)], ["id", "state"], in_request=True)


@rule("mplify121.1", "UC7", proves=False)
def creation_is_not_an_event(event: Event) -> Findings:
    if event.payload.get("state") == "acknowledged":
        message = "An event reports the state `acknowledged`. A validation starts in it, so that is no change of state."
        yield Finding("/event/state", "inProgress, ready or rejected", "acknowledged", message, in_request=True)


class HalfDeferring(View):
    """An answer that shows a contradiction: the Seller has deferred a validation, and has refused to poll or notify.

    The view exists from the second of those two answers on, whichever comes first.
    """

    @classmethod
    def of(cls, call: Call) -> Self | None:
        flags = call.memory.flags
        first = call.view(FirstAnswer)
        if call.operation in _NEEDED_FOR_DEFERRING and call.answer and call.answer.status == 501:
            flags.add("refuses")
        elif first and first.is_deferred:
            flags.add("defers")
        else:
            return None
        return cls(call) if "refuses" in flags and "defers" in flags else None


@rule("mplify121.1", "R23", proves=False)
def a_seller_that_defers_offers_the_rest(view: HalfDeferring) -> Findings:
    actual = "a deferred answer, and a 501 to polling or subscribing"
    message = "The Seller defers validations, but answers 501 to polling (use case 2) or subscriptions (use case 6)."
    yield Finding("", "polling and subscriptions", actual, message, "status")

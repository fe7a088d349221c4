"""Rules on a single event about a qualification: where it goes, which item it names, and whether it may be sent."""

from conformance.apis.lso.rules.hub import Event
from conformance.apis.products.events import unknown_item, wrong_path
from conformance.apis.products.views import History
from conformance.apis.qualification.names import NAMES
from conformance.rules import Finding, Findings, rule

LISTENERS = {
    "sonata": "/mefApi/sonata/productOfferingQualificationNotification/v7",
    "cantata": "/mefApi/cantata/productOfferingQualificationNotification/v1",
}


@rule("mef87", "UC9", when=lambda event: event.body.get("eventType") in NAMES.events, proves=False)
def an_event_goes_to_the_path_of_its_type(event: Event) -> Findings:
    yield from wrong_path(event, LISTENERS)


@rule("mef87", "UC9", when=lambda event: NAMES.item_in_event in event.payload, proves=False)
def an_event_names_an_item_of_its_qualification(event: Event) -> Findings:
    yield from unknown_item(event, NAMES)


@rule(
    "mef87",
    "R46",
    when=lambda event: event.body.get("eventType") in (NAMES.state_event, NAMES.item_event),
    proves=False,
)
def an_immediate_answer_has_no_change_to_notify(event: Event) -> Findings:
    if History.of(event.call, event.payload.get("id")).was_deferred is False:
        message = "A change of state is notified for a qualification that was answered at once."
        yield Finding("/eventType", "no such event", event.body["eventType"], message, in_request=True)

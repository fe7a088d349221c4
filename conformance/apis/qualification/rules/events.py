"""What one event must keep, against what is known of its qualification."""

from conformance.apis.lso.rules.hub import Event
from conformance.apis.products.views import History
from conformance.apis.qualification.names import NAMES
from conformance.rules import Finding, Findings, rule

LISTENERS = {
    "sonata": "/mefApi/sonata/productOfferingQualificationNotification/v7",
    "cantata": "/mefApi/cantata/productOfferingQualificationNotification/v1",
}


@rule("mef87", "UC9", when=lambda event: event.body.get("eventType") in NAMES.events, proves=False)
def an_event_goes_to_the_path_of_its_type(event: Event) -> Findings:
    paths = tuple(f"{base}/listener/{event.body['eventType']}" for base in LISTENERS.values())
    if not (path := event.call.request.parts.path).endswith(paths):
        expected = f"the callback, then {paths['/cantata/' in path]}"
        yield Finding("", expected, path, "An event went to another path than its type's.", in_request=True)


@rule("mef87", "UC9", when=lambda event: NAMES.item_in_event in event.payload, proves=False)
def an_event_names_an_item_of_its_qualification(event: Event) -> Findings:
    named = event.payload[NAMES.item_in_event]
    ids = [item.get("id") for _, item in NAMES.items_in(History.of(event.call, event.payload.get("id")).sent)]
    if ids and named not in ids:
        message = "An event names an item that its qualification does not have."
        yield Finding(f"/event/{NAMES.item_in_event}", f"one of {ids}", named, message, in_request=True)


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

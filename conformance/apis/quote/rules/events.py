"""Rules on a single event about a quote: where it goes, and which item it names."""

from conformance.apis.lso.rules.hub import SUBSCRIBE, Event
from conformance.apis.products.events import unknown_item, wrong_path
from conformance.apis.quote.names import NAMES
from conformance.jsondata import ABSENT
from conformance.rules import Finding, Findings, View, rule, shown

LISTENERS = {"sonata": "/mefApi/sonata/quoteNotification/v8", "cantata": "/mefApi/cantata/quoteNotification/v2"}


@rule("mef115", "UC7", when=lambda event: event.body.get("eventType") in NAMES.events, proves=False)
def an_event_goes_to_the_path_of_its_type(event: Event) -> Findings:
    yield from wrong_path(event, LISTENERS)


@rule("mef115", "R57", when=lambda event: event.body.get("eventType") == NAMES.item_event)
def an_items_event_names_the_item(event: Event) -> Findings:
    item_id = event.payload.get(NAMES.item_in_event, ABSENT)
    if item_id:
        yield from unknown_item(event, NAMES)
    else:
        message = f"A {NAMES.item_event} has no `{NAMES.item_in_event}`."
        yield Finding(f"/event/{NAMES.item_in_event}", "the item's id", item_id, message, in_request=True)


@shown("mef115", "O3")
def a_subscription_is_taken(view: View) -> bool:
    return view.call.operation == SUBSCRIBE and isinstance(view.call.result, dict)


@shown("mef115", "O4")
def an_event_is_sent(event: Event) -> bool:
    return event.body.get("eventType") in NAMES.events

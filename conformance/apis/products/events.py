"""Checks of a single event, which the rules of Qualification and Quote share."""

from conformance.apis.lso.rules.hub import Event
from conformance.apis.products.names import Names
from conformance.apis.products.views import History
from conformance.rules import Finding, Findings


def wrong_path(event: Event, listeners: dict[str, str]) -> Findings:
    """A finding if the event did not go to its type's listener. `listeners` has Sonata's base path, then Cantata's."""
    right_paths = [f"{base_path}/listener/{event.body['eventType']}" for base_path in listeners.values()]
    path = event.call.request.parts.path
    if path.endswith(tuple(right_paths)):
        return
    right_path = right_paths[1] if "/cantata/" in path else right_paths[0]
    message = "An event did not go to the listener path of its `eventType`."
    yield Finding("", f"the callback, then {right_path}", path, message, in_request=True)


def unknown_item(event: Event, names: Names) -> Findings:
    """A finding if the event names an item that was not in the request, where that request was seen."""
    named_item = event.payload[names.item_in_event]
    request = History.of(event.call, event.payload.get("id")).sent
    item_ids = [item.get("id") for _, item in names.items_in(request)]
    if item_ids and named_item not in item_ids:
        message = f"An event names an item that its {names.noun} does not have."
        yield Finding(f"/event/{names.item_in_event}", f"one of {item_ids}", named_item, message, in_request=True)

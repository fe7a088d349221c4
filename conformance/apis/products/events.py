"""What one event must keep, in every API whose events are about items."""

from conformance.apis.lso.rules.hub import Event
from conformance.apis.products.names import Names
from conformance.apis.products.views import History
from conformance.rules import Finding, Findings


def wrong_path(event: Event, listeners: dict[str, str]) -> Findings:
    """`listeners` has Sonata's base path, and then Cantata's."""
    paths = tuple(f"{base}/listener/{event.body['eventType']}" for base in listeners.values())
    if not (path := event.call.request.parts.path).endswith(paths):
        expected = f"the callback, then {paths['/cantata/' in path]}"
        yield Finding("", expected, path, "An event went to another path than its type's.", in_request=True)


def unknown_item(event: Event, names: Names) -> Findings:
    named = event.payload[names.item_in_event]
    ids = [item.get("id") for _, item in names.items_in(History.of(event.call, event.payload.get("id")).sent)]
    if ids and named not in ids:
        message = f"An event names an item that its {names.noun} does not have."
        yield Finding(f"/event/{names.item_in_event}", f"one of {ids}", named, message, in_request=True)

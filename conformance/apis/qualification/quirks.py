"""Quirks of Product Offering Qualification."""

from collections.abc import Callable
from datetime import UTC, datetime

from conformance.apis.lso.quirks import add_messages
from conformance.apis.products.names import CONTACTS
from conformance.apis.products.seller.list_quirks import add_list_quirks
from conformance.apis.qualification.names import (
    ABANDONED,
    COLOUR,
    GUARANTEE,
    INTERVAL,
    NAMES,
    PROPOSALS,
    READY,
    TERMINATED,
)
from conformance.jsondata import JsonObject
from conformance.seller.api import Visit
from conformance.seller.quirks.table import (
    UNTESTED,
    Edit,
    Table,
    change,
    drop,
    error,
    every,
    has,
    put,
    reply,
    status,
    when,
)

table = Table("mef87")
fault, variation = table.fault, table.variation

CREATED, RETRIEVED, LISTED = "POST /product.* 201", r"GET .*\{id\} 200", "GET .*Qualification 200"
ANSWERED = f"{CREATED}|{RETRIEVED}"
ITEMS = f"/{NAMES.items}"
ITEM, SECOND = f"{ITEMS}/*", f"{ITEMS}/1"
CONFIGURED, PROPOSED = f"{ITEM}/product/productConfiguration", f"{ITEM}/{PROPOSALS}/*/alternateProduct"
_WAIT = 0.3
"""Seconds. The built-in Seller is quick, so a fault that withholds something need not be waited for long."""


def _items_with(name: str, value: str, change_item: Callable[[JsonObject], object]) -> Edit:
    """Change each item whose attribute `name` has this value."""

    def edit(visit: Visit) -> None:
        for _, item in NAMES.items_in(visit.body):
            if item.get(name) == value:
                change_item(item)

    return edit


def _flatten_proposals(visit: Visit) -> None:
    for _, item in NAMES.items_in(visit.body):
        for proposal in item.get(PROPOSALS, ()):
            proposal["alternateProduct"] |= proposal["alternateProduct"].pop("productConfiguration")


def _fault_in_answers(name: str, rows: str, summary: str, edit: Edit, on: str = ANSWERED) -> None:
    """By default, in the answer to a create and in every retrieval."""
    fault(name, rows, summary, edit, on)


def _without_logs(*edits: Edit) -> Edit:
    """The state logs are dropped too, or they would contradict a changed state."""
    return every(drop("/stateChange", f"{ITEM}/stateChange"), *edits)


_DEFERRED = has(f"/{NAMES.instant}", False)
_WAITING = has("/state", "acknowledged")
_PROPOSAL = {
    "id": "other",
    INTERVAL: {"amount": 1, "units": "calendarDays"},
    "alternateProduct": {"productOffering": {"id": "other"}, "productConfiguration": {"@type": "urn:example:other"}},
}

add_messages(table, payload="R14", unknown_id="UC8", retrieval="UC8")
table.also_breaks("framework-404", "R7")
table.also_breaks("framework-400", "R7")
_fault_in_answers("item-without-state", "R7 R14 R48 R49", "A second item has no state.", drop(f"{SECOND}/state"))
_fault_in_answers("created-200", "R14", "A create gets 200.", status(200), CREATED)
_fault_in_answers(
    "interval-in-days", "R14", "An interval's units are days, as in the guide.", put(f"{ITEM}/{INTERVAL}/units", "days")
)
fault(
    "listed-date-time",
    "R14",
    "A list has a date-time for a date.",
    change(f"/*/{NAMES.due_date}", "{}T00:00:00Z".format),
    LISTED,
)
fault("event-time-in-words", "R14", "An event's time is no date-time.")

ECHO = "R8 R23"
_fault_in_answers("echo-drops-false", ECHO, "A false in a configuration is dropped.", drop(f"{CONFIGURED}/isProtected"))
_fault_in_answers(
    "echo-sorts-configuration", ECHO, "A list in a configuration is sorted.", change(f"{CONFIGURED}/vlanIds", sorted)
)
_fault_in_answers(
    "retrieval-drops-links",
    ECHO,
    "A retrieval loses the items' relationships.",
    drop(f"{ITEM}/{NAMES.item_links}"),
    RETRIEVED,
)
_fault_in_answers(
    "echo-drops-postal-unit",
    ECHO,
    "An item's second contact loses its sub-units.",
    drop(f"{ITEM}/{CONTACTS}/1/postalAddress/geographicSubAddress/subUnit"),
)
_fault_in_answers(
    "deferred-echo-trimmed",
    ECHO,
    "A deferred one loses its contacts' padding.",
    when(_DEFERRED, change(f"/{CONTACTS}/*/organization", str.strip)),
    RETRIEVED,
)
_fault_in_answers("echo-cut-at-255", ECHO, "A long projectId is cut.", change("/projectId", lambda text: text[:255]))
_fault_in_answers(
    "echo-loses-offset",
    ECHO,
    "The date's offset is replaced by Z.",
    change(f"/{NAMES.due_date}", lambda text: f"{text[:19]}Z"),
)
_fault_in_answers(
    "one-contact-a-role",
    ECHO,
    "Only the last contact of a role is kept.",
    change(f"/{CONTACTS}", lambda contacts: list({contact["role"]: contact for contact in contacts}.values())),
)

_fault_in_answers(
    "second-item-without-colour", "R9 R28", "A second item has no confidence.", drop(f"{SECOND}/{COLOUR}")
)
_fault_in_answers(
    "yellow-without-interval",
    "R10 R29",
    "A yellow item has no interval.",
    _items_with(COLOUR, "yellow", lambda item: item.pop(INTERVAL)),
)
_fault_in_answers(
    "proposal-flattened", "R11 R7 R14", "A proposal's attributes stand beside its offering.", _flatten_proposals
)
_fault_in_answers(
    "proposal-untyped",
    "R12 R7 R14",
    "A proposed configuration has no type.",
    drop(f"{PROPOSED}/productConfiguration/@type"),
)
_fault_in_answers(
    "proposal-breaks-its-schema",
    "R13",
    "A proposal has units that its schema lacks.",
    put(f"{PROPOSED}/productConfiguration/bandwidth/units", "Mbps"),
)
fault("defers-instant-requests", "R24", "The Seller defers although an instant answer was asked for.")
_fault_in_answers(
    "retrieval-without-seller-contact",
    "R25 R26",
    "A retrieval lacks the Seller's contact.",
    change(f"/{CONTACTS}", lambda contacts: contacts[:-1]),
    RETRIEVED,
)
_fault_in_answers(
    "first-item-only", "R27 R49", "Only the first item is answered.", change(ITEMS, lambda items: items[:1])
)
_fault_in_answers(
    "abandoned-with-colour",
    "R30",
    "An abandoned item is red.",
    _items_with("state", ABANDONED, lambda item: item.update({COLOUR: "red"})),
)
_fault_in_answers(
    "terminated-without-error",
    "R31",
    "A terminated item has an empty list of errors.",
    change(f"{ITEM}/terminationError", lambda errors: []),
)
_fault_in_answers(
    "ready-beside-a-terminated-item",
    "R48 UC7",
    "The first item alone decides the state.",
    when(has(f"{ITEMS}/0/state", READY), _without_logs(put("/state", READY))),
)
_fault_in_answers(
    "terminated-with-no-such-item",
    "R49",
    "The items of a terminated one are all abandoned.",
    _without_logs(_items_with("state", TERMINATED, lambda item: item.update(state=ABANDONED))),
)
_fault_in_answers(
    "in-progress-before-its-items",
    "R50",
    "It is in progress while its items wait.",
    when(_WAITING, _without_logs(put("/state", "inProgress"))),
)

fault(
    "deferrable-requests-refused",
    "UC6",
    "A request that allows deferring is refused.",
    when(_DEFERRED, error(422, "otherIssue")),
    CREATED,
)
_fault_in_answers(
    "deferred-never-red",
    "UC6",
    "Red turns yellow when deferred.",
    when(
        _DEFERRED,
        _items_with(COLOUR, "red", lambda item: item.update({COLOUR: "yellow", INTERVAL: _PROPOSAL[INTERVAL]})),
    ),
)
_fault_in_answers(
    "proposes-unasked",
    "UC6",
    "A red item always has proposals.",
    _items_with(COLOUR, "red", lambda item: item.setdefault(PROPOSALS, [_PROPOSAL])),
)
_fault_in_answers(
    "colour-before-the-end",
    "UC6",
    "An item in progress has a colour.",
    _items_with("state", "inProgress", lambda item: item.update({COLOUR: "red"})),
)
_fault_in_answers("log-lags", "UC6", "A log keeps only its first state.", change("/stateChange", lambda log: log[:1]))
_fault_in_answers("one-id-for-all", "UC6 R45 UC7 UC8", "Every qualification gets one id.", put("/id", "poq-1"), CREATED)
fault(
    "immediate-not-kept",
    "UC8",
    "An immediate answer cannot be retrieved.",
    when(has(f"/{NAMES.instant}", True), error(404, "notFound")),
    RETRIEVED,
)
_fault_in_answers(
    "retrieval-reopens",
    "UC8 UC6",
    "A ready one is retrieved as acknowledged.",
    when(has(f"/{NAMES.instant}", True), _without_logs(put("/state", "acknowledged"))),
    RETRIEVED,
)
_fault_in_answers(
    "retrieval-changes-colour",
    "UC8",
    "Yellow is retrieved as green.",
    _items_with(COLOUR, "yellow", lambda item: item.update({COLOUR: "green"})),
    RETRIEVED,
)
fault("never-finishes", UNTESTED, "A deferred qualification stays in progress.", deferredTimeout=_WAIT)

add_list_quirks(table, NAMES.listing, use_case="UC7", cut="R47")
fault(
    "two-filters-find-nothing",
    "UC7",
    "state beside projectId finds nothing.",
    when(lambda visit: {"state", "projectId"} <= visit.query.keys(), reply(200, [])),
    LISTED,
)
fault("empty-list-404", "UC7", "A list with no match gets 404.", when(has("", []), error(404, "notFound")), LISTED)
fault(
    "listed-state-is-stale",
    "UC7",
    "A list shows every state as acknowledged.",
    when(lambda visit: "state" not in visit.query, put("/*/state", "acknowledged")),
    LISTED,
)

fault("events-without-parties", "R6", "Events lack the subscription's buyerId.", buyerId="buyer-7")
fault("notifies-after-unsubscribing", "R44", "A removed subscription still gets events.")
fault("selective-outlives-removal", "R44", "A removed subscription still gets events if it had a query.")
fault("query-ignored", "R44 R53", "Every subscription gets every event.")
fault("query-refused", "R53", "A subscription with a query is refused.")
fault("query-first-type-only", "R53", "Only the first type of a query counts.", notificationTimeout=_WAIT)
fault("no-create-event-at-once", "R45", "An immediate answer is not notified.", notificationTimeout=_WAIT)
fault("no-item-events", "R46", "Items' changes are not notified.", notificationTimeout=_WAIT)
fault("silent-when-terminated", "R46", "Only the change to ready is notified.", notificationTimeout=_WAIT)
fault("notifies-of-immediate-answers", "R46", "An immediate answer sends a change of state too.")
fault("hub-refused-with-404", "UC5", "There is no /hub.", error(404, "notFound"), "/hub")
fault("subscription-loses-query", "UC5", "A subscription comes back without its query.", drop("/query"), "POST /hub")
fault("unsubscribe-200", "UC5 R14", "Unsubscribing gets 200 and a body.", reply(200, {}), "DELETE .* 204")
fault("other-listener-path", "UC9", "Events go to another path under the callback.")
fault("event-of-unknown-item", "UC9", "An event numbers its item by itself.")
fault("item-id-as-event-id", "UC9 R46", "An item's event has the item's id as its own.", notificationTimeout=_WAIT)

variation("never-defers", "Every answer is immediate.", deferred=False)
variation("no-notifications", "The hub gets 501.")
variation("events-delivered-twice", "Each event is delivered twice.", sellerId="seller-2")
variation("events-without-item-id", "An item's event does not say which.")
variation(
    "bare-acknowledgement",
    "The first deferred answer has only what the contract requires.",
    when(
        _WAITING,
        every(
            drop("/projectId", "/externalId", f"{ITEM}/product/place"),
            change(f"/{CONTACTS}", lambda contacts: contacts[:-1]),
        ),
    ),
    CREATED,
)
variation(
    "own-order-and-notation",
    "Items and contacts are reversed, dates are in UTC, and nothing optional is added.",
    _without_logs(
        *(change(name, lambda entries: entries[::-1]) for name in (ITEMS, f"/{CONTACTS}", f"{ITEM}/{CONTACTS}")),
        change(
            f"/{NAMES.due_date}", lambda text: datetime.fromisoformat(text).astimezone(UTC).isoformat("T", "seconds")
        ),
        drop(f"{ITEM}/{GUARANTEE}", "/effectiveQualificationDate"),
        when(has("/provideAlternative", False), drop("/provideAlternative")),
    ),
    ANSWERED,
)
variation("lists-without-run-id", "A list entry has no externalId.", drop("/*/externalId"), LISTED)

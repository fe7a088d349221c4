"""Quirks of Quote."""

from conformance.apis.products.names import CONTACTS
from conformance.apis.quote.names import (
    ACKNOWLEDGED,
    ALTERNATE,
    ASKED_INTERVAL,
    ASKED_LEVEL,
    BUDGETARY,
    CANCELLED,
    CHECK,
    DECLINED,
    DRAFT,
    EFFECTIVE,
    ERRORS,
    EXPECTED,
    FIRM,
    LEVEL,
    NAMES,
    ORDERABLE,
    PRICE,
    TERM,
    UNABLE,
)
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
    when,
)

table = Table("mef115")
fault, weakness, variation = table.fault, table.weakness, table.variation

CREATED, RETRIEVED, LISTED = "POST /quote 201", r"GET /quote/\{id\} 200", "GET /quote 200"
ITEMS = f"/{NAMES.items}"
ITEM, SECOND = f"{ITEMS}/*", f"{ITEMS}/1"
CONFIGURED = f"{ITEM}/product/productConfiguration"
_WAIT = 0.3
"""Seconds. The built-in Seller is quick, so a fault that withholds something need not be waited for long."""

_DEFERRED = has(f"/{NAMES.instant}", False)
_FIRM = has(f"/{ASKED_LEVEL}", FIRM)
_BUDGETARY = has(f"/{ASKED_LEVEL}", BUDGETARY)


def _fault_in_answers(name: str, rows: str, summary: str, edit: Edit, on: str = f"{CREATED}|{RETRIEVED}") -> None:
    """By default, in the answer to a create and in every retrieval."""
    fault(name, rows, summary, edit, on)


def _in_state(state: str, *edits: Edit) -> Edit:
    return when(has("/state", state), every(*edits))


def _drop_addresses_without_postcode(visit: Visit) -> None:
    for contact in visit.body.get(CONTACTS, ()):
        if "postalAddress" in contact and "postcode" not in contact["postalAddress"]:
            del contact["postalAddress"]


def _flatten_configurations(visit: Visit) -> None:
    for _, item in NAMES.items_in(visit.body):
        item["product"] |= item["product"].pop("productConfiguration", {})


_fault_in_answers(
    "configuration-flattened",
    "R6 R13 R26",
    "A product's attributes stand beside its offering.",
    _flatten_configurations,
    RETRIEVED,
)
_fault_in_answers(
    "configuration-untyped", "R7 R11 R9 R13 R26", "A configuration loses its type.", drop(f"{CONFIGURED}/@type")
)
_fault_in_answers(
    "adds-a-wrong-vlan",
    "R8 R13 R26",
    "A configuration gets a VLAN that its schema forbids.",
    put(f"{CONFIGURED}/vlanIds", [0]),
)
_fault_in_answers(
    "term-as-an-object",
    "R9",
    "The term is not in a list, as in the guide.",
    change(f"{ITEM}/{TERM}", lambda terms: terms[0]),
)
_fault_in_answers(
    "deferred-notes-lost",
    "R13 R26",
    "A deferred quote loses its second item's notes.",
    when(_DEFERRED, drop(f"{SECOND}/note")),
    RETRIEVED,
)
_fault_in_answers(
    "business-days-made-calendar-days",
    "R13 R26",
    "A requested interval in business days comes back in calendar days.",
    change(f"{ITEM}/{ASKED_INTERVAL}/units", lambda units: "calendarDays" if units == "businessDays" else units),
)
_fault_in_answers(
    "address-without-postcode-dropped",
    "R13 R26",
    "A contact's postal address is left out when it has no postcode.",
    _drop_addresses_without_postcode,
)
_fault_in_answers("deal-dropped", "R13 R26", "An item's dealReference is left out.", drop("/quoteItem/0/dealReference"))
fault(
    "instant-firm-refused",
    "R14 UC1",
    "An instant request for a firm quote is refused.",
    when(lambda visit: _FIRM(visit) and not _DEFERRED(visit), error(422, "otherIssue")),
    CREATED,
)
_fault_in_answers(
    "bare-unpriced-quote",
    "R27 R28 R29 R31 R9 R11",
    "A quote with no price has no id, state or date.",
    _in_state(UNABLE, drop("/id", "/state", "/quoteDate", f"{ITEM}/state")),
    CREATED,
)
_fault_in_answers(
    "cancelled-without-contact",
    "R30 R61 R51",
    "A cancelled quote lacks the Seller's contact.",
    _in_state(CANCELLED, change(f"/{CONTACTS}", lambda contacts: contacts[:-1])),
)
_fault_in_answers(
    "budgetary-without-term", "R32", "A budgetary price has no term.", when(_BUDGETARY, drop(f"{ITEM}/{TERM}")), CREATED
)
_fault_in_answers(
    "levels-swapped",
    "R33 R34 UC2",
    "Each level is priced as the other.",
    change(f"/{LEVEL}", lambda level: FIRM if level == BUDGETARY else BUDGETARY),
)
_fault_in_answers(
    "check-of-no-item",
    "R35",
    "No item is ever marked for a feasibility check.",
    change(f"{ITEM}/{CHECK}", lambda _: False),
)
_fault_in_answers(
    "history-lacks-the-decline",
    "R36",
    "A decline is not entered in the history.",
    _in_state(DECLINED, change("/stateChange", lambda log: log[:-1])),
)
_fault_in_answers(
    "roll-without-interval", "R37", "A rolling term has no interval.", drop(f"{ITEM}/{TERM}/*/rollInterval")
)
_fault_in_answers(
    "every-term-has-an-interval",
    "R38",
    "A term that renews has a roll interval.",
    put(f"{ITEM}/{TERM}/*/rollInterval", {"amount": 1, "units": "calendarMonths"}),
)
_fault_in_answers(
    "never-an-alternate",
    "R41",
    "An item is orderable whatever its term.",
    change(f"{ITEM}/state", lambda state: ORDERABLE if state == ALTERNATE else state),
)
fault("listed-without-level", "R50", "A list entry has no level.", drop(f"/*/{LEVEL}"), LISTED)
_fault_in_answers(
    "draft-without-price", "R51", "A drafted item has no price.", _in_state(DRAFT, drop(f"{ITEM}/{PRICE}"))
)
_fault_in_answers(
    "orderable-beside-an-alternate",
    "R52 R54",
    "An orderable quote's second item is an alternate.",
    _in_state(ORDERABLE, put(f"{SECOND}/state", ALTERNATE)),
)
_fault_in_answers(
    "first-item-only", "R60 R51 D1", "Only the first item is answered.", change(ITEMS, lambda items: items[:1])
)
_fault_in_answers(
    "unpriced-without-error", "D1", "A quote with no price does not say why.", drop(f"{ITEM}/{ERRORS}"), CREATED
)
_fault_in_answers(
    "usage-without-unit", "UC1", "A usage-based price has no unit.", drop(f"{ITEM}/{PRICE}/*/unitOfMeasure")
)
fault("unknown-id-400", "UC3", "An unknown id gets 400.", error(400, "invalidQuery"), "GET /quote/.* 404")
fault(
    "no-match-by-date-404",
    "UC2",
    "A list that finds nothing gets 404, if it is filtered by a date.",
    when(lambda visit: visit.body == [] and "quoteDate.lt" in visit.query, error(404, "notFound")),
    LISTED,
)
fault("upper-bound-ignored", "UC2", "The .lt filters have no effect.")
fault("silent-cut", "R58", "A page is cut after two entries, and no header says so.")

fault("cancel-refused", "R53", "Every cancel is refused.")
fault("cancel-does-not-stop-the-work", "R53", "A cancel gets 200, and the quote is priced all the same.")
fault("cancel-in-any-state", "UC4 UC1", "A completed quote can be cancelled.")
fault("decline-has-no-effect", "R54", "A decline gets 200, and the quote stays approved.", notificationTimeout=_WAIT)
fault("decline-in-any-state", "UC5 R51 UC1", "A quote that is not approved can be declined.")
weakness(
    "wrong-state-gets-200",
    "A cancel or decline that changes nothing gets 200.",
    reply(200, lambda visit: visit.sent),
    "Quote 422",
    advisory="in the wrong state gets a success, and changes nothing",
)
fault("never-finishes", UNTESTED, "A deferred quote stays in progress.", deferredTimeout=_WAIT)

fault("events-without-parties", "R5", "Events lack the subscription's buyerId.", buyerId="buyer-7")
fault("query-first-type-only", "R55", "Only the first type of a query counts.", notificationTimeout=_WAIT)
fault("no-events", "R56 CR1 CR2 CR3 CR4", "Subscriptions are taken, and no event is sent.", notificationTimeout=_WAIT)
fault("events-without-item-id", "R57", "An item's event does not say which.")
fault(
    "immediate-decline-not-notified",
    "CR3",
    "The decline of an immediate quote is not notified.",
    notificationTimeout=_WAIT,
)
fault(
    "second-item-not-notified", "CR4 CR1 CR2", "Only the first item's changes are notified.", notificationTimeout=_WAIT
)
fault("cancel-not-notified", "CR4 CR1 CR2", "A cancel is notified for the items alone.", notificationTimeout=_WAIT)
fault("notifies-after-unsubscribing", "CR5", "A removed subscription still gets events.")
fault("selective-outlives-removal", "CR5", "A removed subscription still gets events if it had a query.")
fault("unknown-subscription-bare-404", "R9 R11", "The hub's 404 has no code.", drop("/code"), "DELETE .* 404")
fault(
    "bare-refusal-without-reason",
    "R9",
    "A cancel with no reason, in the wrong state, gets a 422 that is not a list.",
    when(lambda visit: "reason" not in visit.sent, reply(422, {"code": "otherIssue", "reason": "Too late."})),
    "POST /cancelQuote 422",
)
fault("unsubscribe-200", "UC6 R9", "Unsubscribing gets 200 and a body.", reply(200, {}), "DELETE .* 204")
fault("other-listener-path", "UC7", "Events go to another path under the callback.")

variation("never-defers", "Every answer is immediate.", deferred=False)
variation("no-notifications", "Every answer is immediate, and the hub gets 501.", deferred=False)
variation("always-defers", "Instant requests are deferred too.")
variation("never-prices-at-once", "An instant request always ends unableToProvide.")
variation("declines-at-the-guides-path", "Only /declineQuote declines.", sellerId="seller-2")
variation("wins-the-first-race", "A quote is priced just as the first cancel arrives.")
variation(
    "own-habits",
    "A shorter term makes an alternate, lists are reversed, and what is optional in a state is left out.",
    every(
        *(change(name, lambda entries: entries[::-1]) for name in (ITEMS, f"/{CONTACTS}", "/note", "/stateChange")),
        when(lambda visit: not _DEFERRED(visit), drop(f"/{NAMES.due_date}")),
        _in_state(ACKNOWLEDGED, drop("/stateChange", f"/{EXPECTED}")),
        _in_state(CANCELLED, drop("/stateChange")),
        _in_state(DECLINED, drop("/validFor", f"/{EFFECTIVE}")),
    ),
    f"{CREATED}|{RETRIEVED}",
)

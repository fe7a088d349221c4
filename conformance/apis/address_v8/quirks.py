"""Quirks of Address v8."""

from conformance.apis.lso.quirks import add_common
from conformance.apis.places.quirks import echo_text, repeat_best_match
from conformance.seller.api import Visit
from conformance.seller.quirks.table import UNTESTED, Table, change, drop, error, every, has, put, reply, status, when

table = Table("mplify121.1")
fault, variation = table.fault, table.variation

IMMEDIATE, DEFERRED = "POST .*Validation 200", "POST .*Validation 201"
POLLED, RETRIEVED = "GET .*Validation/.* 200", "GET .*Address/.* 200"
_BEST_NAME, _ALTERNATES_NAME = "bestMatchGeographicAddress", "alternateGeographicAddress"
BEST, ALTERNATES = f"/{_BEST_NAME}", f"/{_ALTERNATES_NAME}"
FIELDED, FORMATTED = "/**/fieldedAddressRepresentation/*", "/**/formattedAddressRepresentation/*"
POINT, LABEL = "/**/geographicPointRepresentation/*", "/**/labelRepresentation/*"
_KINDS = (
    "fieldedAddressRepresentation",
    "formattedAddressRepresentation",
    "geographicPointRepresentation",
    "labelRepresentation",
)
_WAIT = 1
"""Seconds. The built-in Seller is quick, so a fault that withholds something need not be waited for long."""


def _no_match(visit: Visit) -> object:
    return visit.sent | {"state": "ready", _ALTERNATES_NAME: []}


def _is_empty(visit: Visit) -> bool:
    return _BEST_NAME not in visit.body and not visit.body[_ALTERNATES_NAME]


def _repeat_best_match_under_another_id(visit: Visit) -> None:
    if _BEST_NAME in visit.body:
        visit.body[_ALTERNATES_NAME].append(visit.body[_BEST_NAME] | {"id": "cork-harbour-7"})


add_common(table, payload="R18", too_many="R38", unknown_id="R43", retrieval="UC3")
table.also_breaks("framework-404", "R3 R19")
table.also_breaks("framework-400", "R3 R19")
table.also_breaks("server-error", "R21 R23 R36 R40 R42 UC1 UC6")
fault(
    "no-alternates-list",
    "R3 R18 R36",
    "An empty list of alternates is left out, as v7 allows.",
    when(has(ALTERNATES, []), drop(ALTERNATES)),
    IMMEDIATE,
)
fault("unassigned-language", "R4", "The language is xx.", put(f"{FORMATTED}/language", "xx"))
fault("agreed-attribute-missing", "R5", "Fielded representations lack the agreed city.", drop(f"{FIELDED}/city"))
fault(
    "last-suffix-alone",
    "R6",
    "streetNrLastSuffix comes without streetNrLast.",
    put(f"{FIELDED}/streetNrLastSuffix", "B"),
)
fault("unassigned-country", "R9", "The country code is UK.", put(f"{FIELDED}/countryCode", "UK"))
fault(
    "formatted-without-text",
    "R10 R3 R18",
    "A formatted representation lacks its text.",
    drop(f"{FORMATTED}/formattedAddress"),
)
fault(
    "formatted-without-language",
    "R11",
    "A formatted representation lacks the agreed language.",
    drop(f"{FORMATTED}/language"),
)
fault("label-without-authority", "R12 R3 R18", "A label lacks its authority.", drop(f"{LABEL}/administrativeAuthority"))
fault(
    "label-without-language", "R13", "Labels lack a language, although one was agreed.", agreed={"labelLanguage": True}
)
fault("point-without-longitude", "R14 R3 R18", "A point lacks its longitude.", drop(f"{POINT}/longitude"))
fault("unagreed-spatial-ref", "R15", "Points use another spatialRef.", put(f"{POINT}/spatialRef", "ED50"))
fault("unagreed-accuracy", "R16", "Points have six decimals, although four were agreed.", agreed={"decimals": 4})
fault(
    "point-without-elevation", "R17", "Points lack an elevation, although one was agreed.", agreed={"elevation": True}
)
fault(
    "flags-as-booleans",
    "R18",
    "hasPublicSite is a boolean, as in v7.",
    change("/**/hasPublicSite", lambda value: value == "true"),
)
fault(
    "extra-attribute",
    "R19",
    "A validation keeps v7's validationResult.",
    put("/validationResult", "success"),
    IMMEDIATE,
)
fault(
    "deferrable-requests-refused",
    "R21 R36 UC1",
    "A request that allows deferring is refused.",
    error(422, "otherIssue"),
    DEFERRED,
)
fault(
    "id-shared-by-alternates",
    "R22 R37 R44 UC3",
    "All alternates have one id.",
    put(f"{ALTERNATES}/*/id", "cork-mill-12-1"),
)
fault(
    "retrieval-of-a-neighbour",
    "R22 R44 UC3",
    "A retrieval has the right id and another number.",
    put(f"{FIELDED}/streetNr", "77"),
    RETRIEVED,
)
fault(
    "defers-without-hub",
    "R23 UC6",
    "The Seller defers, and subscribing gets 501.",
    error(501, "notImplemented"),
    "/hub",
)
fault("defers-instant-requests", "R27", "The Seller defers although an instant answer was asked for.")
fault("no-state", "R28 R32 R3 R18 R33", "An immediate answer has no state.", drop("/state"), IMMEDIATE)
fault("immediate-201", "R29", "An immediate answer gets 201.", status(201), IMMEDIATE)
fault("deferred-200", "R30", "A deferred answer gets 200.", status(200), DEFERRED)
fault("echo-trimmed", "R31 R41", "The echo loses its padding.", echo_text(str.strip))
fault(
    "echo-drops-po-box",
    "R31 R41",
    "The echo loses poBox.",
    drop("/submittedGeographicAddress/fieldedAddressRepresentation/*/poBox"),
)
fault(
    "flag-not-echoed",
    "R31",
    "instantSyncValidation always comes back true.",
    put("/instantSyncValidation", True),
    DEFERRED,
)
fault(
    "alternate-without-representation",
    "R32",
    "Alternates have no representation.",
    drop(*(f"{ALTERNATES}/*/{kind}" for kind in _KINDS)),
)
fault("immediate-in-progress", "R33", "An immediate answer says inProgress.", put("/state", "inProgress"), IMMEDIATE)
fault("immediate-with-id", "R34", "An immediate answer has a validation id.", put("/id", "v-1"), IMMEDIATE)
fault("deferred-without-id", "R35", "A deferred answer has no id.", drop("/id"), DEFERRED)
fault("no-match-404", "R36", "An unknown address gets 404.", when(_is_empty, error(404, "notFound")), IMMEDIATE)
fault("best-match-repeated", "R37", "The best match is an alternate too.", repeat_best_match, IMMEDIATE)
fault(
    "area-not-checked",
    "R39 R40",
    "An address outside the area is merely unknown.",
    when(has("/0/code", "otherIssue"), reply(200, _no_match)),
)
fault(
    "area-wrong-code",
    "R40",
    "An address outside the area gets invalidValue.",
    when(has("/0/code", "otherIssue"), put("/0/code", "invalidValue")),
)
fault(
    "poll-without-request",
    "R41 R3 R18",
    "A polled validation lacks the submitted address.",
    drop("/submittedGeographicAddress"),
    POLLED,
)
fault(
    "poll-changes-request",
    "R41",
    "A polled validation has the Seller's spelling.",
    echo_text(str.upper, "city"),
    POLLED,
)
fault(
    "unknown-validation-400",
    "R42",
    "An unknown validation id gets 400.",
    error(400, "invalidQuery"),
    "Validation/.* 404",
)
fault(
    "retrieval-drops-labels",
    "R44",
    "A retrieval omits the label that validation showed.",
    drop("/labelRepresentation"),
    RETRIEVED,
)
fault(
    "retrieved-without-flag",
    "R45 R3 R18",
    "A retrieved address lacks allowsNewSite.",
    drop("/allowsNewSite"),
    RETRIEVED,
)
fault("query-refused", "R47", "A subscription with a query is refused.")
fault(
    "hub-refused-with-404",
    "R48",
    "A Seller that never defers has no /hub.",
    error(404, "notFound"),
    "/hub",
    deferred=False,
)
fault("unsubscribe-200", "R50 R18", "Unsubscribing gets 200 and a body.", reply(200, {}), "DELETE .* 204")
fault("never-notifies", "R51 R53 R23", "No event is ever sent.", notificationTimeout=_WAIT)
fault("notifies-after-unsubscribing", "R52", "A removed subscription still gets events.")
fault("notifies-only-the-end", "R53", "The change to inProgress is not notified.", notificationTimeout=_WAIT)
fault("notifies-one-subscriber", "R53 R47", "Only the first subscription gets events.", notificationTimeout=_WAIT)
fault("event-without-state", "R54 R3 R18", "Events lack the state.", notificationTimeout=_WAIT)
fault(
    "range-without-start",
    "O2",
    "streetNrLast comes without streetNr.",
    every(drop(f"{FIELDED}/streetNr"), put(f"{FIELDED}/streetNrLast", "9")),
)
fault("never-matches", "UC1", "Nothing ever matches.", reply(200, _no_match), IMMEDIATE)
fault("never-finishes", UNTESTED, "A deferred validation stays inProgress.", deferredTimeout=_WAIT / 2)
fault(
    "poll-loses-sub-unit",
    "R41",
    "A polled validation loses the submitted sub-units.",
    drop("/submittedGeographicAddress/fieldedAddressRepresentation/*/subUnit"),
    POLLED,
)
fault(
    "echo-capitalises-codes",
    "R31 R41",
    "The echo has its country code in capitals.",
    echo_text(str.upper, "countryCode"),
)
fault("retrieval-loses-unit", "UC3", "The id of a unit retrieves its building.", drop(f"{FIELDED}/subUnit"), RETRIEVED)
fault("deferred-loses-alternates", "UC2", "A polled validation has no alternates.", put(ALTERNATES, []), POLLED)
fault(
    "best-match-repeated-under-new-id",
    "R37 R22 R44 UC3",
    "The best match is an alternate too, under another id.",
    _repeat_best_match_under_another_id,
    IMMEDIATE,
)
fault(
    "deferrable-requests-have-no-threshold",
    "R38",
    "Too many matches are refused only when an instant answer is asked for.",
    when(
        lambda visit: not visit.sent["instantSyncValidation"] and has("/0/code", "tooManyRecords")(visit),
        reply(200, _no_match),
    ),
    "Validation 422",
)
fault(
    "silent-when-nothing-matches",
    "R53 R23 R51",
    "A validation that finds nothing sends no event.",
    notificationTimeout=_WAIT,
)
fault("callback-path-cut", "R53", "Only the first step of a callback's path is kept.", notificationTimeout=_WAIT)
fault("subscription-loses-query", "UC6", "A subscription is read without its query.", drop("/query"), "GET /hub")
fault("state-goes-back", "UC2", "A ready validation turns rejected.")
fault("subscription-unreadable", "UC6", "A subscription cannot be read.", error(404, "notFound"), "GET /hub")
fault("notifies-of-creation", "UC7", "An event reports the state acknowledged.")
fault("notifies-of-immediate-answers", "UC7", "An immediate answer sends an event too.")

variation("never-defers", "Every answer is immediate; polling and the hub get 501.", deferred=False)
variation("only-defers", "An instant request is refused.")
variation(
    "no-area-limit",
    "Any country is validated.",
    when(has("/0/code", "otherIssue"), reply(200, _no_match)),
    outOfArea=[],
)
variation("other-listener-path", "Events go to another path under the callback.")
variation("events-delivered-twice", "Each event is delivered twice.")
variation(
    "codes-in-other-case",
    "Countries are in lower case, and languages in upper.",
    every(change(f"{FIELDED}/countryCode", str.lower), change(f"{FIELDED}/language", str.upper)),
)
variation(
    "fielded-only-results",
    "A validation shows only the fielded representation.",
    drop(*(f"{BEST}/{kind}" for kind in _KINDS[1:])),
)
variation(
    "no-languages", "No representation has a language.", drop(f"{FIELDED}/language", f"{FORMATTED}/language"), agreed={}
)

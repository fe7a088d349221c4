"""Quirks of Address v7. The rows are `mef121`'s; the draft's follow from its catalogue."""

import unicodedata

from conformance.apis.lso.quirks import add_common
from conformance.apis.places.quirks import echo_text, repeat_best_match
from conformance.jsondata import JsonObject
from conformance.seller.api import Visit
from conformance.seller.quirks.table import (
    Table,
    change,
    drop,
    error,
    every,
    has,
    put,
    rename,
    reply,
    sent,
    status,
    when,
)

table = Table("mef121")
fault, weakness, variation = table.fault, table.weakness, table.variation

VALIDATED, RETRIEVED = "POST .* 200", "GET .* 200"
BEST, ALTERNATES, ECHO = "/bestMatchGeographicAddress", "/alternateGeographicAddress", "/submittedGeographicAddress"
_FORMATTED = {
    "@type": "FormattedAddress",
    "id": "elsewhere",
    "addrLine1": "9 Other Road",
    "city": "Cork",
    "country": "Ireland",
}


def _is_point_or_label(visit: Visit) -> bool:
    return visit.sent["submittedGeographicAddress"]["@type"] in ("MEFGeographicPoint", "GeographicAddressLabel")


def _with_a_formatted_one(alternates: list[JsonObject]) -> list[JsonObject]:
    return [*alternates, _FORMATTED] if alternates else []


def _no_match(visit: Visit) -> object:
    return visit.sent | {"validationResult": "fail"}


add_common(table, payload="R10", too_many="R19", unknown_id="R20", retrieval="UC2")
table.also_breaks("framework-404", "R6")
table.also_breaks("framework-400", "R6")
table.also_breaks("retrieval-of-another", "R21")
table.also_breaks("server-error", "R8 R18 UC1")
fault("match-without-city", "R6 R10", "A best match lacks its city.", drop(f"{BEST}/city"))
fault("alternate-without-country", "R6 R10", "Alternates lack their country.", drop(f"{ALTERNATES}/*/country"))
fault(
    "misspelt-attribute",
    "R6 R10 UC2",
    "streetName is written streetname.",
    rename("/streetName", "streetname"),
    RETRIEVED,
)
fault(
    "street-types-refused",
    "R8 R18 UC1",
    "Only points and labels are understood.",
    when(lambda visit: not _is_point_or_label(visit), error(422, "invalidValue")),
    VALIDATED,
)
fault("unagreed-spatial-ref", "R9", "Points use another spatialRef.", change(f"{BEST}/spatialRef", lambda _: "ED50"))
fault(
    "booleans-as-strings",
    "R10",
    "Booleans are strings, as in the guide.",
    change("/**/allowsNewSite", lambda value: str(value).lower()),
)
fault("null-for-absent", "R10", "An absent locality is null.", put(f"{BEST}/locality", None))
fault("number-for-text", "R10 UC2", "A retrieved street number is a number.", change("/streetNr", int), RETRIEVED)
fault("201-for-200", "R10 R18", "A validation gets 201.", status(201), VALIDATED)
fault(
    "empty-list-for-best-match",
    "R10",
    "No best match is written [].",
    when(has("/validationResult", "fail"), put(BEST, [])),
)
fault(
    "unknown-type", "R10 R16 R21", "A best match has a type of the Seller's own.", put(f"{BEST}/@type", "PostalAddress")
)
fault("echo-corrected", "R15", "The echo has the Seller's spelling.", echo_text(str.upper, "city"))
fault("echo-trimmed", "R15", "The echo loses its padding.", echo_text(str.strip))
fault(
    "echo-normalised", "R15", "The echo is in Unicode NFC.", echo_text(lambda text: unicodedata.normalize("NFC", text))
)
fault("echo-truncated", "R15", "The echo is cut at 255 characters.", echo_text(lambda text: text[:255]))
fault(
    "echo-in-latin-1",
    "R15",
    "One rare attribute loses other scripts.",
    echo_text(lambda text: text.encode("latin-1", "replace").decode("latin-1"), "streetNrLastSuffix"),
)
fault(
    "echo-escaped",
    "R15",
    "Quotes in a building's name are doubled.",
    echo_text(lambda text: text.replace("'", "''"), "buildingName"),
)
fault("echo-drops-sub-units", "R15", "The echo loses its sub-units.", drop(f"{ECHO}/geographicSubAddress/subUnit"))
fault(
    "echo-sorts-sub-units",
    "R15",
    "The echo reorders sub-units.",
    change(f"{ECHO}/geographicSubAddress/subUnit", lambda units: sorted(units, key=str)),
)
fault("echo-drops-elevation", "R15", "The echo loses a point's z.", drop(f"{ECHO}/z"))
fault("flag-not-echoed", "R15", "provideAlternative comes back false.", put("/provideAlternative", False), VALIDATED)
fault(
    "label-gets-street-address",
    "R16",
    "A label is answered with its street address.",
    change(BEST, lambda best: best["associatedGeographicAddress"] if "externalReferenceId" in best else best),
)
fault(
    "alternate-of-another-type",
    "R16 UC2",
    "The last alternate is always formatted.",
    change(ALTERNATES, _with_a_formatted_one),
)
fault(
    "points-get-alternates",
    "R17",
    "A point or label is its own alternate.",
    when(_is_point_or_label, repeat_best_match),
    VALIDATED,
)
fault(
    "no-match-404",
    "R18",
    "An unknown address gets 404.",
    when(has("/validationResult", "fail"), error(404, "notFound")),
)
fault(
    "no-match-422",
    "R18",
    "An unknown address is called out of area.",
    when(has("/validationResult", "fail"), error(422, "otherIssue")),
)
fault("too-many-as-nothing", "R19", "Too many matches look like none.", reply(200, _no_match), "POST .* 422")
fault(
    "unknown-id-200",
    "R20",
    "An unknown id gets some address.",
    reply(200, lambda visit: _FORMATTED | {"id": visit.id}),
    "GET .* 404",
)
fault(
    "id-shared-by-types",
    "R21 UC2",
    "Every type of an address has the same id.",
    change(f"{BEST}/id", lambda value: value.partition("~")[0]),
)
fault("id-shared-by-alternates", "R21 UC2", "All alternates have one id.", put(f"{ALTERNATES}/*/id", "cork-mill-12-1"))
fault(
    "retrieval-of-a-neighbour",
    "R21 UC2",
    "A retrieval has the right id and another number.",
    change("/streetNr", lambda number: f"{number}1"),
    RETRIEVED,
)
fault(
    "retrieval-loses-unit",
    "UC2",
    "The id of a unit retrieves its building.",
    drop("/geographicSubAddress"),
    RETRIEVED,
)
fault(
    "unknown-street-404",
    "R18",
    "An unknown city gets 404, although an unknown street does not.",
    when(
        lambda visit: visit.sent["submittedGeographicAddress"].get("city", "Cork") not in ("Cork", "Łódź"),
        error(404, "notFound"),
    ),
    VALIDATED,
)
fault(
    "rich-alternates-without-city",
    "R6 R10",
    "With a locality and no postcode in the request, alternates lack their city.",
    when(sent(f"{ECHO}/locality", but_not=f"{ECHO}/postcode"), drop(f"{ALTERNATES}/*/city")),
    VALIDATED,
)
fault(
    "echo-drops-second-sub-unit",
    "R15",
    "The echo keeps only the first sub-unit.",
    change(f"{ECHO}/geographicSubAddress/subUnit", lambda units: units[:1]),
)
fault("no-ids", "D1 D3 D4", "No address has an id.", drop("/**/id", "/**/href"))
fault("alternates-without-ids", "D3", "Alternates have no id.", drop(f"{ALTERNATES}/*/id"))
fault(
    "validation-status",
    "D5 D6 D7",
    "The result is called validationStatus, as in the guide.",
    rename("/validationResult", "validationStatus"),
)
fault(
    "partial-called-success",
    "D7",
    "Alternates alone are called success.",
    when(has("/validationResult", "partial"), put("/validationResult", "success")),
)
fault(
    "associated-is-formatted",
    "O1 R10 R6 UC2",
    "The associated address is formatted.",
    change(f"{BEST}/associatedGeographicAddress", lambda _: _FORMATTED),
)
fault("never-matches", "UC1", "Nothing ever matches.", reply(200, _no_match), VALIDATED)
fault(
    "no-alternates",
    "UC1",
    "A near address gets nothing.",
    when(has("/validationResult", "partial"), reply(200, _no_match)),
)
weakness(
    "crashes-on-other-scripts",
    "Text in Japanese gets 500.",
    when(lambda visit: "京" in str(visit.sent), error(500, "internalError")),
    advisory="failed on a generated request",
)
weakness(
    "accepts-invalid-requests",
    "An invalid request gets 200.",
    reply(200, {"validationResult": "fail"}),
    "400",
    advisory="accepted an invalid request: it lacks a required attribute",
)
weakness(
    "accepts-a-submitted-id",
    "A submitted address with an id is validated.",
    when(has("/0/code", "unexpectedProperty"), reply(200, _no_match)),
    advisory="an attribute that only the Seller may set",
)
weakness(
    "best-match-repeated",
    "The best match is an alternate too.",
    when(lambda visit: not _is_point_or_label(visit), repeat_best_match),
    VALIDATED,
    advisory="also listed as an alternate",
)

variation(
    "empty-alternates-omitted", "An empty list of alternates is left out.", when(has(ALTERNATES, []), drop(ALTERNATES))
)
variation(
    "extra-attributes",
    "Answers and matches have attributes of the Seller's own.",
    every(put("/traceId", "t-1"), put(f"{BEST}/score", 0.97)),
    "200",
)
variation(
    "null-in-extra-attribute", "An attribute of the Seller's own holds null.", put("/vendor", {"tier": None}), "200"
)
variation("mints-ids", "Each validation gives new ids, all of which can be retrieved.")
variation("echo-with-additions", "The echo gains an attribute.", put(f"{ECHO}/receivedBy", "gateway"))
variation(
    "bare-addresses",
    "Addresses have no href, site flags or associated address.",
    drop("/**/href", "/**/allowsNewSite", "/**/hasPublicSite", "/**/associatedGeographicAddress"),
)
variation(
    "fuller-retrievals",
    "A retrieval says more, and in capitals.",
    every(put("/stateOrProvince", "Munster"), change("/city", str.upper)),
    RETRIEVED,
)
variation(
    "refuses-long-text",
    "Long values get a well-formed 422.",
    when(lambda visit: len(str(visit.sent)) > 600, error(422, "invalidValue")),
    VALIDATED,
)
variation(
    "fielded-only",
    "Only fielded addresses are agreed.",
    when(_is_point_or_label, error(422, "invalidValue")),
    VALIDATED,
    match=[
        {
            "@type": "FieldedAddress",
            "streetNr": "3",
            "streetName": "Prozna",
            "city": "Łodz",
            "postcode": "90-001",
            "country": "Poland",
        }
    ],
)

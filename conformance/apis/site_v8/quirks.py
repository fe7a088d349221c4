"""Quirks of Site v8."""

from conformance.apis.lso.quirks import add_common, count_only_the_page, is_past_the_end
from conformance.seller.api import Visit
from conformance.seller.quirks.table import (
    Table,
    change,
    drop,
    error,
    every,
    has,
    header,
    put,
    reply,
    shuffle,
    status,
    when,
)

table = Table("mplify122.1")
fault, variation = table.fault, table.variation

LISTED, RETRIEVED = "POST .* 200", "GET .* 200"
FIELDED = "/*/place/fieldedAddressRepresentation"
_BY_REFERENCE = {"@type": "GeographicAddressRef", "id": "ie/cork#harbour 5:0"}
_IN_IRISH = {"streetName": "Bóthar an Chuain", "city": "Corcaigh", "language": "ga"}
_BY_VALUE = {
    "@type": "GeographicAddress_Query",
    "formattedAddressRepresentation": [{"formattedAddress": "5 Harbour Road, Cork, T12 X2Y3"}],
}


def _is_by_value(visit: Visit) -> bool:
    return "id" not in visit.sent["place"]


add_common(table, payload="R4", too_many="R12", unknown_id="R19", retrieval="UC5")
table.also_breaks("framework-404", "R5")
table.also_breaks("framework-400", "R5")
table.also_breaks("retrieval-of-another", "R14")
table.also_breaks("server-error", "R10 R11 UC4")
fault("201-for-200", "R4 R10 R11", "A list gets 201.", status(201), LISTED)
fault("site-without-type", "R4", "Sites lack @type.", drop("/*/@type"))
fault("extra-attribute", "R5", "A retrieved site keeps v7's description.", put("/description", "A site"), RETRIEVED)
fault("extra-nested-attribute", "R5", "A representation has v7's country.", put(f"{FIELDED}/*/country", "Ireland"))
fault("extra-error-attribute", "R5", "An error has a trace id.", put("/traceId", "t-1"), "404")
fault(
    "site-at-another-address",
    "R9 R14 UC5",
    "The last site refers to another address.",
    change("/2/place/id", lambda _: "cork-harbour-7"),
)
fault("place-contradicted", "R9", "A place by value has another postcode.", put(f"{FIELDED}/*/postcode", "T45 AAAA"))
fault("loose-matching", "R9 R10", "An unknown number gets a neighbour's sites.")
fault("ambiguity-resolved", "R10", "An ambiguous place gets the first address's sites.")
fault("ambiguity-resolved-by-a-filter", "R10", "An ambiguous place gets sites once it has a filter.")
fault("no-match-404", "R11 R10", "A search that finds nothing gets 404.", when(has("", []), error(404, "notFound")))
fault("listed-without-customer", "R13 R4", "Listed sites lack customerName.", drop("/*/customerName"))
fault("shared-ids", "R14 UC4 UC5", "All listed sites have one id.", put("/*/id", "site-harbour-2"), LISTED)
fault(
    "retrieval-of-a-neighbour",
    "R14 UC5",
    "A retrieval has the right id and another name.",
    put("/name", "Another site"),
    RETRIEVED,
)
fault("reference-gets-value", "R15", "Places are always by value.", put("/*/place", _BY_VALUE), LISTED)
fault("value-gets-reference", "R16 R9 UC5", "Places are always by reference.", put("/*/place", _BY_REFERENCE), LISTED)
fault("retrieved-without-sub-unit", "R17 R4 UC5", "A retrieved site lacks subUnit.", drop("/subUnit"))
fault("unagreed-place-kind", "R18 UC5", "A retrieved site's place is by value.", put("/place", _BY_VALUE), RETRIEVED)
fault(
    "unknown-id-501",
    "R19",
    "Known ids are served, and unknown ones get 501.",
    error(501, "notImplemented"),
    "GET .* 404",
)
fault("never-finds", "UC4", "Every list is empty.", reply(200, []), LISTED)
fault("networkType-filter-ignored", "UC4", "The networkType filter has no effect.")
fault(
    "href-followed",
    "UC4",
    "A Buyer's href overrides the id.",
    when(lambda visit: "href" in visit.sent["place"], reply(200, [])),
    LISTED,
)
fault("cuts-then-filters", "UC4", "The page is cut first and filtered afterwards.")
fault("total-ignores-filters", "UC4", "X-Total-Count counts the sites before they are filtered.")
fault("name-ignored-beside-customer", "UC4", "With customerName, the name filter has no effect.")
fault("retrieval-loses-room", "UC5", "A retrieved site's subUnit is empty.", put("/subUnit", []), RETRIEVED)
fault("limit-ignored", "UC4", "limit has no effect.")
fault("offset-ignored", "UC4", "offset has no effect, so pages overlap.")
fault("offset-skips-one", "UC4", "A later page starts one site too late.")
fault(
    "total-is-page-size",
    "UC4",
    "X-Total-Count counts only the page.",
    count_only_the_page,
    LISTED,
)
fault(
    "total-too-high",
    "UC4",
    "X-Total-Count counts every site that the Seller has.",
    header("X-Total-Count", "11"),
    LISTED,
)
fault(
    "always-throttled",
    "UC4",
    "X-Pagination-Throttled is true on the last page too.",
    header("X-Pagination-Throttled", "true"),
    LISTED,
)

variation("no-retrieval", "Retrieval by id is not offered.", error(501, "notImplemented"), "GET")
variation(
    "pages-by-default",
    "Without a limit, a page holds two sites and says nothing of the rest.",
    header("X-Total-Count", None),
)
variation("hides-private-sites", "Private sites are listed only when they are asked for.")
variation("loose-names", "A name matches any that shares its first letter.")
variation(
    "shuffles-unpaged-lists",
    "Without a limit, each list comes in another order.",
    when(lambda visit: "limit" not in visit.query, shuffle),
    LISTED,
)
variation("short-pages", "A page holds one site, whatever the limit.")
variation(
    "no-count-headers",
    "The count headers are left out.",
    every(header("X-Total-Count", None), header("X-Result-Count", None)),
)
variation(
    "past-the-end-400",
    "An offset past the last site gets 400.",
    when(is_past_the_end, error(400, "invalidQuery")),
    LISTED,
)
variation(
    "two-languages",
    "A place comes in a second language too.",
    change(FIELDED, lambda representations: [_IN_IRISH, *representations]),
)
variation("lower-case-country", "Country codes are in lower case.", change(f"{FIELDED}/*/countryCode", str.lower))
variation(
    "references-only",
    "Only places by reference are agreed.",
    when(_is_by_value, error(422, "invalidValue")),
    LISTED,
    match=[{"place": _BY_REFERENCE}],
    noMatch=[{"place": _BY_REFERENCE | {"id": "cork-harbour-7"}}],
    ambiguous=[],
)

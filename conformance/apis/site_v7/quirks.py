"""Quirks of Site v7."""

from conformance.apis.lso.quirks import add_common
from conformance.seller.quirks.table import (
    Table,
    change,
    cut,
    drop,
    error,
    every,
    has,
    header,
    put,
    reply,
    shuffle,
    when,
)

table = Table("mef122")
fault, weakness, variation = table.fault, table.weakness, table.variation

LISTED, RETRIEVED = "Site 200", "} 200"
_POINT = {"@type": "MEFGeographicPoint", "spatialRef": "EPSG:4326", "x": "51.9", "y": "-8.5"}
_STREETS = ("Harbour", "Mill", "Dock", "Exchange")
_BY_ID_ONLY = [{"geographicAddress.id": "ie/cork#harbour 5:0"}]
_OPTIONAL_ATTRIBUTES = (
    "@type",
    "href",
    "name",
    "description",
    "companyName",
    "customerName",
    "siteType",
    "relatedContactInformation",
)

add_common(table, payload="R9", too_many="R12", unknown_id="R15", retrieval="UC4")
table.also_breaks("framework-404", "R6")
table.also_breaks("framework-400", "R6")
table.also_breaks("retrieval-of-another", "UC3")
table.also_breaks("server-error", "R11 UC3")
fault("contact-without-role", "R6 R9", "A contact lacks its role.", drop("/*/relatedContactInformation/*/role"))
fault("place-without-city", "R6 R9 UC4", "A retrieved site's fielded place lacks its city.", drop("/place/*/city"))
fault(
    "points-only",
    "R8 R16 UC4",
    "Places are points, and a street address is refused.",
    every(put("/*/place", [_POINT]), when(lambda visit: "streetName" in visit.query, error(400, "invalidQuery"))),
    LISTED,
    match=_BY_ID_ONLY,
    noMatch=[{"geographicAddress.id": "cork-harbour-7"}],
)
fault(
    "retrieval-in-a-list",
    "R9",
    "A retrieved site comes in a list, as in the SDK's example.",
    reply(200, lambda visit: [visit.body]),
    RETRIEVED,
)
fault(
    "list-in-an-object",
    "R9 R11 UC3",
    "The list is wrapped in an object.",
    reply(200, lambda visit: {"items": visit.body}),
    LISTED,
)
fault("unknown-site-type", "R9", "siteType is in capitals.", change("/siteType", str.upper))
fault("count-header-not-a-number", "R9", "X-Total-Count is a word.", header("X-Total-Count", "many"), LISTED)
fault("no-match-404", "R11", "A search that finds nothing gets 404.", when(has("", []), error(404, "notFound")))
fault("site-without-id", "R13 R6 R9", "The last site of a list lacks its id.", drop("/2/id"))
fault("empty-place", "R14", "A listed site's place is [].", put("/1/place", []))
fault("retrieved-without-place", "R14", "A retrieved site has no place.", drop("/place"))
fault("unagreed-spatial-ref", "R17", "Points use another spatialRef.", change("/**/spatialRef", lambda _: "ED50"))
fault("never-finds", "UC3", "Every list is empty.", reply(200, []), LISTED)
weakness(
    "siteType-filter-ignored",
    "Private sites are listed when public ones are asked for.",
    advisory="does not fit the filter",
)
fault(
    "contact-filter-loses-sites",
    "UC3",
    "Filtering by contact finds nothing.",
    when(lambda visit: "serviceSiteContactName" in visit.query, reply(200, [])),
    LISTED,
)
fault(
    "contact-search-without-place",
    "R14",
    "A search by contact name omits place.",
    when(lambda visit: "serviceSiteContactName" in visit.query, drop("/*/place")),
    LISTED,
)
fault(
    "unknown-street-404",
    "R11",
    "An unknown street gets 404, although an address without sites does not.",
    when(
        lambda visit: visit.query.get("streetName", "Harbour") not in _STREETS and not visit.body,
        error(404, "notFound"),
    ),
    LISTED,
)
fault(
    "total-too-high",
    "R9",
    "X-Total-Count is 5 on a complete list.",
    when(lambda visit: len(visit.body) == 1, header("X-Total-Count", "5")),
    LISTED,
)
fault(
    "two-filters-find-nothing",
    "UC3",
    "A site's type and its customer together find nothing.",
    when(lambda visit: {"siteType", "customerName"} <= visit.query.keys(), reply(200, [])),
    LISTED,
)
fault(
    "own-words-500",
    "UC3",
    "A street address with every part gets 500.",
    when(lambda visit: len(visit.query) == 6 and "streetName" in visit.query, error(500, "internalError")),
    LISTED,
    match=_BY_ID_ONLY,
    noMatch=[{"geographicAddress.id": "cork-harbour-7"}],
)
fault("retrieval-loses-name", "UC4", "A retrieved site has no name.", drop("/name"), RETRIEVED)
fault("shared-ids", "UC3 UC4", "All listed sites have one id.", put("/*/id", "site-harbour-2"))
fault("wrong-result-count", "UC3", "X-Result-Count is always 1.", header("X-Result-Count", "1"), LISTED)
weakness("name-filter-ignored", "The name filter has no effect.", advisory="seems to be ignored")

variation(
    "references-only",
    "Places are references and nothing else.",
    change("/**/place", lambda places: places[:1]),
    match=_BY_ID_ONLY,
)
variation(
    "guides-contact-role",
    "The contact has the guide's role.",
    put("/**/relatedContactInformation/*/role", "serviceSiteContact"),
)
variation(
    "cuts-long-lists",
    "A list stops after two sites, and says that it is throttled.",
    when(
        lambda visit: len(visit.body) > 2,
        every(cut(2), header("X-Result-Count", "2"), header("X-Pagination-Throttled", "true")),
    ),
    LISTED,
)
variation("hides-private-sites", "Private sites are listed only when they are asked for.")
variation("loose-names", "A name matches any that shares its first letter.")
variation("shuffled", "Each list comes in another order.", shuffle, LISTED)
variation("values-only", "Places are never references.", change("/**/place", lambda places: places[1:]))
variation(
    "bare-sites",
    "Sites have only an id and a place.",
    drop(*(f"/*/{name}" for name in _OPTIONAL_ATTRIBUTES)),
)
variation("extra-attributes", "Sites have attributes of the Seller's own.", put("/*/region", {"code": 7}), LISTED)
variation(
    "no-count-headers",
    "The count headers are left out.",
    every(header("X-Total-Count", None), header("X-Result-Count", None)),
)

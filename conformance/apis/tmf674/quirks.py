"""Quirks of TMF674."""

from conformance.seller.api import Visit
from conformance.seller.quirks.table import Table, change, drop, every, header, put, reply, status, when

table = Table("tmf674b")
fault, weakness, variation = table.fault, table.weakness, table.variation

CREATED, LISTED, RETRIEVED = "POST .* 201", "GET /geographicSite 200", "GET .*} 200"


def _has_fields(visit: Visit) -> bool:
    return "fields" in visit.query


def _drop_code_beside_calendar(visit: Visit) -> None:
    for site in visit.body:
        if "calendar" in site:
            site.pop("code", None)


def _absolute_location(visit: Visit) -> None:
    visit.headers["Location"] = f"https://sites.seller.example{visit.headers['Location']}"


fault("create-200", "N1 N5 T5 N2", "A create gets 200.", status(200), CREATED)
fault("no-location", "N1 N2 N5", "A create has no Location header.", header("Location", None), CREATED)
fault(
    "href-of-another", "N1 N2 N5", "href names another site than Location.", put("/href", "/geographicSite/1"), CREATED
)
fault("new-sites-unlisted", "N1 N2 N4", "The list is always empty.", reply(200, []), LISTED)
fault(
    "retrieval-changes-name",
    "N1 N3 T2 T4",
    "A retrieved site's name is cut short.",
    change("/name", lambda name: name[:8]),
    RETRIEVED,
)
fault("status-filter-ignored", "N2", "The status filter has no effect.")
fault("address.id-filter-ignored", "N2 N4", "The address.id filter has no effect.")
fault("retrieval-ignores-fields", "N3 T4", "A retrieval ignores `fields`.")
fault("list-ignores-fields", "N4 T4", "A list ignores `fields`.")
fault(
    "no-default-status",
    "N5 T1 N1 N2",
    "A site sent without a status is answered without one.",
    when(lambda visit: "status" not in visit.sent, drop("/status")),
    CREATED,
)
fault("unknown-id-200", "E1", "An unknown id gets an empty object.", reply(200, {}), "GET .* 404")
fault(
    "unknown-id-with-fields-200",
    "E1",
    "With `fields`, an unknown id gets an empty object.",
    when(_has_fields, reply(200, {})),
    "GET .* 404",
)
fault("name-not-required", "E2", "A site without a name is created.")
fault("locality-not-required", "E3", "An address without a locality is accepted.")
fault("refused-site-stored", "E2 E3", "A site that is refused is stored all the same.")
fault(
    "calendar-not-checked",
    "E3",
    "A calendar without its day is accepted.",
    when(lambda visit: "calendar" in visit.body["reason"], reply(201, {})),
    "POST .* 400",
)
fault("description-dropped", "T2 N1 N2 N5", "A description is not stored.", drop("/description"))
fault(
    "second-party-dropped",
    "T2",
    "Only the first related party is stored.",
    change("/relatedParty", lambda parties: parties[:1]),
    RETRIEVED,
)
fault(
    "listed-without-code-beside-calendar",
    "N1",
    "In a list, a site with a calendar loses its code.",
    when(lambda visit: not _has_fields(visit), _drop_code_beside_calendar),
    LISTED,
)
fault(
    "calendar-doubled",
    "T2 N2 N3 N5 T4",
    "Each calendar entry comes back twice.",
    change("/calendar", lambda days: days * 2),
)
fault("filters-joined-by-or", "N2", "Two filters list the sites that fit either.")
weakness(
    "chosen-id-dropped", "An id of the Buyer's choice is replaced in silence.", advisory="neither kept nor refused"
)
fault("listed-without-href", "T1 N1 N2 T4", "Listed sites lack href.", drop("/*/href"))
fault("sub-address-dropped", "T2", "A sub-address is not stored.", drop("/address/geographicSubAddress"), RETRIEVED)
fault("party-role-dropped", "T2", "A related party's role is not stored.", drop("/relatedParty/*/role"))
fault("location-dropped", "T3 T1", "geographicLocation is accepted and dropped.", drop("/geographicLocation"))
fault("code-not-selectable", "T4 T2", "`fields=code` gives nothing.", when(_has_fields, drop("/code")), RETRIEVED)
fault(
    "null-for-absent",
    "T5 T2",
    "An absent @baseType is null.",
    when(lambda visit: not _has_fields(visit), put("/@baseType", None)),
    RETRIEVED,
)
weakness(
    "text-error-code",
    "An error's code is text.",
    change("/code", str),
    "404",
    advisory="does not fit the Swagger contract",
)

variation(
    "demands-a-specification",
    "Every site needs an attribute of the server's own.",
    site={"specification": {"id": "s-1", "version": 2}},
)
variation("no-delete", "Sites cannot be deleted.")
variation("pages-unasked", "A list has three sites unless a limit is given.")
variation("holds-malformed-sites", "The server holds someone else's malformed site.")
variation("checks-address-references", "Only the address 9912 exists.")
variation("location-unsupported", "geographicLocation is refused.")
variation("absolute-location", "Location is absolute, and href relative.", _absolute_location, CREATED)
variation(
    "selection-keeps-type",
    "`fields` always gives @type too.",
    every(put("/@type", "GeographicSite"), put("/*/@type", "GeographicSite")),
    "200",
)
variation("refuses-with-422", "An incomplete site gets 422.", status(422), "POST .* 400")
variation(
    "date-times-rewritten",
    "Date-times come back with an offset.",
    change("/**/startDateTime", lambda value: value.replace("Z", ".000+00:00")),
)

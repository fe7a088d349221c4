"""Quirks of Product Inventory."""

from conformance.apis.lso.quirks import add_common
from conformance.apis.products.seller.list_quirks import add_list_quirks
from conformance.seller.api import Visit
from conformance.seller.quirks.table import Table, change, drop, error, every, has, put, rename, reply, when

table = Table("mef116")
fault, variation = table.fault, table.variation

LISTED = "GET /product 200"
CONFIGURATION, CONTACTS = "/productConfiguration", "/relatedContactInformation"


def _is_unfiltered(visit: Visit) -> bool:
    return visit.query.keys() <= {"limit", "offset", "buyerId", "sellerId"}


add_common(table, payload="R9", too_many="R11", unknown_id="UC2", retrieval="UC2")
table.also_breaks("server-error", "R12 UC1")
# This Seller cuts a long list short, so it has no 422 to get wrong.
table.quirks[:] = [quirk for quirk in table.quirks if quirk.on != "422"]
add_list_quirks(table, "GET /product", use_case="UC1", cut="R15")
fault("configuration-renamed", "R6", "The configuration has another name.", rename(CONFIGURATION, "configuration"))
fault("configuration-untyped", "R7 R9", "A configuration lacks @type.", drop(f"{CONFIGURATION}/@type"))
fault(
    "configuration-of-the-base-type",
    "R7",
    "A configuration's @type is that of the extension point.",
    put(f"{CONFIGURATION}/@type", "MEFProductConfiguration"),
)
fault(
    "bad-vlan-when-suspended",
    "R8",
    "A suspended product's second VLAN id is out of range.",
    when(has("/status", "suspended"), put(f"{CONFIGURATION}/vlanIds", [20, 5000])),
)
fault(
    "no-start-date-when-pending",
    "R9 UC2",
    "A product that is not yet active lacks startDate.",
    when(has("/status", "pendingActive"), drop("/startDate")),
)
fault("filter-required", "R11", "A list needs a filter.", when(_is_unfiltered, error(400, "invalidQuery")), LISTED)
fault("no-match-404", "R12", "A list that finds nothing gets 404.", when(has("", []), error(404, "notFound")))
fault(
    "no-match-in-one-status-404",
    "R12",
    "A list of cancelled products that finds nothing gets 404.",
    when(lambda visit: visit.query.get("status") == "cancelled" and visit.body == [], error(404, "notFound")),
)
fault("no-match-422", "R12", "A list that finds nothing gets 422.", when(has("", []), error(422, "otherIssue")))
fault("listed-without-account", "R13", "List entries lack billingAccount.", drop("/*/billingAccount"))
fault(
    "listed-with-one-site",
    "R13",
    "An entry has only its first site.",
    change("/*/relatedSite", lambda sites: sites[:1]),
)
fault("listed-without-update", "R13", "List entries lack lastUpdateDate.", drop("/*/lastUpdateDate"))
fault(
    "no-buyer-contacts-when-terminated",
    "R14",
    "A terminated product has only the Seller's contacts.",
    when(has("/status", "terminated"), change(CONTACTS, lambda contacts: contacts[3:])),
)
fault("role-with-a-space", "R14", "A role ends in a space.", change(f"{CONTACTS}/0/role", lambda role: f"{role} "))
fault("never-finds", "UC1", "Every list is empty.", reply(200, []), LISTED)
fault("terminated-only-on-request", "UC1", "Terminated products are listed only under the status filter.")
fault("filter-reads-the-first-site", "UC1", "geographicalSiteId overlooks a product's second site.")
fault("retrieval-loses-order", "UC2", "A retrieved product lacks productOrderItem.", drop("/productOrderItem"))
fault(
    "cancelled-not-retrievable",
    "UC2",
    "A cancelled product is listed, and gets 404 by its id.",
    when(has("/status", "cancelled"), error(404, "notFound")),
)

variation("no-configurations", "No product has a configuration.", drop(CONFIGURATION))
variation(
    "other-notation",
    "Lists have no links, and write dates and sites in another way.",
    every(
        drop("/*/href", "/*/productOffering/href", "/*/relatedSite/*/href"),
        change("/*/startDate", lambda date: date.replace("09:30:00Z", "11:30:00.000+02:00")),
        change("/*/relatedSite", lambda sites: sites[::-1]),
    ),
)
variation(
    "unknown-site-422",
    "A site that the Seller does not know gets 422.",
    when(
        lambda visit: not visit.query.get("geographicalSiteId", "site-").startswith("site-"),
        error(422, "referenceNotFound"),
    ),
    LISTED,
)

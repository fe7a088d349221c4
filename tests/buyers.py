"""Planted Buyers. Each is a script of requests; the faulty ones name the rows that they must fail."""

from dataclasses import dataclass, field
from urllib.parse import quote

from harness import CORK

from conformance.apis.products.seller import offer
from conformance.catalogue import standard

HARBOUR = "ie/cork#harbour 5:0"
ADDRESS = f"/geographicAddress/{quote(HARBOUR, safe='')}"
SITE = "/geographicSite/site-harbour-2"
FIELDED = {"streetNr": "5", "streetName": "Harbour", "city": "Cork", "countryCode": "IE", "language": "en"}
POINT = {"spatialRef": "EPSG:4326", "latitude": "51.8985", "longitude": "-8.4756"}
LABEL = {"administrativeAuthority": "CLLI", "label": "CORKIE05"}
REFERENCE = {"@type": "GeographicAddressRef", "id": HARBOUR}
TMF_SITE = {"name": "Depot", "address": {"id": "9912"}}
MANY, ONE = {"manyBuyers": True, "manySellers": True}, {"manyBuyers": False, "manySellers": False}


@dataclass
class Buyer:
    standard: str
    name: str
    breaks: str
    requests: list
    agreed: dict = field(default_factory=dict)

    def call(self, client, interface="sonata"):
        base = standard(self.standard).base_paths[interface][0]
        last = None
        for method, path, *body in self.requests:
            path = path.replace("{last id}", last.json()["id"]) if "{last id}" in path else path
            last = client.request(method, base + path, json=body[0] if body else None)


def without(node, name):
    return {key: value for key, value in node.items() if key != name}


def v7(address=CORK, query="", **more):
    return (
        "POST",
        f"/geographicAddressValidation{query}",
        {"provideAlternative": True, "submittedGeographicAddress": address} | more,
    )


def query_of(**kinds):
    names = {"fielded": "fieldedAddress", "formatted": "formattedAddress", "point": "geographicPoint", "label": "label"}
    return {"@type": "GeographicAddress_Query"} | {
        f"{names[kind]}Representation": [each] for kind, each in kinds.items()
    }


def v8(**kinds):
    return (
        "POST",
        "/geographicAddressValidation",
        {"instantSyncValidation": True, "submittedGeographicAddress": query_of(**kinds)},
    )


def sites(place=REFERENCE, query="", **filters):
    return "POST", f"/geographicSite{query}", {"place": place} | filters


CONTACT = {"role": "buyerContactInformation", "name": "Pat", "emailAddress": "pat@buyer.example", "number": "1"}
LINK = {"productOffering": {"id": offer.OFFERING}, "productConfiguration": offer.configuration()}
PLACED = LINK | {"place": [CORK | {"role": "INSTALL_LOCATION"}]}


def poq(*items, query="", **more):
    """Each item is an action and a product."""
    listed = [{"id": str(number), "action": action, "product": each} for number, (action, each) in enumerate(items)]
    body = {"instantSyncQualification": True, "relatedContactInformation": [CONTACT]}
    return "POST", f"/productOfferingQualification{query}", body | {"productOfferingQualificationItem": listed} | more


def quote(*items, query="", **more):
    listed = poq(*items)[2]["productOfferingQualificationItem"]
    body = {"instantSyncQuote": True, "buyerRequestedQuoteLevel": "firm", "quoteItem": listed}
    return "POST", f"/quote{query}", body | more


GOOD = [
    Buyer(
        "mef115",
        "good",
        "",
        [quote(("add", PLACED), ("delete", {"id": "p-2"})), ("POST", "/declineQuote", {"quoteId": "quote/2025#2"})],
        ONE,
    ),
    Buyer(
        "mef87",
        "good",
        "",
        [
            poq(("add", PLACED), ("modify", LINK | {"id": "p-1"}), ("delete", {"id": "p-2", "@type": "Product"})),
            ("GET", "/productOfferingQualification/{last id}"),
        ],
        ONE,
    ),
    Buyer(
        "mef121",
        "formatted-only",
        "",
        [
            v7(
                {
                    "@type": "FormattedAddress",
                    "addrLine1": "5 Harbour Road",
                    "city": "Cork",
                    "postcode": "T12",
                    "country": "IE",
                }
            ),
            ("GET", f"{ADDRESS}~formatted"),
        ],
    ),
    Buyer("mef121", "good", "", [v7(), ("GET", ADDRESS)], ONE),
    Buyer(
        "mef121", "for-many", "", [v7(query="?buyerId=b&sellerId=s"), ("GET", f"{ADDRESS}?buyerId=b&sellerId=s")], MANY
    ),
    Buyer(
        "mef121",
        "no-postcodes-there",
        "",
        [v7(), v7(without(CORK, "postcode") | {"country": "Qatar"}), ("GET", ADDRESS)],
    ),
    Buyer(
        "mef122",
        "good",
        "",
        [("GET", "/geographicSite?streetName=Harbour&city=Cork&siteType=public"), ("GET", SITE)],
        ONE,
    ),
    Buyer("mef116", "good", "", [("GET", "/product?status=active&limit=2"), ("GET", "/product/cork-port-2")], ONE),
    Buyer("mplify122.1", "good", "", [sites(query="?limit=2", networkType="onNet", name="Meet-me room")], ONE),
    Buyer("mplify121.1", "immediate", "", [v8(fielded=FIELDED), ("GET", ADDRESS)]),
    Buyer(
        "mplify121.1",
        "subscriber",
        "",
        [
            ("POST", "/hub", {"callback": "http://127.0.0.1:1"}),
            ("DELETE", "/hub/{last id}"),
            v8(point=POINT, label=LABEL),
            ("GET", ADDRESS),
        ],
    ),
    Buyer("tmf674b", "good", "", [("POST", "/geographicSite", TMF_SITE)]),
]

FAULTY = [
    Buyer("mef115", "parties-unnamed", "R1 R3", [quote(("add", LINK))], MANY),
    Buyer("mef115", "parties-named", "R2 R4", [quote(("add", LINK), query="?buyerId=b&sellerId=s")], ONE),
    Buyer("mef115", "empty", "R9 R11 R12 R15 R16 R17", [("POST", "/quote", {"quoteItem": []})]),
    Buyer("mef115", "waits-unnamed", "R18 R19 R23 R24 R59", [quote(("add", PLACED), instantSyncQuote=False)]),
    Buyer("mef115", "bare-item", "R9 R11 R20 R21 R22", [quote(quoteItem=[{}])]),
    Buyer("mef115", "flattened", "R6 R42 R43 R44", [quote(("add", {"id": "p-1", "speed": 1}))]),
    Buyer("mef115", "untyped", "R7 R9 R11 R45", [quote(("modify", {"productConfiguration": {"speed": 1}}))]),
    Buyer(
        "mef115",
        "describes-a-deletion",
        "R8 R47 R48 R49",
        [quote(("delete", {"productConfiguration": {"@type": offer.URN}}))],
    ),
    Buyer("mef115", "id-in-an-address", "R63", [quote(("add", LINK | {"place": [CORK | {"role": "r", "id": "a-1"}]}))]),
    Buyer("mef87", "parties-unnamed", "R2 R4", [poq(("add", LINK))], MANY),
    Buyer("mef87", "parties-named", "R3 R5", [poq(("add", LINK), query="?buyerId=b&sellerId=s")], ONE),
    Buyer("mef87", "no-item", "R14 R17", [poq()]),
    Buyer("mef87", "flag-in-words", "R14 R18", [poq(("add", LINK), instantSyncQualification="yes")]),
    Buyer("mef87", "no-date", "R19", [poq(("add", LINK), instantSyncQualification=False)]),
    Buyer("mef87", "other-role", "R20 R21", [poq(("add", LINK), relatedContactInformation=[CONTACT | {"role": "b"}])]),
    Buyer("mef87", "bare-item", "R7 R14 R32", [poq(productOfferingQualificationItem=[{"id": "1", "action": "add"}])]),
    Buyer("mef87", "flattened", "R11 R34", [poq(("add", without(LINK, "productConfiguration") | {"speed": 1}))]),
    Buyer("mef87", "untyped", "R7 R12 R14", [poq(("add", LINK | {"productConfiguration": {"speed": 1}}))]),
    Buyer("mef87", "no-bandwidth", "R13", [poq(("add", LINK | {"productConfiguration": {"@type": offer.URN}}))]),
    Buyer(
        "mef87", "second-names-both", "R33", [poq(("add", LINK), ("add", LINK | {"productSpecification": {"id": "s"}}))]
    ),
    Buyer("mef87", "adds-with-an-id", "R36", [poq(("add", LINK | {"id": "p-1"}))]),
    Buyer("mef87", "modifies-nothing", "R37 R40", [poq(("modify", LINK))]),
    Buyer("mef87", "describes-a-deletion", "R39 R41", [poq(("delete", LINK | {"id": "p-1"}))]),
    Buyer("mef87", "id-in-an-address", "R43", [poq(("add", LINK | {"place": [CORK | {"role": "r", "id": "a-1"}]}))]),
    Buyer("mef121", "wrong-method", "R1", [("GET", "/geographicAddressValidation")]),
    Buyer("mef121", "parties-unnamed", "R2 R4", [v7()], MANY),
    Buyer("mef121", "parties-named", "R3 R5", [v7(query="?buyerId=b&sellerId=s")], ONE),
    Buyer("mef121", "no-city", "R6 R10", [v7(without(CORK, "city"))]),
    Buyer(
        "mef121",
        "other-spatial-ref",
        "R9",
        [v7({"@type": "MEFGeographicPoint", "spatialRef": "ED50", "x": "1", "y": "2"})],
        {"spatialRef": "WGS84"},
    ),
    Buyer("mef121", "read-only-attribute", "R10", [v7(CORK | {"allowsNewSite": True})]),
    Buyer("mef121", "submits-an-id", "R11", [v7(CORK | {"id": "a-1"})]),
    Buyer("mef121", "no-alternatives", "R12", [v7(provideAlternative=False)]),
    Buyer("mef121", "no-postcode-for-a-match", "R13", [v7(without(CORK, "postcode"))]),
    Buyer("mef121", "no-postcode-in-germany", "R13", [v7(without(CORK, "postcode") | {"country": "Germany"})]),
    Buyer("mef121", "no-street-number", "R14", [v7(without(CORK, "streetNr"))]),
    Buyer("mef121", "validates-again", "D2", [v7(), v7()]),
    Buyer("mef116", "parties-unnamed", "R2 R4", [("GET", "/product")], MANY),
    Buyer("mef116", "parties-named", "R3 R5", [("GET", "/product?buyerId=b&sellerId=s")], ONE),
    Buyer("mef116", "unknown-status", "R9", [("GET", "/product?status=ACTIVE")]),
    Buyer("mef122", "wrong-method", "R1", [("POST", "/geographicSite", {})]),
    Buyer("mef122", "parties-unnamed", "R2 R4", [("GET", SITE)], MANY),
    Buyer("mef122", "parties-named", "R3 R5", [("GET", f"{SITE}?buyerId=b&sellerId=s")], ONE),
    Buyer("mef122", "unknown-site-type", "R9", [("GET", "/geographicSite?city=Cork&siteType=secret")]),
    Buyer("mef122", "no-location", "R10", [("GET", "/geographicSite?siteType=public")]),
    Buyer("mplify122.1", "lists-with-get", "R1 R5", [("GET", "/geographicSite")]),
    Buyer("mplify122.1", "parties-unnamed", "R2 R3", [sites()], MANY),
    Buyer("mplify122.1", "limit-in-words", "R4", [sites(query="?limit=ten")]),
    Buyer("mplify122.1", "v7-filter", "R5", [sites(siteType="public")]),
    Buyer("mplify122.1", "unknown-parameter", "R5", [sites(query="?fields=id")]),
    Buyer("mplify122.1", "no-place", "R6 R4", [("POST", "/geographicSite", {"name": "Hall 1"})]),
    Buyer(
        "mplify122.1",
        "unagreed-place",
        "R7 R8",
        [sites(query_of(label=LABEL))],
        {"queryPlaces": ["GeographicAddressRef"], "representations": ["fielded"]},
    ),
    Buyer("mplify122.1", "malformed-filters", "O1 O2 R4", [sites(name=4, networkType="onNet")]),
    Buyer("mplify121.1", "parties-unnamed", "R1 R2", [v8(fielded=FIELDED)], MANY),
    Buyer("mplify121.1", "bad-codes", "R4 R9", [v8(fielded=FIELDED | {"language": "xx", "countryCode": "UK"})]),
    Buyer(
        "mplify121.1", "agreed-attribute-missing", "R5 R25", [v8(fielded=FIELDED)], {"fieldedAttributes": ["postcode"]}
    ),
    Buyer("mplify121.1", "last-suffix-alone", "R6", [v8(fielded=FIELDED | {"streetNrLastSuffix": "B"})]),
    Buyer(
        "mplify121.1", "range-without-start", "O2", [v8(fielded=without(FIELDED, "streetNr") | {"streetNrLast": "9"})]
    ),
    Buyer(
        "mplify121.1",
        "half-representations",
        "R3 R10 R12 R14 R18",
        [v8(formatted={"language": "en"}, label={"label": "x"}, point=without(POINT, "latitude"))],
    ),
    Buyer(
        "mplify121.1",
        "terms-ignored",
        "R11 R13 R15 R16 R17 R24",
        [v8(formatted={"formattedAddress": "x"}, label=LABEL, point=POINT)],
        {
            "formattedLanguage": True,
            "labelLanguage": True,
            "spatialRef": "WGS84",
            "decimals": 6,
            "elevation": True,
            "representations": ["point"],
        },
    ),
    Buyer("mplify121.1", "v7-attribute", "R19", [v8(fielded=FIELDED | {"country": "Ireland"})]),
    Buyer("mplify121.1", "wrong-method", "R19 R20", [("GET", "/geographicAddressValidation")]),
    Buyer("mplify121.1", "no-representation", "R26 R18", [v8()]),
    Buyer("mplify121.1", "no-callback", "R46 R3 R18", [("POST", "/hub", {"query": ""})]),
    Buyer("mplify121.1", "made-up-subscription", "R49", [("DELETE", "/hub/mine")]),
    Buyer("mplify121.1", "validates-again", "D2", [v8(fielded=FIELDED), v8(fielded=FIELDED)]),
    Buyer("tmf674b", "no-name", "T1", [("POST", "/geographicSite", without(TMF_SITE, "name"))]),
    Buyer("tmf674b", "numeric-code", "T5", [("POST", "/geographicSite", TMF_SITE | {"code": 4})]),
]

# An ability can be shown and never disproved, so a Buyer that lacks it only keeps the row from passing.
UNABLE = [
    Buyer("mef87", "no-street-address", "R42", [poq(("add", LINK))]),
    Buyer(
        "mef121",
        "labels-only",
        "R7",
        [v7({"@type": "GeographicAddressLabel", "externalReferenceType": "CLLI", "externalReferenceId": "X"})],
    ),
    Buyer("mef122", "ids-only", "R7 R16", [("GET", "/geographicSite?geographicAddress.id=a")]),
    Buyer("mplify121.1", "never-validates", "D1 R20", [("GET", ADDRESS)]),
]

"""The products in the built-in Seller's inventory. Among them are every status, two types and every attribute."""

from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from conformance.apis.products.seller.offer import OFFERING, URN, configuration
from conformance.jsondata import JsonObject
from conformance.seller.api import filled

_LINK_STATUSES = (
    "active",
    "suspended",
    "active",
    "pendingActive",
    "active.pendingChange",
    "active",
    "terminated",
    "pendingTerminate",
    "cancelled",
    "suspendedPendingTerminate",
    "suspended",
    "active",
)
_FIRST_PORT = "cork-port/1 #a"
"""An id that must be percent-encoded in a path."""
_SECOND_PORT = "cork-port-2"
_FIRST_DAY = datetime(2024, 1, 8, 9, 30, tzinfo=UTC)
_OFFICE = {
    "streetNr": "5",
    "streetNrSuffix": "A",
    "streetNrLast": "7",
    "streetNrLastSuffix": "B",
    "streetName": "Harbour",
    "streetType": "Road",
    "streetSuffix": "East",
    "locality": "Docklands",
    "city": "Cork",
    "stateOrProvince": "Munster",
    "postcode": "T12",
    "postcodeExtension": "X2Y3",
    "country": "Ireland",
    "geographicSubAddress": {
        "buildingName": "Pilot House",
        "levelType": "FLOOR",
        "levelNumber": "2",
        "privateStreetName": "Crane Yard",
        "privateStreetNumber": "1",
        "subUnit": [{"subUnitType": "ROOM", "subUnitNumber": "21"}],
    },
}
_PRICE = {
    "name": "Rental",
    "description": "For each link",
    "unitOfMeasure": "link",
    "priceType": "recurring",
    "recurringChargePeriod": "month",
    "price": {
        "taxRate": 23,
        "dutyFreeAmount": {"unit": "EUR", "value": 200},
        "taxIncludedAmount": {"unit": "EUR", "value": 246},
    },
}
_TERM = {
    "name": "Two years",
    "description": "Then month by month",
    "endOfTermAction": "roll",
    "duration": {"amount": 24, "units": "calendarMonths"},
    "rollInterval": {"amount": 1, "units": "calendarMonths"},
}


def _date(days: int) -> str:
    return f"{_FIRST_DAY + timedelta(days=days):%Y-%m-%dT%H:%M:%SZ}"


def _reference(kind: str, name: str) -> JsonObject:
    return {"id": name, "href": f"/{kind}/{quote(name, safe='')}"}


def _contacts() -> list[JsonObject]:
    contacts: list[JsonObject] = [
        {
            "role": f"{party}{duty}Contact",
            "name": f"{duty} desk",
            "emailAddress": f"{duty.lower()}@{party}.example",
            "number": "+353 20 910 0100",
        }
        for party in ("buyer", "seller")
        for duty in ("AssuranceTechnical", "Commercial", "SlaManagement")
    ]
    contacts[-1] |= {"organization": "Harbour Networks", "numberExtension": "12", "postalAddress": _OFFICE}
    return contacts


def _bare_product(product_id: str, status: str) -> JsonObject:
    """A product with only what the standard requires."""
    return {"id": product_id, "status": status, "startDate": _date(0), "relatedContactInformation": _contacts()}


def _link(number: int, status: str) -> JsonObject:
    """A Harbour Link. Its values vary with its number, so that each filter picks some links and not others."""
    updated = _date(400 - 7 * number)
    offering = f"{OFFERING}-protected" if number % 5 == 0 else OFFERING
    orders = [f"order-{number // 2}"]
    ports = [_FIRST_PORT]
    sites = ["site-harbour-2"]
    if number % 3 == 0:
        orders.append(f"order-change-{number}")
        ports.append(_SECOND_PORT)
        sites.append(f"site-quay-{number % 2}")
    details = filled(
        externalId="" if number % 4 == 0 else f"circuit {number}+a",
        startDate=_date(20 * number),
        lastUpdateDate=updated,
        terminationDate=updated if status == "terminated" else "",
        billingAccount={"id": f"account-{number % 2}"},
        productOffering=_reference("productOffering", offering),
        productSpecification=_reference("productSpecification", URN),
        productConfiguration=configuration(100 * number),
        productOrderItem=[
            {"productOrderId": order, "productOrderItemId": str(number), "productOrderHref": f"/productOrder/{order}"}
            for order in orders
        ],
        productRelationship=[_reference("product", port) | {"relationshipType": "RUNS_OVER"} for port in ports],
        relatedSite=[_reference("geographicSite", site) | {"role": "END"} for site in sites],
        productPrice=[_PRICE],
        productTerm=[_TERM],
        statusChange=[{"status": status, "changeDate": updated, "changeReason": "As ordered"}],
    )
    return _bare_product(f"cork-link-{number:03}", status) | details | {"@type": "MEFProduct"}


PRODUCTS = [
    _bare_product(_FIRST_PORT, "active"),
    _bare_product(_SECOND_PORT, "active") | {"productSpecification": {"id": "harbour-port"}},
    *(_link(number, status) for number, status in enumerate(_LINK_STATUSES, 1)),
]

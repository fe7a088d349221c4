"""The built-in Seller's invented products: every status, two types, and every attribute somewhere."""

from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from conformance.apis.products.seller.offer import OFFERING, URN, configuration
from conformance.jsondata import JsonObject
from conformance.seller.api import filled

_STATUSES = (
    *("active", "suspended", "active", "pendingActive", "active.pendingChange", "active"),
    *("terminated", "pendingTerminate", "cancelled", "suspendedPendingTerminate", "suspended", "active"),
)
_PORT = "cork-port/1 #a"
_OFFICE = {
    **{"streetNr": "5", "streetNrSuffix": "A", "streetNrLast": "7", "streetNrLastSuffix": "B"},
    **{"streetName": "Harbour", "streetType": "Road", "streetSuffix": "East", "locality": "Docklands"},
    **{"city": "Cork", "stateOrProvince": "Munster", "postcode": "T12", "postcodeExtension": "X2Y3"},
    "country": "Ireland",
    "geographicSubAddress": {
        **{"buildingName": "Pilot House", "levelType": "FLOOR", "levelNumber": "2"},
        **{"privateStreetName": "Crane Yard", "privateStreetNumber": "1"},
        "subUnit": [{"subUnitType": "ROOM", "subUnitNumber": "21"}],
    },
}
_PRICE = {
    **{"name": "Rental", "description": "For each link", "unitOfMeasure": "link"},
    **{"priceType": "recurring", "recurringChargePeriod": "month"},
    "price": {
        "taxRate": 23,
        "dutyFreeAmount": {"unit": "EUR", "value": 200},
        "taxIncludedAmount": {"unit": "EUR", "value": 246},
    },
}
_TERM = {
    **{"name": "Two years", "description": "Then month by month", "endOfTermAction": "roll"},
    "duration": {"amount": 24, "units": "calendarMonths"},
    "rollInterval": {"amount": 1, "units": "calendarMonths"},
}


def _date(days: int) -> str:
    return f"{datetime(2024, 1, 8, 9, 30, tzinfo=UTC) + timedelta(days=days):%Y-%m-%dT%H:%M:%SZ}"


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


def _port(name: str, status: str) -> JsonObject:
    """As bare as a product may be."""
    return {"id": name, "status": status, "startDate": _date(0), "relatedContactInformation": _contacts()}


def _link(number: int, status: str) -> JsonObject:
    started, updated, twice = _date(20 * number), _date(400 - 7 * number), 1 + (number % 3 == 0)
    orders = [f"order-{number // 2}", f"order-change-{number}"][:twice]
    sites = ["site-harbour-2", f"site-quay-{number % 2}"][:twice]
    return _port(f"cork-link-{number:03}", status) | filled(
        externalId=f"circuit {number}+a" if number % 4 else "",
        startDate=started,
        lastUpdateDate=updated,
        terminationDate=updated if status == "terminated" else "",
        billingAccount={"id": f"account-{number % 2}"},
        productOffering=_reference("productOffering", OFFERING + "-protected" * (number % 5 == 0)),
        productSpecification=_reference("productSpecification", URN),
        productConfiguration=configuration(100 * number),
        productOrderItem=[
            {"productOrderId": each, "productOrderItemId": str(number), "productOrderHref": f"/productOrder/{each}"}
            for each in orders
        ],
        productRelationship=[
            _reference("product", each) | {"relationshipType": "RUNS_OVER"} for each in [_PORT, "cork-port-2"][:twice]
        ],
        relatedSite=[_reference("geographicSite", each) | {"role": "END"} for each in sites],
        productPrice=[_PRICE],
        productTerm=[_TERM],
        statusChange=[{"status": status, "changeDate": updated, "changeReason": "As ordered"}],
        **{"@type": "MEFProduct"},
    )


PRODUCTS = [
    _port(_PORT, "active"),
    _port("cork-port-2", "active") | {"productSpecification": {"id": "harbour-port"}},
    *(_link(number, status) for number, status in enumerate(_STATUSES, 1)),
]

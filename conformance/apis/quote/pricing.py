"""What the built-in Seller charges for an item, and on what terms."""

from conformance.apis.products.names import CONFIGURATION
from conformance.apis.products.seller import offer
from conformance.apis.quote.names import ALTERNATE, ANSWERED, ASKED_TERM, CHECK, FIRM, INTERVAL, ORDERABLE, PRICE, TERM
from conformance.jsondata import JsonObject

_MONTHS = (12, 24, 36)
_DAYS_TO_INSTALL = 10


def months(amount: int) -> JsonObject:
    return {"amount": amount, "units": "calendarMonths"}


def term(length: int, action: str) -> JsonObject:
    rolling = {"rollInterval": months(1)} if action == "roll" else {}
    return {"name": f"{length} months", "duration": months(length), "endOfTermAction": action} | rolling


def _price(name: str, kind: str, euros: float, **more: str) -> JsonObject:
    return {"name": name, "priceType": kind, "price": {"dutyFreeAmount": {"unit": "EUR", "value": euros}}, **more}


def priced(item: JsonObject, level: str, *, shorter_is_alternate: bool = False) -> JsonObject:
    configuration = item["product"].get(CONFIGURATION, {})
    result: JsonObject = {"state": ORDERABLE if level == FIRM else ANSWERED}
    result |= {CHECK: configuration.get("isProtected") is True} if level == FIRM else {}
    if item["action"] == "delete":
        return result | {PRICE: [_price("Removal", "nonRecurring", 0)]}
    asked = item.get(ASKED_TERM) or term(_MONTHS[0], "autoRenew")
    wanted = asked["duration"]["amount"] if asked["duration"]["units"] == "calendarMonths" else 0
    length = min(_MONTHS, key=lambda each: abs(each - wanted))
    if level == FIRM and (length < wanted if shorter_is_alternate else length > wanted):
        result["state"] = ALTERNATE
    return result | {
        TERM: [term(length, asked["endOfTermAction"])],
        INTERVAL: {"amount": _DAYS_TO_INSTALL, "units": "businessDays"},
        PRICE: [
            _price("Rental", "recurring", 90 + offer.megabits_of(configuration) / 2, recurringChargePeriod="month"),
            _price("Installation", "nonRecurring", 450),
            _price("Bursts", "usageBased", 0.25, unitOfMeasure="gigabyte"),
        ],
    }

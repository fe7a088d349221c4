"""What the built-in Seller charges for an item, and on what terms."""

from conformance.apis.products.names import CONFIGURATION
from conformance.apis.products.seller import offer
from conformance.apis.quote.names import ALTERNATE, ANSWERED, ASKED_TERM, CHECK, FIRM, INTERVAL, ORDERABLE, PRICE, TERM
from conformance.jsondata import JsonObject

_TERMS_IN_MONTHS = (12, 24, 36)
_DAYS_TO_INSTALL = 10

# In euros.
_RENTAL = 90
_RENTAL_PER_MEGABIT = 0.5
_INSTALLATION = 450
_BURST_PER_GIGABYTE = 0.25


def months(amount: int) -> JsonObject:
    return {"amount": amount, "units": "calendarMonths"}


def term(length: int, action: str) -> JsonObject:
    """A contract term of `length` months, with `action` at its end."""
    item_term = {"name": f"{length} months", "duration": months(length), "endOfTermAction": action}
    if action == "roll":
        item_term["rollInterval"] = months(1)
    return item_term


def _price(name: str, kind: str, euros: float, **more: str) -> JsonObject:
    return {"name": name, "priceType": kind, "price": {"dutyFreeAmount": {"unit": "EUR", "value": euros}}, **more}


def priced(item: JsonObject, level: str, *, shorter_is_alternate: bool = False) -> JsonObject:
    """The attributes that a quote item gains when it is priced.

    It gets the nearest term that is sold. A firm item is an alternate if that term is longer than the one asked for,
    or, with `shorter_is_alternate`, if it is shorter.
    """
    configuration = item["product"].get(CONFIGURATION, {})
    result: JsonObject = {"state": ANSWERED}
    if level == FIRM:
        result = {"state": ORDERABLE, CHECK: configuration.get("isProtected") is True}
    if item["action"] == "delete":
        return result | {PRICE: [_price("Removal", "nonRecurring", 0)]}

    asked_term = item.get(ASKED_TERM) or term(_TERMS_IN_MONTHS[0], "autoRenew")
    duration = asked_term["duration"]
    asked_months = duration["amount"] if duration["units"] == "calendarMonths" else 0
    offered_months = min(_TERMS_IN_MONTHS, key=lambda length: abs(length - asked_months))
    is_alternate = offered_months < asked_months if shorter_is_alternate else offered_months > asked_months
    if level == FIRM and is_alternate:
        result["state"] = ALTERNATE

    rental = _RENTAL + _RENTAL_PER_MEGABIT * offer.megabits_of(configuration)
    return result | {
        TERM: [term(offered_months, asked_term["endOfTermAction"])],
        INTERVAL: {"amount": _DAYS_TO_INSTALL, "units": "businessDays"},
        PRICE: [
            _price("Rental", "recurring", rental, recurringChargePeriod="month"),
            _price("Installation", "nonRecurring", _INSTALLATION),
            _price("Bursts", "usageBased", _BURST_PER_GIGABYTE, unitOfMeasure="gigabyte"),
        ],
    }

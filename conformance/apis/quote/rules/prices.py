"""Rules on the level, the terms and the prices of a quote."""

from typing import NamedTuple

from conformance.apis.products.echo import paired_items
from conformance.apis.quote.names import (
    ALTERNATE,
    APPROVED,
    ASKED_TERM,
    BUDGETARY,
    CHECK,
    FIRM,
    LEVEL,
    NAMES,
    ONCE_PRICED,
    ORDERABLE,
    PRICE,
    PRICED,
    SUBJECT_TO_CHECK,
    TERM,
)
from conformance.apis.quote.rules.states import Quote
from conformance.jsondata import ABSENT, Json, JsonObject, objects_in, value_at
from conformance.rules import Exempt, Finding, Findings, advisory, rule
from conformance.rules.shared import Located, missing

_AMOUNT = "/price/dutyFreeAmount/value"
_CURRENCY = "/price/dutyFreeAmount/unit"
_DUE_BY_PRICE_TYPE = {
    "recurring": ("/recurringChargePeriod", _AMOUNT),
    "nonRecurring": (_AMOUNT,),
    "usageBased": ("/unitOfMeasure", _AMOUNT),
}
"""What a price of each type must have, from Table 11 of the guide."""


def _in_items(quote: Quote, name: str) -> Located:
    """The entries of every item's list `name`."""
    entries: Located = []
    for pointer, item in quote.items:
        entries += objects_in(item.get(name), f"{pointer}/{name}")
    return entries


# Levels


def _wrong_level(quote: Quote, *levels: str) -> Findings:
    level = quote.body.get(LEVEL, ABSENT)
    if level not in levels:
        message = f"A {quote.level} request was priced, but its `{LEVEL}` is not {quote.level}."
        yield Finding(f"/{LEVEL}", " or ".join(levels), level, message)


@rule("mef115", "R33", when=lambda quote: quote.state in PRICED and quote.level == BUDGETARY)
def a_budgetary_request_gets_a_budgetary_price(quote: Quote) -> Findings:
    yield from _wrong_level(quote, BUDGETARY)


@rule("mef115", "R34", when=lambda quote: quote.state in PRICED and quote.level == FIRM)
def a_firm_request_gets_a_firm_price(quote: Quote) -> Findings:
    yield from _wrong_level(quote, FIRM, SUBJECT_TO_CHECK)


@rule("mef115", "R35", when=lambda quote: quote.state in PRICED and quote.level == FIRM)
def a_feasibility_check_is_about_an_item(quote: Quote) -> Findings:
    if quote.body.get(LEVEL) != SUBJECT_TO_CHECK:
        yield Exempt("No quote was subject to a feasibility check.")
    elif not any(item.get(CHECK) is True for _, item in quote.items):
        message = "The quote is subject to a feasibility check, and no item is."
        yield Finding(f"/{LEVEL}", f"an item with {CHECK}: true", SUBJECT_TO_CHECK, message)


@advisory("mef115", when=lambda quote: quote.state in PRICED and quote.body.get(LEVEL) == FIRM)
def a_firm_price_awaits_no_check(quote: Quote) -> Findings:
    if any(item.get(CHECK) is True for _, item in quote.items):
        yield Finding(f"/{LEVEL}", SUBJECT_TO_CHECK, FIRM, "The level is firm, and an item awaits a feasibility check.")


# Terms


@rule("mef115", "R32", when=lambda quote: quote.state in PRICED and quote.items)
def a_priced_item_has_a_term(quote: Quote) -> Findings:
    items = [(pointer, item) for pointer, item in quote.items if item.get("action") != "delete"]
    if not items:
        yield Exempt("Only deletions were priced.")
    for pointer, item in items:
        term = item.get(TERM, ABSENT)
        if not term:
            yield Finding(f"{pointer}/{TERM}", "a term", term, "An item of a priced quote has no term.")


def _terms_that_end_with(quote: Quote, *actions: str) -> Located:
    return [(pointer, term) for pointer, term in _in_items(quote, TERM) if term.get("endOfTermAction") in actions]


@rule("mef115", "R37")
def a_rolling_term_has_an_interval(quote: Quote) -> Findings:
    terms = _terms_that_end_with(quote, "roll")
    if not terms:
        yield Exempt("No quoted term rolls.")
    yield from missing(terms, ["rollInterval"])


@rule("mef115", "R38")
def no_other_term_has_one(quote: Quote) -> Findings:
    terms = _terms_that_end_with(quote, "autoRenew", "autoDisconnect")
    if not terms:
        yield Exempt("No quoted term renews or disconnects.")
    for pointer, term in terms:
        if term.get("rollInterval") is not None:
            message = "A term that does not roll has a roll interval."
            yield Finding(f"{pointer}/rollInterval", "no such attribute", term["rollInterval"], message)


class _OtherTerm(NamedTuple):
    """An item that was quoted with another term than the Buyer asked for."""

    pointer: str
    item_state: Json
    length: str
    """Either `shorter` or `longer`."""


def _other_terms(quote: Quote) -> list[_OtherTerm]:
    """Terms in different units are not compared."""
    other_terms = []
    for pointer, sent_item, item in paired_items(NAMES, quote.sent or quote.body, quote.body):
        asked = value_at(sent_item, f"/{ASKED_TERM}/duration")
        quoted = value_at(item, f"/{TERM}/0/duration")
        if not (_has_an_amount(asked) and _has_an_amount(quoted)):
            continue
        if value_at(asked, "/units") == value_at(quoted, "/units") and asked["amount"] != quoted["amount"]:
            length = "shorter" if quoted["amount"] < asked["amount"] else "longer"
            other_terms.append(_OtherTerm(pointer, item.get("state"), length))
    return other_terms


def _has_an_amount(duration: Json) -> bool:
    return isinstance(value_at(duration, "/amount"), int | float)


@rule("mef115", "O2", when=lambda quote: quote.state in PRICED)
def the_term_may_differ(quote: Quote) -> Findings:
    if not _other_terms(quote):
        yield Exempt("No quoted term differed from the requested one.")


@rule("mef115", "R41", when=lambda quote: quote.state in APPROVED)
def another_term_makes_an_alternate(quote: Quote) -> Findings:
    """The guide says so of a shorter term in one place and of a longer one in another. Only doing neither is wrong.

    So this remembers, across all of the Seller's quotes, with which terms it left an item orderable.
    """
    other_terms = _other_terms(quote)
    orderable = {
        f"orderable with a {term.length} term": term.pointer for term in other_terms if term.item_state == ORDERABLE
    }
    seen = quote.call.memory.flags
    seen.update(orderable)
    if orderable and "orderable with a shorter term" in seen and "orderable with a longer term" in seen:
        message = "Neither a shorter nor a longer term than was asked for makes an item an alternate."
        for pointer in orderable.values():
            yield Finding(f"{pointer}/state", ALTERNATE, ORDERABLE, message)
    elif not any(term.item_state == ALTERNATE for term in other_terms):
        yield Exempt(f"No item became {ALTERNATE} for its term, and none was seen that had to.")


# Prices


@rule("mef115", "UC1", proves=False)
def a_price_has_what_its_type_calls_for(quote: Quote) -> Findings:
    for pointer, price in _in_items(quote, PRICE):
        price_type = str(price.get("priceType"))
        for path in _DUE_BY_PRICE_TYPE.get(price_type, ()):
            value = value_at(price, path)
            if value in (ABSENT, None, ""):
                message = f"A price lacks `{path.removeprefix('/')}`, which is mandatory for its `priceType`."
                yield Finding(pointer + path, f"a value, in a {price_type} price", value, message)


def _prices_of(item: JsonObject) -> list[list[Json]]:
    """Each of the item's prices as its type, amount and currency."""
    return [
        [value_at(price, "/priceType"), value_at(price, _AMOUNT), value_at(price, _CURRENCY)]
        for _, price in objects_in(item.get(PRICE))
    ]


def _changed_prices(quote: Quote) -> Findings:
    """A finding for each item that no longer has a price that the previous answer gave it."""
    for pointer, old_item, item in paired_items(NAMES, quote.before or {}, quote.body):
        old_prices = _prices_of(old_item)
        prices = _prices_of(item)
        if not prices or any(ABSENT in price for price in (*old_prices, *prices)):
            continue  # Prices that are missing, in whole or in part, have rules of their own.
        if any(price not in prices for price in old_prices):
            yield Finding(f"{pointer}/{PRICE}", old_prices, prices, "A priced item's price has changed.")


def _stays_priced(quote: Quote) -> bool:
    """Whether the previous answer was priced, and this one should still show those prices."""
    return bool(quote.before and quote.before.get("state") in PRICED and quote.state in ONCE_PRICED)


@rule("mef115", "UC3", when=lambda quote: _stays_priced(quote) and quote.before.get(LEVEL) == FIRM, proves=False)
def a_firm_price_is_committed(quote: Quote) -> Findings:
    yield from _changed_prices(quote)


@advisory("mef115", when=lambda quote: _stays_priced(quote) and quote.before.get(LEVEL) != FIRM)
def any_other_price_reads_as_it_was_given(quote: Quote) -> Findings:
    yield from _changed_prices(quote)

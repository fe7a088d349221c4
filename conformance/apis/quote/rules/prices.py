"""The level, terms and prices of a quote."""

from collections.abc import Iterator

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
_DUE_BY_PRICE_TYPE = {
    "recurring": ("/recurringChargePeriod", _AMOUNT),
    "nonRecurring": (_AMOUNT,),
    "usageBased": ("/unitOfMeasure", _AMOUNT),
}
"""Table 11."""


def _in_items(quote: Quote, name: str) -> Located:
    return [each for pointer, item in quote.items for each in objects_in(item.get(name), f"{pointer}/{name}")]


def _wrong_level(quote: Quote, *levels: str) -> Findings:
    if (level := quote.body.get(LEVEL, ABSENT)) not in levels:
        yield Finding(f"/{LEVEL}", " or ".join(levels), level, f"A {quote.level} request is not priced at its level.")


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


@rule("mef115", "R32", when=lambda quote: quote.state in PRICED and quote.items)
def a_priced_item_has_a_term(quote: Quote) -> Findings:
    items = [(pointer, item) for pointer, item in quote.items if item.get("action") != "delete"]
    if not items:
        yield Exempt("Only deletions were priced.")
    for pointer, item in items:
        if not (term := item.get(TERM, ABSENT)):
            yield Finding(f"{pointer}/{TERM}", "a term", term, "An item of a priced quote has no term.")


def _terms_that(quote: Quote, *actions: str) -> Located:
    return [(pointer, term) for pointer, term in _in_items(quote, TERM) if term.get("endOfTermAction") in actions]


@rule("mef115", "R37")
def a_rolling_term_has_an_interval(quote: Quote) -> Findings:
    if not (terms := _terms_that(quote, "roll")):
        yield Exempt("No quoted term rolls.")
    yield from missing(terms, ["rollInterval"])


@rule("mef115", "R38")
def no_other_term_has_one(quote: Quote) -> Findings:
    if not (terms := _terms_that(quote, "autoRenew", "autoDisconnect")):
        yield Exempt("No quoted term renews or disconnects.")
    for pointer, term in terms:
        if term.get("rollInterval") is not None:
            message = "A term that does not roll has a roll interval."
            yield Finding(f"{pointer}/rollInterval", "no such attribute", term["rollInterval"], message)


def _other_terms(quote: Quote) -> Iterator[tuple[str, JsonObject, str]]:
    """Each item whose term is `shorter` or `longer` than the requested one, where the units are the same."""
    for pointer, sent, item in paired_items(NAMES, quote.sent or quote.body, quote.body):
        durations = value_at(sent, f"/{ASKED_TERM}/duration"), value_at(item, f"/{TERM}/0/duration")
        (asked, units), (given, given_units) = (
            (value_at(each, "/amount"), value_at(each, "/units")) for each in durations
        )
        if (
            isinstance(asked, int | float)
            and isinstance(given, int | float)
            and units == given_units
            and asked != given
        ):
            yield pointer, item, "shorter" if given < asked else "longer"


@rule("mef115", "O2", when=lambda quote: quote.state in PRICED)
def the_term_may_differ(quote: Quote) -> Findings:
    if not any(_other_terms(quote)):
        yield Exempt("No quoted term differed from the requested one.")


@rule("mef115", "R41", when=lambda quote: quote.state in APPROVED)
def another_term_makes_an_alternate(quote: Quote) -> Findings:
    """The guide says so of a shorter term in one place and of a longer one in another. Only doing neither is wrong."""
    others, seen = list(_other_terms(quote)), quote.call.memory.flags
    orderable = {
        f"orderable with a {how} term": pointer for pointer, item, how in others if item.get("state") == ORDERABLE
    }
    seen.update(orderable)
    if orderable and {"orderable with a shorter term", "orderable with a longer term"} <= seen:
        message = "Neither a shorter nor a longer term than was asked for makes an item an alternate."
        yield from (Finding(f"{pointer}/state", ALTERNATE, ORDERABLE, message) for pointer in orderable.values())
    elif not any(item.get("state") == ALTERNATE for _, item, _ in others):
        yield Exempt("The Seller quoted no term that, by its own habit, makes an alternate.")


@rule("mef115", "UC1", proves=False)
def a_price_has_what_its_type_calls_for(quote: Quote) -> Findings:
    for pointer, price in _in_items(quote, PRICE):
        for path in _DUE_BY_PRICE_TYPE.get(str(price.get("priceType")), ()):
            if (value := value_at(price, path)) in (ABSENT, None, ""):
                yield Finding(pointer + path, "a value", value, "A price lacks what its type calls for.")


def _amounts(item: JsonObject) -> list[Json]:
    paths = ("/priceType", _AMOUNT, "/price/dutyFreeAmount/unit")
    return [[value_at(price, path) for path in paths] for _, price in objects_in(item.get(PRICE))]


def _changed_prices(quote: Quote) -> Findings:
    """Prices that are missing, in whole or in part, have rules of their own."""
    for pointer, was, item in paired_items(NAMES, quote.before or {}, quote.body):
        earlier, now = _amounts(was), _amounts(item)
        if now and not any(ABSENT in each for each in (*earlier, *now)) and any(each not in now for each in earlier):
            yield Finding(f"{pointer}/{PRICE}", earlier, now, "A priced item's price has changed.")


def _stays_priced(quote: Quote) -> bool:
    return bool(quote.before and quote.before.get("state") in PRICED and quote.state in ONCE_PRICED)


@rule("mef115", "UC3", when=lambda quote: _stays_priced(quote) and quote.before.get(LEVEL) == FIRM, proves=False)
def a_firm_price_is_committed(quote: Quote) -> Findings:
    yield from _changed_prices(quote)


@advisory("mef115", when=lambda quote: _stays_priced(quote) and quote.before.get(LEVEL) != FIRM)
def any_other_price_reads_as_it_was_given(quote: Quote) -> Findings:
    yield from _changed_prices(quote)

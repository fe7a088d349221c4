"""Tables 5 to 8: the attributes that a retrieval must show, each with the states of the quote that call for it."""

from typing import NamedTuple

from conformance.apis.products.views import contact_lacking
from conformance.apis.quote.names import (
    ACCEPTED,
    ANSWERED,
    APPROVED,
    BUDGETARY,
    CANCELLED,
    CHECK,
    COMPLETED,
    DECLINED,
    DRAFT,
    EFFECTIVE,
    EXPECTED,
    EXPIRED,
    FIRM,
    IN_PROGRESS,
    INTERVAL,
    LEVEL,
    ONCE_PRICED,
    PRICE,
    TERM,
    UNABLE,
    UNFINISHED,
    WORKING,
)
from conformance.apis.quote.rules.answers import owes_its_contact, reasons_lacking
from conformance.apis.quote.rules.states import Quote
from conformance.jsondata import ABSENT, JsonObject, value_at
from conformance.rules import Finding, Findings, rule

Cells = dict[str, tuple[str, ...]]


class Tables(NamedTuple):
    quote: Cells
    item: Cells


_ALWAYS = (*UNFINISHED, *COMPLETED)
_FIRM_PRICE = (DRAFT, *APPROVED, ACCEPTED, DECLINED, EXPIRED)
_IDENTITY: Cells = dict.fromkeys(("id", "state", "quoteDate"), _ALWAYS)
_NOT_FOR_A_DELETION = (TERM, INTERVAL)

TABLES = {
    FIRM: Tables(
        {
            **_IDENTITY,
            "stateChange": (*IN_PROGRESS, ACCEPTED, DECLINED, EXPIRED),
            EXPECTED: IN_PROGRESS,
            "validFor/endDateTime": APPROVED,
            EFFECTIVE: (*APPROVED, CANCELLED, UNABLE),
            LEVEL: _FIRM_PRICE,
        },
        {"state": _ALWAYS, CHECK: _FIRM_PRICE, PRICE: _FIRM_PRICE, TERM: _FIRM_PRICE, INTERVAL: _FIRM_PRICE},
    ),
    BUDGETARY: Tables(
        {
            **_IDENTITY,
            "stateChange": (WORKING, EXPIRED),
            EXPECTED: (WORKING,),
            "validFor/endDateTime": (ANSWERED,),
            EFFECTIVE: (ANSWERED, CANCELLED, EXPIRED, UNABLE),
            LEVEL: _ALWAYS,
        },
        {"state": _ALWAYS, PRICE: (ANSWERED, EXPIRED), TERM: (ANSWERED, EXPIRED), INTERVAL: (ANSWERED, EXPIRED)},
    ),
}


def _gaps(quote: Quote, pointer: str, node: JsonObject, cells: Cells) -> Findings:
    for name in (name for name, states in cells.items() if quote.state in states):
        is_excused = name in _NOT_FOR_A_DELETION and node.get("action") == "delete"
        if (value := value_at(node, f"/{name}")) in (ABSENT, None, []) and not is_excused:
            expected = f"a value, in a {quote.level} quote that is {quote.state}"
            yield Finding(f"{pointer}/{name}", expected, value, "A retrieved quote lacks what its state calls for.")


@rule(
    "mef115",
    "R51",
    when=lambda quote: quote.level and not quote.is_first and quote.state in _ALWAYS,
    proves=lambda quote: quote.state in ONCE_PRICED,
)
def a_retrieval_has_what_its_state_calls_for(quote: Quote) -> Findings:
    tables = TABLES[quote.level]
    yield from _gaps(quote, "", quote.body, tables.quote)
    for pointer, item in quote.items_that_are(DRAFT, *APPROVED) if quote.state == DRAFT else quote.items:
        yield from _gaps(quote, pointer, item, tables.item)
    if owes_its_contact(quote):
        yield from contact_lacking(quote.body, "sellerContactInformation")
    if (quote.level, quote.state) == (FIRM, UNABLE):
        yield from reasons_lacking(quote)

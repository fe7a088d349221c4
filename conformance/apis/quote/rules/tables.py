"""The rule for Tables 5 to 8 of the guide, which say what a retrieved quote must show in each state."""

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
"""For each attribute, the states of the quote in which it is mandatory."""


class Tables(NamedTuple):
    """The two tables of one level: for the quote itself, and for each of its items."""

    quote: Cells
    item: Cells


_ALWAYS = (*UNFINISHED, *COMPLETED)
_WITH_A_FIRM_PRICE = (DRAFT, *APPROVED, ACCEPTED, DECLINED, EXPIRED)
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
            LEVEL: _WITH_A_FIRM_PRICE,
        },
        {"state": _ALWAYS, **dict.fromkeys((CHECK, PRICE, TERM, INTERVAL), _WITH_A_FIRM_PRICE)},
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
        {"state": _ALWAYS, **dict.fromkeys((PRICE, TERM, INTERVAL), (ANSWERED, EXPIRED))},
    ),
}


def _lacking(quote: Quote, pointer: str, node: JsonObject, cells: Cells) -> Findings:
    """A finding for each attribute that `node`, which is the quote or one of its items, must have and does not."""
    for name, states in cells.items():
        if quote.state not in states:
            continue
        if name in _NOT_FOR_A_DELETION and node.get("action") == "delete":
            continue
        value = value_at(node, f"/{name}")
        if value in (ABSENT, None, []):
            expected = f"a value, in a {quote.level} quote that is {quote.state}"
            message = f"A retrieved quote lacks `{name}`, which is mandatory in its state."
            yield Finding(f"{pointer}/{name}", expected, value, message)


@rule(
    "mef115",
    "R51",
    when=lambda quote: quote.level and not quote.is_first and quote.state in _ALWAYS,
    proves=lambda quote: quote.state in ONCE_PRICED,
)
def a_retrieval_has_what_its_state_calls_for(quote: Quote) -> Findings:
    tables = TABLES[quote.level]
    yield from _lacking(quote, "", quote.body, tables.quote)
    # In a draft, some items may not have been worked on yet.
    items = quote.items_that_are(DRAFT, *APPROVED) if quote.state == DRAFT else quote.items
    for pointer, item in items:
        yield from _lacking(quote, pointer, item, tables.item)
    if owes_its_contact(quote):
        yield from contact_lacking(quote.body, "sellerContactInformation")
    if quote.level == FIRM and quote.state == UNABLE:
        yield from reasons_lacking(quote)

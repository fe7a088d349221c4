"""Rules on what every quote repeats of its request, and on what the Seller must add."""

import re

from conformance.apis.products.configurations import (
    Described,
    attributes_outside_the_configuration,
    untyped_configurations,
)
from conformance.apis.products.echo import Comparison, unpaired_items
from conformance.apis.products.views import contact_lacking
from conformance.apis.quote.names import (
    ACKNOWLEDGED,
    BUDGETARY,
    ERRORS,
    NAMES,
    QUALIFIED,
    REJECTED,
    TERM,
    UNABLE,
    UNPRICED,
)
from conformance.apis.quote.rules.requests import Request
from conformance.apis.quote.rules.states import Quote
from conformance.jsondata import Json, JsonObject, objects_in, value_at, walk
from conformance.rules import Exempt, Finding, Findings, View, rule
from conformance.rules.hints import hint, is_quoted_boolean
from conformance.rules.shared import missing
from conformance.traffic.exchange import Exchange, Message

_MISTYPED_DATE = re.compile(r".*Z0|\d{4}-\d\d-\d{3}T.*")
"""The two misprints in the guide's examples: a digit after the Z, and a day of three digits."""


class Quoted(Described):
    """The products in a request for a quote, or in a quote."""

    requested = Request
    answered = Quote


@rule("mef115", "R6")
def product_attributes_go_in_the_configuration(described: Quoted) -> Findings:
    yield from attributes_outside_the_configuration(described)


@rule("mef115", "R7")
def a_configuration_names_its_type(described: Quoted) -> Findings:
    yield from untyped_configurations(described)


@rule("mef115", "R13", "R26", when=lambda quote: quote.sent)
def the_request_is_repeated(quote: Quote) -> Findings:
    sent = dict(quote.sent or {})
    if sent.get(NAMES.instant) is True and NAMES.due_date not in quote.body:
        sent.pop(NAMES.due_date, None)  # The Seller is told to ignore it.
    yield from Comparison(NAMES).changes(sent, quote.body)


@rule("mef115", "R60", when=lambda quote: quote.sent)
def each_item_is_answered_once(quote: Quote) -> Findings:
    yield from unpaired_items(NAMES, quote.sent or {}, quote.body)


@rule("mef115", "R27")
def a_quote_has_an_id(quote: Quote) -> Findings:
    yield from missing([("", quote.body)], ["id"])


@rule("mef115", "R28")
def a_quote_has_a_state(quote: Quote) -> Findings:
    yield from missing([("", quote.body)], ["state"])


@rule("mef115", "R29")
def a_quote_has_a_date(quote: Quote) -> Findings:
    yield from missing([("", quote.body)], ["quoteDate"])


@rule("mef115", "R31", when=lambda quote: quote.items)
def an_item_has_a_state(quote: Quote) -> Findings:
    yield from missing(quote.items, ["state"])


def owes_its_contact(quote: Quote) -> bool:
    """Whether the Seller's contact is due. A firm quote that is retrieved as acknowledged or rejected may lack it."""
    return quote.is_first or quote.level == BUDGETARY or quote.state not in (ACKNOWLEDGED, REJECTED)


@rule("mef115", "R30", "R61", when=owes_its_contact)
def the_seller_gives_its_contact(quote: Quote) -> Findings:
    yield from contact_lacking(quote.body, "sellerContactInformation")


def reasons_lacking(quote: Quote) -> Findings:
    """A finding if no item has a `terminationError`. It points at the first item that was not priced."""
    if not quote.items or any(item.get(ERRORS) for _, item in quote.items):
        return
    candidates = quote.items_that_are(*UNPRICED) or quote.items
    pointer, item = candidates[0]
    message = "The quote has no price, and no item says why."
    yield Finding(f"{pointer}/{ERRORS}", "at least one error", value_at(item, f"/{ERRORS}"), message)


@rule("mef115", "D1")
def an_unpriced_quote_says_why(quote: Quote) -> Findings:
    if quote.state in UNPRICED:
        yield from reasons_lacking(quote)
    else:
        yield Exempt(f"No quote was {REJECTED} or {UNABLE}.")


@rule("mef115", "UC1", when=lambda quote: quote.reuses_an_id, proves=False)
def each_quote_has_its_own_id(quote: Quote) -> Findings:
    yield Finding("/id", "a new id", quote.body["id"], "Two different requests got one id.")


def demands_a_qualification(sent: Json, exchange: Exchange) -> bool:
    """Whether an item was sent with no reference to a qualification, and an error in the answer names that."""
    if exchange.answer is None or all(QUALIFIED in item for _, item in NAMES.items_in(sent)):
        return False
    errors = objects_in(exchange.answer.json)
    for _, item in NAMES.items_in(exchange.answer.json):
        errors += objects_in(item.get(ERRORS))
    return any(_mentions(error, QUALIFIED) for _, error in errors)


def _mentions(error: JsonObject, attribute: str) -> bool:
    """Whether an error names the attribute anywhere. Sellers put it in the path, in the reason, or in a key."""
    for pointer, value in walk(error):
        if attribute in pointer:
            return True
        if isinstance(value, str) and attribute in value:
            return True
    return False


@rule("mef115", "O1", when=lambda view: view.call.operation == NAMES.create and view.call.answer)
def a_qualification_may_be_demanded(view: View) -> Findings:
    if not demands_a_qualification(view.call.request.json, view.call.exchange):
        yield Exempt("No request was refused for want of a qualification.")


@hint("mef115")
def copied_from_the_guide(finding: Finding, message: Message) -> str:
    """A hint for a finding that comes from following one of the guide's wrong examples."""
    if finding.pointer.endswith(f"/{TERM}") and isinstance(finding.actual, dict):
        return "The guide's example is wrong: the term goes in a list of one."
    if finding.pointer == f"/{NAMES.instant}" and is_quoted_boolean(finding):
        return "The guide's example is wrong: the flag is a boolean, with no quotes."
    if isinstance(finding.actual, str) and _MISTYPED_DATE.fullmatch(finding.actual):
        return "The guide's examples are wrong: this date-time has a digit too many."
    return ""

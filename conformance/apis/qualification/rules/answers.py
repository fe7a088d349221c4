"""Rules on what a qualification repeats of its request, and on what an item must have in each state."""

from conformance.apis.products.echo import Comparison, unpaired_items
from conformance.apis.products.views import contact_lacking
from conformance.apis.qualification.names import (
    ABANDONED,
    ALTERNATIVE,
    COLOUR,
    GUARANTEE,
    INTERVAL,
    NAMES,
    PROPOSALS,
    READY,
    TERMINATED,
)
from conformance.apis.qualification.rules.states import UNFINISHED, Qualification
from conformance.jsondata import ABSENT
from conformance.rules import Exempt, Finding, Findings, rule
from conformance.rules.shared import Located, missing

_PARTS_OF_A_RESULT = (COLOUR, INTERVAL, GUARANTEE, PROPOSALS)


@rule("mef87", "R8", "R23", when=lambda poq: poq.sent, proves=lambda poq: not poq.is_partial)
def the_request_is_repeated(poq: Qualification) -> Findings:
    yield from Comparison(NAMES, may_leave_out=poq.is_partial).changes(poq.sent or {}, poq.body)


@rule("mef87", "R27", when=lambda poq: poq.sent)
def each_item_is_answered_once(poq: Qualification) -> Findings:
    yield from unpaired_items(NAMES, poq.sent or {}, poq.body)


@rule("mef87", "R25", "R26", when=lambda poq: not poq.is_partial)
def the_seller_gives_its_contact(poq: Qualification) -> Findings:
    yield from contact_lacking(poq.body, "sellerContactInformation")


@rule("mef87", "R9", "R28", when=lambda poq: poq.items_that_are(READY))
def a_ready_item_has_a_colour(poq: Qualification) -> Findings:
    yield from missing(poq.items_that_are(READY), [COLOUR])


def _servable(poq: Qualification) -> Located:
    """The ready items that are green or yellow."""
    return [(pointer, item) for pointer, item in poq.items_that_are(READY) if item.get(COLOUR) in ("green", "yellow")]


@rule("mef87", "R10", "R29", when=_servable)
def a_green_or_yellow_item_has_an_interval(poq: Qualification) -> Findings:
    yield from missing(_servable(poq), [INTERVAL])


@rule("mef87", "O1")
def a_result_may_be_guaranteed(poq: Qualification) -> Findings:
    if not any(item.get(GUARANTEE) for _, item in poq.items_that_are(READY)):
        yield Exempt(f"No item had a {GUARANTEE}.")


@rule("mef87", "R30")
def an_item_that_was_given_up_has_no_result(poq: Qualification) -> Findings:
    items = poq.items_that_are(TERMINATED, ABANDONED)
    if not items:
        yield Exempt("No item was terminated or abandoned.")
    for pointer, item in items:
        for name in _PARTS_OF_A_RESULT:
            if item.get(name) not in (None, []):
                message = "A terminated or abandoned item has a result."
                yield Finding(f"{pointer}/{name}", "no value", item[name], message)


@rule("mef87", "R31")
def a_terminated_item_says_why(poq: Qualification) -> Findings:
    items = poq.items_that_are(TERMINATED)
    if not items:
        yield Exempt("No item was terminated.")
    for pointer, item in items:
        errors = item.get("terminationError", ABSENT)
        if not errors:
            message = "A terminated item has no error."
            yield Finding(f"{pointer}/terminationError", "at least one error", errors, message)


@rule("mef87", "UC6", proves=False)
def results_come_only_where_they_belong(poq: Qualification) -> Findings:
    request = poq.body if poq.sent is None else poq.sent
    for pointer, item in poq.items:
        proposals = item.get(PROPOSALS)
        if proposals and request.get(ALTERNATIVE) is not True:
            message = "Alternates are proposed although none was asked for."
            yield Finding(f"{pointer}/{PROPOSALS}", "no proposal", proposals, message)
        elif proposals and item.get(COLOUR) == "green":
            yield Finding(f"{pointer}/{PROPOSALS}", "no proposal", proposals, "A green item has alternates.")
        if item.get(COLOUR) and item.get("state") in UNFINISHED:
            yield Finding(f"{pointer}/{COLOUR}", "none yet", item[COLOUR], f"An unfinished item has a `{COLOUR}`.")


@rule("mef87", "UC6", when=lambda poq: poq.reuses_an_id, proves=False)
def each_qualification_has_its_own_id(poq: Qualification) -> Findings:
    yield Finding("/id", "a new id", poq.body["id"], "Two different requests got one id.")

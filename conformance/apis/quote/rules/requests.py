"""Rules on what a Buyer's request for a quote must hold."""

from dataclasses import replace

from conformance.apis.products.names import CONFIGURATION
from conformance.apis.products.requests import (
    by_action,
    ids_outside_references,
    lack_of_items,
    mistake,
    more_than_an_id_to_delete,
)
from conformance.apis.products.views import Requested, contact_lacking
from conformance.apis.quote.names import ASKED_LEVEL, BUDGETARY, FIRM, LOCATION_CONTACT, NAMES, TECHNICAL_CONTACT
from conformance.jsondata import ABSENT, value_at
from conformance.rules import Exempt, Findings, rule
from conformance.rules.shared import Located, missing

_NO_REQUEST_MAY_WAIT = Exempt("No request allowed a deferred answer.")


class Request(Requested):
    """A Buyer's request for a quote."""

    names = NAMES

    @property
    def may_wait(self) -> bool:
        """Whether it allows a deferred answer."""
        return self.body.get(NAMES.instant) is False


@rule("mef115", "R12", "R17")
def a_request_has_an_item(request: Request) -> Findings:
    yield from lack_of_items(request)


@rule("mef115", "R15")
def a_request_names_its_level(request: Request) -> Findings:
    level = request.body.get(ASKED_LEVEL, ABSENT)
    if level not in (BUDGETARY, FIRM):
        message = f"`{ASKED_LEVEL}` is neither {BUDGETARY} nor {FIRM}."
        yield mistake(f"/{ASKED_LEVEL}", f"{BUDGETARY} or {FIRM}", level, message)


@rule("mef115", "R16")
def the_instant_flag_is_true_or_false(request: Request) -> Findings:
    flag = request.body.get(NAMES.instant, ABSENT)
    if not isinstance(flag, bool):
        yield mistake(f"/{NAMES.instant}", "a boolean", flag, f"`{NAMES.instant}` is neither true nor false.")


@rule("mef115", "R18", "R59")
def a_buyer_that_may_wait_gives_its_contact(request: Request) -> Findings:
    if request.may_wait:
        yield from contact_lacking(request.body, "buyerContactInformation", in_request=True)
    else:
        yield _NO_REQUEST_MAY_WAIT


@rule("mef115", "R19")
def a_request_that_may_wait_says_how_long(request: Request) -> Findings:
    if request.may_wait:
        yield from missing([("", request.body)], [NAMES.due_date], in_request=True)
    else:
        yield _NO_REQUEST_MAY_WAIT


@rule("mef115", "R20", when=lambda request: request.items)
def an_item_has_its_own_id(request: Request) -> Findings:
    yield from missing(request.items, ["id"], in_request=True)
    earlier_ids = []
    for pointer, item in request.items:
        if item.get("id") and item["id"] in earlier_ids:
            yield mistake(f"{pointer}/id", "an id of its own", item["id"], "Two items have one id.")
        earlier_ids.append(item.get("id"))


@rule("mef115", "R21", when=lambda request: request.items)
def an_item_has_an_action(request: Request) -> Findings:
    yield from missing(request.items, ["action"], in_request=True)


@rule("mef115", "R22", when=lambda request: request.items)
def an_item_has_a_product(request: Request) -> Findings:
    yield from missing(request.items, ["product"], in_request=True)


def _contacts_lacking(request: Request, items: Located, role: str) -> Findings:
    if not (request.may_wait and items):
        yield Exempt(f"No item of a request that allowed a deferred answer called for a {role}.")
        return
    for pointer, item in items:
        for finding in contact_lacking(item, role, in_request=True):
            yield replace(finding, pointer=pointer + finding.pointer)


@rule("mef115", "R23")
def an_item_that_may_wait_has_a_technical_contact(request: Request) -> Findings:
    items = [(pointer, item) for pointer, item in request.items if item.get("action") != "delete"]
    yield from _contacts_lacking(request, items, TECHNICAL_CONTACT)


@rule("mef115", "R24")
def an_item_that_may_wait_at_a_place_has_a_location_contact(request: Request) -> Findings:
    items = [(pointer, item) for pointer, item in request.items if value_at(item, "/product/place")]
    yield from _contacts_lacking(request, items, LOCATION_CONTACT)


@rule("mef115", "R42")
def a_new_product_is_configured(request: Request) -> Findings:
    yield from by_action(request, "add", needs=[CONFIGURATION])


@rule("mef115", "R43")
def a_new_product_names_an_offering(request: Request) -> Findings:
    yield from by_action(request, "add", needs=["productOffering"])


@rule("mef115", "R44")
def a_new_product_has_no_id(request: Request) -> Findings:
    yield from by_action(request, "add", forbids=["id"])


@rule("mef115", "R45")
def a_change_names_the_product_and_its_new_configuration(request: Request) -> Findings:
    yield from by_action(request, "modify", needs=["id", CONFIGURATION])


@rule("mef115", "R47")
def a_deletion_names_the_product(request: Request) -> Findings:
    yield from by_action(request, "delete", needs=["id"])


@rule("mef115", "R48")
def a_deletion_has_no_configuration(request: Request) -> Findings:
    yield from by_action(request, "delete", forbids=[CONFIGURATION])


@rule("mef115", "R49")
def a_deletion_has_only_the_id(request: Request) -> Findings:
    yield from more_than_an_id_to_delete(request)


@rule("mef115", "R63")
def a_place_by_id_is_a_reference(request: Request) -> Findings:
    yield from ids_outside_references(request)

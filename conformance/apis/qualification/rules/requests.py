"""Rules on what a Buyer's request for a qualification must hold."""

from dataclasses import dataclass
from typing import Self

from conformance.apis.products.names import CONFIGURATION
from conformance.apis.products.requests import (
    by_action,
    ids_outside_references,
    lack_of_items,
    mistake,
    more_than_an_id_to_delete,
    places_in,
)
from conformance.apis.products.views import Requested, contact_lacking
from conformance.apis.qualification.names import NAMES
from conformance.rules import Call, Exempt, Findings, View, rule, shown
from conformance.rules.shared import Located, missing

_OFFERED = ("productOffering", "productSpecification")


class Request(Requested):
    """A Buyer's request for a qualification."""

    names = NAMES


@rule("mef87", "R17")
def a_request_has_an_item(request: Request) -> Findings:
    yield from lack_of_items(request)


@rule("mef87", "R18")
def the_instant_flag_is_true_or_false(request: Request) -> Findings:
    flag = request.body.get(NAMES.instant, False)
    if not isinstance(flag, bool):
        yield mistake(f"/{NAMES.instant}", "a boolean", flag, f"`{NAMES.instant}` is neither true nor false.")


@rule("mef87", "R19")
def a_request_that_may_wait_says_how_long(request: Request) -> Findings:
    if request.body.get(NAMES.instant, False) is not False:
        yield Exempt("No request allowed a deferred answer.")
    else:
        yield from missing([("", request.body)], [NAMES.due_date], in_request=True)


@rule("mef87", "R20", "R21")
def the_buyer_gives_its_contact(request: Request) -> Findings:
    yield from contact_lacking(request.body, "buyerContactInformation", in_request=True)


@rule("mef87", "R32", when=lambda request: request.items)
def an_item_is_whole(request: Request) -> Findings:
    yield from missing(request.items, ["id", "action", "product"], in_request=True)


@rule("mef87", "R33")
def a_new_product_names_an_offering_or_a_specification(request: Request) -> Findings:
    yield from by_action(request, "add")
    for pointer, product in request.products("add"):
        named = [name for name in _OFFERED if product.get(name) is not None]
        if len(named) == 1:
            continue
        if named:
            message = "A new product names both an offering and a specification."
        else:
            message = "A new product names neither an offering nor a specification."
        yield mistake(pointer, " or ".join(_OFFERED), named, message)


@rule("mef87", "R34")
def a_new_product_is_configured(request: Request) -> Findings:
    yield from by_action(request, "add", needs=[CONFIGURATION])


@rule("mef87", "R36")
def a_new_product_has_no_id(request: Request) -> Findings:
    yield from by_action(request, "add", forbids=["id"])


@rule("mef87", "R37")
def a_change_names_the_product_and_its_new_configuration(request: Request) -> Findings:
    yield from by_action(request, "modify", needs=["id", CONFIGURATION])


@rule("mef87", "R39")
def a_deletion_describes_no_product(request: Request) -> Findings:
    yield from by_action(request, "delete", forbids=[*_OFFERED, CONFIGURATION])


@rule("mef87", "R40")
def an_existing_product_is_named_by_id(request: Request) -> Findings:
    yield from by_action(request, "modify", "delete", needs=["id"])


@rule("mef87", "R41")
def a_deletion_has_only_the_id(request: Request) -> Findings:
    yield from more_than_an_id_to_delete(request)


@rule("mef87", "R43")
def a_place_by_id_is_a_reference(request: Request) -> Findings:
    yield from ids_outside_references(request)


@dataclass
class PlacesUsed(View):
    """The places in a create. When the Seller is judged, only those in a create that it accepted."""

    role = None
    places: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation != NAMES.create:
            return None
        if call.role != "buyer" and not isinstance(call.result, dict):
            return None
        return cls(call, places_in(NAMES, call.request.json))


@shown("mef87", "R42")
def a_street_address_is_supported(used: PlacesUsed) -> bool:
    return any(place.get("@type") in ("FieldedAddress", "FormattedAddress") for _, place in used.places)

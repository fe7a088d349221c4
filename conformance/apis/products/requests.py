"""Checks of the items in a Buyer's request, which Qualification and Quote share. Each API gives them its own rows."""

from collections.abc import Iterable

from conformance.apis.products.names import Names
from conformance.apis.products.views import Requested
from conformance.jsondata import ABSENT, Json, objects_in, token, value_at
from conformance.rules import Exempt, Finding, Findings
from conformance.rules.shared import Located, missing

_REFERENCES = ("GeographicAddressRef", "GeographicSiteRef")
_ALLOWED_IN_A_DELETION = ("id", "@type")


def mistake(pointer: str, expected: Json, actual: Json, message: str) -> Finding:
    """A finding in the Buyer's request."""
    return Finding(pointer, expected, actual, message, in_request=True)


def places_in(names: Names, body: Json) -> Located:
    """The places of every item's product."""
    places: Located = []
    for pointer, item in names.items_in(body):
        places += objects_in(value_at(item, "/product/place"), f"{pointer}/product/place")
    return places


def lack_of_items(request: Requested) -> Findings:
    if not request.items:
        name = request.names.items
        yield mistake(f"/{name}", "at least one item", request.body.get(name, ABSENT), "The request has no item.")


def by_action(request: Requested, *actions: str, needs: Iterable[str] = (), forbids: Iterable[str] = ()) -> Findings:
    """Findings for the products of items with these actions that lack what it `needs`, or have what it `forbids`."""
    products = request.products(*actions)
    action = " or ".join(actions)
    if not products:
        yield Exempt(f"No item has the action {action}.")
    yield from missing(products, needs, in_request=True)
    for pointer, product in products:
        for name in forbids:
            if name in product:
                message = f"The product has an attribute that the action {action} forbids."
                yield mistake(pointer + token(name), "no such attribute", product[name], message)


def more_than_an_id_to_delete(request: Requested) -> Findings:
    surplus: list[str] = []
    for _, product in request.products("delete"):
        surplus += [name for name in product if name not in _ALLOWED_IN_A_DELETION]
    yield from by_action(request, "delete", forbids=dict.fromkeys(surplus))


def ids_outside_references(request: Requested) -> Findings:
    """Findings for the places that have an `id`, and whose `@type` is not that of a reference."""
    places = [(pointer, place) for pointer, place in places_in(request.names, request.body) if "id" in place]
    if not places:
        yield Exempt("No place was given by its id.")
    for pointer, place in places:
        if place.get("@type") not in _REFERENCES:
            message = "A place that is given by id is not a reference."
            yield mistake(f"{pointer}/@type", " or ".join(_REFERENCES), place.get("@type", ABSENT), message)

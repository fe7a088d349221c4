"""What a Buyer's items must hold, in every API that has them. Each API gives these its own numbers."""

from collections.abc import Iterable

from conformance.apis.products.names import Names
from conformance.apis.products.views import Requested
from conformance.jsondata import ABSENT, Json, objects_in, token, value_at
from conformance.rules import Exempt, Finding, Findings
from conformance.rules.shared import Located, missing

_REFERENCES = ("GeographicAddressRef", "GeographicSiteRef")


def mistake(pointer: str, expected: Json, actual: Json, message: str) -> Finding:
    return Finding(pointer, expected, actual, message, in_request=True)


def places_in(names: Names, body: Json) -> Located:
    return [
        place
        for pointer, item in names.items_in(body)
        for place in objects_in(value_at(item, "/product/place"), f"{pointer}/product/place")
    ]


def lack_of_items(request: Requested) -> Findings:
    if not request.items:
        name = request.names.items
        yield mistake(f"/{name}", "at least one item", request.body.get(name, ABSENT), "The request has no item.")


def by_action(request: Requested, *actions: str, needs: Iterable[str] = (), forbids: Iterable[str] = ()) -> Findings:
    products = request.products(*actions)
    if not products:
        yield Exempt(f"No item has the action {' or '.join(actions)}.")
    yield from missing(products, needs, in_request=True)
    for pointer, product in products:
        for name in (name for name in forbids if name in product):
            message = "The product has an attribute that its item's action forbids."
            yield mistake(pointer + token(name), "no such attribute", product[name], message)


def more_than_an_id_to_delete(request: Requested) -> Findings:
    others = [name for _, product in request.products("delete") for name in product if name not in ("id", "@type")]
    yield from by_action(request, "delete", forbids=dict.fromkeys(others))


def ids_outside_references(request: Requested) -> Findings:
    by_id = [(pointer, place) for pointer, place in places_in(request.names, request.body) if "id" in place]
    if not by_id:
        yield Exempt("No place was given by its id.")
    for pointer, place in by_id:
        if place.get("@type") not in _REFERENCES:
            message = "A place that is given by id is not a reference."
            yield mistake(f"{pointer}/@type", " or ".join(_REFERENCES), place.get("@type", ABSENT), message)

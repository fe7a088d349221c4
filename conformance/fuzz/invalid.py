"""Requests that plainly break the contract. A Seller need not refuse them, so what they show is advisory."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.contract.model import Shape
from conformance.contract.validate import validator
from conformance.jsondata import ABSENT, Json, JsonObject, copied, value_at
from conformance.traffic.exchange import Intent

_NOT_JSON = (b'{"unfinished": ', b"", b'{"a": "\xff"}')
_WRONG_TYPES = (4, None)
"""Values for an attribute that takes neither a number nor null."""


class _Occurrence(NamedTuple):
    """An object, and where it stands in a request's body."""

    body: Json
    pointer: str
    node: JsonObject


def send_invalid(client: ApiClient, asks: list[Ask]) -> list[Answer]:
    """Send those of `asks` that would do no harm if the Seller accepted them, and give the answers that came."""
    harmless = [ask for ask in asks if client.is_harmless(ask)]
    return [answer for answer in client.try_all(harmless, Intent.INVALID) if answer]


def with_invalid_bodies(client: ApiClient, bodies: list[Json]) -> list[Ask]:
    """A request for each of `bodies` that the contract really forbids."""
    shape = client.contract.operations[client.standard.case_operation].request.shape
    if shape is None:
        return []
    valid_ask = client.ask_for(client.seeds()[0])
    return [replace(valid_ask, body=body) for body in bodies if not validator(shape).is_valid(body)]


def broken_requests(client: ApiClient, cases: Sequence[JsonObject] = ()) -> list[Ask]:
    """Requests with one fault each: in the query, the JSON, the media type or an attribute.

    The first seed is broken, and so are `cases`. These must be valid, and the fuller they are the better.
    """
    operation = client.contract.operations[client.standard.case_operation]
    valid_ask = client.ask_for(client.seeds()[0])
    asks = []
    for name, parameter in operation.query.items():
        if parameter.shape.type != "string" or "enum" in parameter.shape.constraints:
            asks.append(replace(valid_ask, query=valid_ask.query | {name: "neither"}))
    if shape := operation.request.shape:
        asks += [replace(valid_ask, body=raw) for raw in _NOT_JSON]
        asks.append(replace(valid_ask, media_type="text/plain"))
        fuller_bodies = [client.ask_for(case).body for case in cases]
        asks += with_invalid_bodies(client, [[], *_broken_bodies(shape, valid_ask.body, fuller_bodies)])
    return asks + [client.ask_for(case) for case in client.invalid_cases()]


def _broken_bodies(shape: Shape, seed_body: Json, fuller_bodies: list[Json]) -> Iterator[Json]:
    """For each type of object, once: without each mandatory attribute, and with a value of the wrong type.

    An object in the seed's body gets every fault. To spare requests, one that only a fuller body has keeps its
    `@type`, and gets only one of the wrong values.
    """
    occurrences = _first_of_each_type(shape, [seed_body, *fuller_bodies])
    for number, (object_shape, occurrence) in enumerate(occurrences.items()):
        is_in_seed = occurrence.body is seed_body
        for name in object_shape.required:
            if is_in_seed or name != "@type":
                yield _changed(occurrence, name, ABSENT)
        if occurrence.node:
            last_name = list(occurrence.node)[-1]
            wrong_values = _WRONG_TYPES if is_in_seed else [_WRONG_TYPES[number % len(_WRONG_TYPES)]]
            for value in wrong_values:
                yield _changed(occurrence, last_name, value)
        if is_in_seed and "@type" in occurrence.node:
            yield _changed(occurrence, "@type", "NoSuchType")


def _first_of_each_type(shape: Shape, bodies: list[Json]) -> dict[Shape, _Occurrence]:
    """The first object of each shape in `bodies`, in the order in which the shapes last occur."""
    firsts: dict[Shape, _Occurrence] = {}
    for body in bodies:
        for pointer, node, object_shape in shape.objects(body):
            first = firsts.pop(object_shape, _Occurrence(body, pointer, node))
            firsts[object_shape] = first
    return firsts


def _changed(occurrence: _Occurrence, name: str, value: Json) -> Json:
    """A copy of the body, in which the object's attribute `name` is `value`, or is left out if that is ABSENT."""
    body = copied(occurrence.body)
    node = value_at(body, occurrence.pointer)
    node.pop(name, None)
    if value is not ABSENT:
        node[name] = value
    return body

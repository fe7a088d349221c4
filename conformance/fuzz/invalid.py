"""Requests that plainly break the contract. A Seller need not refuse them, so what they show is advisory."""

import copy
from collections.abc import Iterator
from dataclasses import replace

from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.contract.validate import validator
from conformance.jsondata import ABSENT, Json, value_at
from conformance.traffic.exchange import Intent


def send_invalid(client: ApiClient, asks: list[Ask]) -> list[Answer]:
    return [answer for answer in client.try_all(asks, Intent.INVALID) if answer]


def with_invalid_bodies(client: ApiClient, bodies: list[Json]) -> list[Ask]:
    """Only those that the contract really forbids."""
    shape = client.contract.operations[client.standard.case_operation].request.shape
    model = client.ask_for(client.seeds()[0])
    return [replace(model, body=body) for body in bodies if shape and not validator(shape).is_valid(body)]


def broken_requests(client: ApiClient) -> list[Ask]:
    operation = client.contract.operations[client.standard.case_operation]
    model = client.ask_for(client.seeds()[0])
    asks = [
        replace(model, query=model.query | {name: "neither"})
        for name, parameter in operation.query.items()
        if parameter.shape.type != "string" or "enum" in parameter.shape.constraints
    ]
    if operation.request.shape:
        asks += [
            replace(model, body=b'{"unfinished": '),
            *with_invalid_bodies(client, [[], *_broken_bodies(client, model.body)]),
        ]
    return asks


def _broken_bodies(client: ApiClient, body: Json) -> Iterator[Json]:
    shape = client.contract.operations[client.standard.case_operation].request.shape
    for pointer, node, known in shape.objects(body) if shape else ():
        last = list(node)[-1:]
        changes = [
            *((name, ABSENT) for name in known.required),
            *((name, value) for name in last for value in (4, None)),
        ]
        for name, value in [*changes, *([("@type", "NoSuchType")] if "@type" in node else [])]:
            broken = copy.deepcopy(body)
            parent = value_at(broken, pointer)
            parent.pop(name, None)
            parent |= {} if value is ABSENT else {name: value}
            yield broken

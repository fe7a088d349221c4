"""Requests that plainly break the contract. A Seller need not refuse them, so what they show is advisory."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.contract.validate import validator
from conformance.jsondata import ABSENT, Json, JsonObject, copied, value_at
from conformance.traffic.exchange import Intent


def send_invalid(client: ApiClient, asks: list[Ask]) -> list[Answer]:
    return [answer for answer in client.try_all(list(filter(client.is_harmless, asks)), Intent.INVALID) if answer]


def with_invalid_bodies(client: ApiClient, bodies: list[Json]) -> list[Ask]:
    """Only those that the contract really forbids."""
    shape = client.contract.operations[client.standard.case_operation].request.shape
    model = client.ask_for(client.seeds()[0])
    return [replace(model, body=body) for body in bodies if shape and not validator(shape).is_valid(body)]


def broken_requests(client: ApiClient, cases: Sequence[JsonObject] = ()) -> list[Ask]:
    """`cases` are valid ones to break, the fuller the better."""
    operation = client.contract.operations[client.standard.case_operation]
    model = client.ask_for(client.seeds()[0])
    asks = [
        replace(model, query=model.query | {name: "neither"})
        for name, parameter in operation.query.items()
        if parameter.shape.type != "string" or "enum" in parameter.shape.constraints
    ]
    if operation.request.shape:
        asks += [
            *(replace(model, body=raw) for raw in (b'{"unfinished": ', b"", b'{"a": "\xff"}')),
            replace(model, media_type="text/plain"),
            *with_invalid_bodies(
                client, [[], *_broken_bodies(client, [model.body, *(client.ask_for(each).body for each in cases)])]
            ),
        ]
    return asks + [client.ask_for(case) for case in client.invalid_cases()]


def _broken_bodies(client: ApiClient, bodies: list[Json]) -> Iterator[Json]:
    """For each type of object, once: without each mandatory attribute, and with a value of the wrong type."""
    shape = client.contract.operations[client.standard.case_operation].request.shape
    found = [(body, *each) for body in bodies for each in (shape.objects(body) if shape else ())]
    distinct = {known: (body, pointer, node) for body, pointer, node, known in reversed(found)}
    for number, (known, (body, pointer, node)) in enumerate(reversed(distinct.items())):
        is_plain = body is bodies[0]
        changes: list[tuple[str, Json]] = [(name, ABSENT) for name in known.required if is_plain or name != "@type"]
        changes += [
            (name, value) for name in list(node)[-1:] for value in ((4, None) if is_plain else [(4, None)[number % 2]])
        ]
        for name, value in [*changes, *([("@type", "NoSuchType")] if is_plain and "@type" in node else [])]:
            broken = copied(body)
            parent = value_at(broken, pointer)
            parent.pop(name, None)
            parent |= {} if value is ABSENT else {name: value}
            yield broken

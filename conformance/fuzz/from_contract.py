"""Schemathesis on the expanded contract, narrowed to what the parties agreed."""

import schemathesis

from conformance.clients.base import ApiClient
from conformance.contract.model import Shape
from conformance.fuzz.examples import examples, generating, is_sendable
from conformance.jsondata import Json, JsonObject, walk

_MAX_DEPTH = 8
_NEVER_GENERATED = ("@schemaLocation", "buyerId", "sellerId")


def _schema(shape: Shape, types: set[Json], depth: int = 0) -> JsonObject:
    """Inlined and closed, without what a Buyer may not send. Leaving out the read-only attributes ends the cycle."""
    if shape.variants:
        return {"oneOf": [_schema(variant, types, depth) for tag, variant in shape.variants.items() if tag in types]}
    schema = shape.constraints | ({"type": shape.type} if shape.type else {})
    if shape.items:
        return schema | {"items": _schema(shape.items, types, depth + 1), "maxItems": schema.get("maxItems", 2)}
    if shape.properties and depth < _MAX_DEPTH:
        names = [name for name in shape.properties if name not in (*shape.read_only, *_NEVER_GENERATED)]
        schema |= {"properties": {name: _schema(shape.properties[name], types, depth + 1) for name in names}}
        required = [name for name in shape.required if name in names]
        schema |= {"additionalProperties": False} | ({"required": required} if required else {})
    return schema


def _bodies(client: ApiClient, shape: Shape, mode: schemathesis.GenerationMode, count: int) -> list[Json]:
    types = {value for pointer, value in walk(client.seeds()) if pointer.endswith("/@type") and isinstance(value, str)}
    body = {"required": True, "content": {"application/json": {"schema": _schema(shape, types)}}}
    paths = {"/": {"post": {"requestBody": body, "responses": {"200": {"description": "OK"}}}}}
    with generating():
        # An explicit configuration, or Schemathesis would obey a schemathesis.toml that it finds nearby.
        api = schemathesis.openapi.from_dict(
            {"openapi": "3.0.3", "info": {"title": client.standard.id, "version": "1"}, "paths": paths},
            config=schemathesis.Config(),
        )
        cases = examples(api["/"]["POST"].as_strategy(generation_mode=mode), count, client.session.settings.seed)
    return [case.body for case in cases if is_sendable(case.body)]


def valid_cases(client: ApiClient, count: int) -> list[JsonObject]:
    return _bodies(client, client.case_shape, schemathesis.GenerationMode.POSITIVE, count)


def invalid_bodies(client: ApiClient, count: int) -> list[Json]:
    shape = client.contract.operations[client.standard.case_operation].request.shape
    return _bodies(client, shape, schemathesis.GenerationMode.NEGATIVE, count) if shape else []

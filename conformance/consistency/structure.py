"""Walking OpenAPI and schema files, and giving each object its role, so that data is never mistaken for a keyword."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from conformance.consistency.tree import Tree
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject

METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")
MAPS_OF_SCHEMAS = ("properties", "patternProperties", "dependencies", "dependentSchemas", "definitions", "$defs")
SCHEMAS = (
    "allOf",
    "anyOf",
    "oneOf",
    "not",
    "if",
    "then",
    "else",
    "items",
    "prefixItems",
    "additionalItems",
    "contains",
    "additionalProperties",
    "propertyNames",
    "unevaluatedItems",
    "unevaluatedProperties",
)
"""The keywords that hold a schema, or a list of schemas."""
DEFAULT_DRAFT = "draft-07"

_DRAFT_IN_URL = re.compile(r"json-schema\.org/(?:draft/)?(draft-0[467]|2019-09|2020-12)")
_DIRECTION_BY_ROLE = {"body": "request", "parameter": "request", "response": "response"}


class _Holds(NamedTuple):
    """What stands under a key: one object of a role or a list of them, or else a map of them by name."""

    role: str
    by_name: bool = False


_KEYS_OF_A_PAYLOAD = {
    "schema": _Holds("schema"),
    "content": _Holds("media", by_name=True),
    "examples": _Holds("example", by_name=True),
}
_KEYS_BY_ROLE: dict[str, dict[str, _Holds]] = {
    "openapi": {
        "paths": _Holds("path", by_name=True),
        "webhooks": _Holds("path", by_name=True),
        "components": _Holds("components"),
        "definitions": _Holds("schema", by_name=True),
        "parameters": _Holds("parameter", by_name=True),
        "responses": _Holds("response", by_name=True),
    },
    "components": {
        "schemas": _Holds("schema", by_name=True),
        "parameters": _Holds("parameter", by_name=True),
        "requestBodies": _Holds("body", by_name=True),
        "responses": _Holds("response", by_name=True),
        "headers": _Holds("header", by_name=True),
        "examples": _Holds("example", by_name=True),
        "callbacks": _Holds("callback", by_name=True),
        "pathItems": _Holds("path", by_name=True),
        "links": _Holds("other", by_name=True),
        "securitySchemes": _Holds("other", by_name=True),
    },
    "path": {"parameters": _Holds("parameter")} | dict.fromkeys(METHODS, _Holds("operation")),
    "operation": {
        "parameters": _Holds("parameter"),
        "requestBody": _Holds("body"),
        "responses": _Holds("response", by_name=True),
        "callbacks": _Holds("callback", by_name=True),
    },
    "response": {
        "schema": _Holds("schema"),
        "content": _Holds("media", by_name=True),
        "headers": _Holds("header", by_name=True),
        "links": _Holds("other", by_name=True),
    },
    "parameter": _KEYS_OF_A_PAYLOAD,
    "header": _KEYS_OF_A_PAYLOAD,
    "body": _KEYS_OF_A_PAYLOAD,
    "media": _KEYS_OF_A_PAYLOAD,
    "schema": dict.fromkeys(MAPS_OF_SCHEMAS, _Holds("schema", by_name=True)) | dict.fromkeys(SCHEMAS, _Holds("schema")),
}


@dataclass(frozen=True)
class Node:
    """One object of an OpenAPI or schema file, with what its position says about it."""

    value: JsonObject
    role: str
    """Such as `openapi` for a whole API file, `operation`, `response` or `schema`."""
    dialect: str
    """`2.0`, `3.0` and so on for OpenAPI, or a draft of JSON Schema."""
    direction: str = ""
    """`request` or `response`, if it stands within one."""
    parent_role: str = ""
    """Empty for a whole file, and for the target of a `$ref`."""


def root_of(document: Json) -> Node | None:
    """The node for a whole file, or None if the file does not say that it is an OpenAPI file or a schema."""
    if not isinstance(document, dict):
        return None
    version = document.get("openapi", document.get("swagger"))
    if isinstance(version, str | float | int) or ("info" in document and "paths" in document):
        major_and_minor = re.match(r"\d+\.\d+", str(version))
        if major_and_minor:
            return Node(document, "openapi", major_and_minor[0])
        return Node(document, "openapi", "2.0" if "swagger" in document else "3.0")
    meta_schema_url = str(document.get("$schema"))
    if "json-schema.org" in meta_schema_url or "$id" in document:
        draft = _DRAFT_IN_URL.search(meta_schema_url)
        return Node(document, "schema", draft[1] if draft else DEFAULT_DRAFT)
    return None


def looks_like_a_schema(document: Json) -> bool:
    """Whether a file that does not say what it is has definitions, or describes an object."""
    if not isinstance(document, dict):
        return False
    has_definitions = isinstance(document.get("definitions"), dict) or isinstance(document.get("$defs"), dict)
    describes_an_object = document.get("type") == "object" and "properties" in document
    return has_definitions or describes_an_object


def is_modern(dialect: str) -> bool:
    """Whether the dialect rests on JSON Schema 2019 or later, where keywords beside a `$ref` count."""
    return dialect in ("3.1", "3.2", "2019-09", "2020-12")


def nodes_from(roots: list[Node], tree: Tree, seen: set[int]) -> Iterator[Node]:
    """Every node within `roots`, and then those that they refer to. `seen` has the `id()` of those already given."""
    pending = list(reversed(roots))
    reference_targets: list[Node] = []
    while pending or reference_targets:
        node = pending.pop() if pending else reference_targets.pop()
        if id(node.value) in seen:
            continue
        seen.add(id(node.value))
        yield node
        pending += reversed(_children(node))
        reference = node.value.get("$ref")
        if isinstance(reference, str):
            with suppress(InputError):  # `Links` reports a broken reference
                target = tree.lookup(reference, node.value)
                reference_targets.append(replace(node, value=target, parent_role=""))


def _children(node: Node) -> list[Node]:
    holds_by_key = _KEYS_BY_ROLE.get(node.role, {})
    children = []
    for key, value in node.value.items():
        # Each key of a callback is a URL, and holds a path item.
        holds = _Holds("path") if node.role == "callback" else holds_by_key.get(key)
        if holds is None:
            continue
        direction = _DIRECTION_BY_ROLE.get(holds.role, node.direction)
        for entry in _entries(key, value, holds):
            if isinstance(entry, dict):
                children.append(Node(entry, holds.role, node.dialect, direction, parent_role=node.role))
    return children


def _entries(key: str, value: Json, holds: _Holds) -> list[Json]:
    if isinstance(value, list):
        return value
    if not (holds.by_name and isinstance(value, dict)):
        return [value]
    if key in ("paths", "responses"):
        # Only these two maps may have extensions among their names.
        return [entry for name, entry in value.items() if not name.startswith("x-")]
    return list(value.values())


def parameters_of(holder: JsonObject, tree: Tree) -> list[JsonObject]:
    """The parameters of an operation or a path item. One whose reference is broken is an empty object."""
    return [tree.reached(parameter) for parameter in listed(holder.get("parameters"))]


def mapping(value: Json) -> JsonObject:
    """`value` if it is an object, or else an empty one. A wrong type is for the meta-schema to report."""
    return value if isinstance(value, dict) else {}


def listed(value: Json) -> list[Json]:
    """`value` if it is a list, or else an empty one."""
    return value if isinstance(value, list) else []

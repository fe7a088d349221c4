"""The objects of OpenAPI and schema files by their role, so that data is never mistaken for a keyword."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from conformance.consistency.tree import Tree
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject

METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")
MAPS_OF_SCHEMAS = ("properties", "patternProperties", "dependencies", "dependentSchemas", "definitions", "$defs")
SCHEMAS = (
    *("allOf", "anyOf", "oneOf", "not", "if", "then", "else", "items", "prefixItems", "additionalItems", "contains"),
    *("additionalProperties", "propertyNames", "unevaluatedItems", "unevaluatedProperties"),
)
_PAYLOAD = {"schema": "schema", "content": "*media", "examples": "*example"}
_NAMED = {"parameters": "*parameter", "responses": "*response"}
# By role: the role of what each key holds. A star marks a map from names, and a list needs no mark.
_CHILDREN: dict[str, dict[str, str]] = {
    "openapi": {"paths": "*path", "webhooks": "*path", "components": "components", "definitions": "*schema", **_NAMED},
    "components": {
        **{"schemas": "*schema", "requestBodies": "*body", "headers": "*header", "examples": "*example"},
        **{"callbacks": "*callback", "pathItems": "*path", "links": "*other", "securitySchemes": "*other", **_NAMED},
    },
    "path": {"parameters": "parameter"} | dict.fromkeys(METHODS, "operation"),
    "operation": {"parameters": "parameter", "requestBody": "body", "responses": "*response", "callbacks": "*callback"},
    "response": {"schema": "schema", "content": "*media", "headers": "*header", "links": "*other"},
    "schema": dict.fromkeys(MAPS_OF_SCHEMAS, "*schema") | dict.fromkeys(SCHEMAS, "schema"),
    **dict.fromkeys(("parameter", "header", "body", "media"), _PAYLOAD),
}
_DRAFTS = re.compile(r"json-schema\.org/(?:draft/)?(draft-0[467]|2019-09|2020-12)")


@dataclass(frozen=True)
class Node:
    value: JsonObject
    role: str
    dialect: str
    """`2.0`, `3.0` and so on for OpenAPI, or a draft of JSON Schema."""
    direction: str = ""
    parent_role: str = ""
    """Empty for a whole file, and for the target of a `$ref`."""


def root_of(document: Json) -> Node | None:
    """None for what is neither an OpenAPI file nor a schema."""
    if not isinstance(document, dict):
        return None
    version = document.get("openapi", document.get("swagger"))
    if isinstance(version, str | float | int) or {"info", "paths"} <= set(document):
        found = re.match(r"\d+\.\d+", str(version))
        return Node(document, "openapi", found[0] if found else "2.0" if "swagger" in document else "3.0")
    declared = str(document.get("$schema"))
    if "json-schema.org" in declared or "$id" in document:
        draft = _DRAFTS.search(declared)
        return Node(document, "schema", draft[1] if draft else "draft-07")
    return None


def looks_like_a_schema(document: Json) -> bool:
    return isinstance(document, dict) and (
        any(isinstance(document.get(key), dict) for key in ("definitions", "$defs"))
        or (document.get("type") == "object" and "properties" in document)
    )


def is_modern(dialect: str) -> bool:
    """Whether keywords beside a `$ref` count."""
    return dialect in ("3.1", "3.2", "2019-09", "2020-12")


def nodes_from(roots: list[Node], tree: Tree, seen: set[int]) -> Iterator[Node]:
    """Each once: first all that the roots hold, then what they refer to."""
    pending = roots[::-1]
    targets: list[Node] = []
    while pending or targets:
        node = (pending or targets).pop()
        if id(node.value) in seen:
            continue
        seen.add(id(node.value))
        yield node
        pending += list(_children(node))[::-1]
        if isinstance(reference := node.value.get("$ref"), str):
            with suppress(InputError):
                targets.append(replace(node, value=tree.lookup(reference, node.value), parent_role=""))


def _children(node: Node) -> Iterator[Node]:
    roles = dict.fromkeys(node.value, "path") if node.role == "callback" else _CHILDREN.get(node.role, {})
    for key, held in node.value.items():
        if not (marked := roles.get(key)):
            continue
        role = marked.lstrip("*")
        if marked != role and isinstance(held, dict):
            has_extensions = key in ("paths", "responses")
            held = [each for name, each in held.items() if not (has_extensions and name.startswith("x-"))]
        direction = {"body": "request", "parameter": "request", "response": "response"}.get(role, node.direction)
        for child in held if isinstance(held, list) else [held]:
            if isinstance(child, dict):
                yield Node(child, role, node.dialect, direction, node.role)


def mapping(value: Json) -> JsonObject:
    """Anything else in its place is for the meta-schema to report."""
    return value if isinstance(value, dict) else {}


def listed(value: Json) -> list[Json]:
    return value if isinstance(value, list) else []

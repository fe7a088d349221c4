"""Finding the examples that are written in an OpenAPI file or a schema, each with the schema that it must fit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from conformance.consistency.families import Families
from conformance.consistency.model import Place
from conformance.consistency.operations import is_json
from conformance.consistency.parsing import UnparsableError, parse_json
from conformance.consistency.structure import Node, listed, mapping
from conformance.consistency.tree import DanglingError, OutOfReachError, Tree
from conformance.jsondata import Json, JsonObject, steps, token

_ROLES_WITH_EXAMPLE_OBJECTS = ("media", "parameter", "header")


class _Example(NamedTuple):
    """An example as it is written."""

    value: Json
    place: Place
    media_type: str
    """Empty unless it is the example of a body."""


def inline_examples(node: Node, families: Families) -> Iterator[tuple[Json, Place, Node]]:
    """Each example of a node, with its place and schema. One that cannot be judged is recorded as not examined."""
    if "example" not in node.value and "examples" not in node.value:
        return
    result = families.tree.result
    schema = node.value if node.role == "schema" else node.value.get("schema")
    for value, place, media_type in _examples_of(node, families.tree):
        if not isinstance(schema, dict):
            result.skip(place, "The example has no schema beside it.")
            continue
        if isinstance(value, dict) and list(value) == ["$ref"]:
            result.skip(place, "A $ref within an example is data, and is not followed.")
            continue
        is_a_serialised_body = isinstance(value, str) and media_type and not _describes_a_string(schema, families)
        if is_a_serialised_body:
            if not is_json(media_type):
                result.skip(place, "The example is not JSON.")
                continue
            with suppress(UnparsableError):
                value, _ = parse_json(value)
        yield value, place, replace(node, value=schema, role="schema")


def _describes_a_string(schema: JsonObject, families: Families) -> bool:
    return any(part.get("type") == "string" for part in families.parts(schema))


def _examples_of(node: Node, tree: Tree) -> Iterator[_Example]:
    place = tree.place(node.value)
    # A media object stands under the name of its media type.
    media_type = steps(place.pointer)[-1] if node.role == "media" and place.pointer else ""
    if "example" in node.value and node.role in ("schema", *_ROLES_WITH_EXAMPLE_OBJECTS):
        yield _Example(node.value["example"], place.at("/example"), media_type)

    examples = node.value.get("examples")
    if node.role == "schema":
        for index, value in enumerate(listed(examples)):
            yield _Example(value, place.at(f"/examples/{index}"), "")
    elif node.role == "response":
        # Swagger 2 lists a response's examples by media type.
        for name, value in mapping(examples).items():
            yield _Example(value, place.at(f"/examples{token(name)}"), name)
    elif node.role in _ROLES_WITH_EXAMPLE_OBJECTS:
        for entry in mapping(examples).values():
            yield from _values_of(tree.reached(entry), media_type, tree)


def _values_of(example_object: JsonObject, media_type: str, tree: Tree) -> Iterator[_Example]:
    """What an Example Object of OpenAPI 3 holds, or names in `externalValue`."""
    for key in ("value", "dataValue"):
        if key in example_object:
            yield _Example(example_object[key], tree.place(example_object).at(token(key)), media_type)

    address = example_object.get("externalValue")
    if not isinstance(address, str):
        return
    place = tree.place(example_object).at("/externalValue")
    try:
        value = tree.target(address, example_object)
    except DanglingError as error:
        tree.result.defect("reference", place, str(error), error.mend, cause=address)
    except OutOfReachError as error:
        tree.result.skip(place, str(error))
    else:
        value_place = tree.place(value) if isinstance(value, dict | list) else place
        yield _Example(value, value_place, media_type)

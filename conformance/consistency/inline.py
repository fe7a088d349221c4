"""The examples that an OpenAPI file or a schema holds, each beside the schema that it must fit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from conformance.consistency.families import Families
from conformance.consistency.model import Place
from conformance.consistency.operations import is_json
from conformance.consistency.parsing import UnparsableError, parse_json
from conformance.consistency.structure import Node, listed, mapping
from conformance.consistency.tree import DanglingError, OutOfReachError, Tree
from conformance.jsondata import Json, JsonObject, steps, token


def inline_examples(node: Node, families: Families) -> Iterator[tuple[Json, Place, Node]]:
    tree = families.tree
    if "example" not in node.value and "examples" not in node.value:
        return
    schema = node.value if node.role == "schema" else node.value.get("schema")
    for value, place, media_type in _written(node, tree):
        is_text = isinstance(value, str)
        if not isinstance(schema, dict):
            tree.result.skip(place, "The example has no schema beside it.")
        elif is_text and media_type and not is_json(media_type) and _is_structured(schema, families):
            tree.result.skip(place, "The example is not JSON.")
        elif isinstance(value, dict) and list(value) == ["$ref"]:
            tree.result.skip(place, "A $ref within an example is data, and is not followed.")
        else:
            if is_text and media_type and _is_structured(schema, families):
                with suppress(UnparsableError):
                    value = parse_json(value)[0]
            yield value, place, replace(node, value=schema, role="schema")


def _is_structured(schema: JsonObject, families: Families) -> bool:
    return not any(part.get("type") == "string" for part in families.parts(schema))


def _written(node: Node, tree: Tree) -> Iterator[tuple[Json, Place, str]]:
    holder, place = node.value, tree.place(node.value)
    media_type = "".join(steps(place.pointer)[-1:]) if node.role == "media" else ""
    if node.role in ("schema", "media", "parameter", "header") and "example" in holder:
        yield holder["example"], place.at("/example"), media_type
    if node.role == "schema":
        for index, value in enumerate(listed(holder.get("examples"))):
            yield value, place.at(f"/examples/{index}"), ""
    elif node.role == "response":
        for name, value in mapping(holder.get("examples")).items():
            yield value, place.at(f"/examples{token(name)}"), name
    elif node.role in ("media", "parameter", "header"):
        for example in map(tree.reached, mapping(holder.get("examples")).values()):
            for key in example.keys() & {"value", "dataValue"}:
                yield example[key], tree.place(example).at(token(key)), media_type
            if isinstance(example.get("externalValue"), str):
                yield from ((value, at, media_type) for value, at in _external(example, tree))


def _external(example: JsonObject, tree: Tree) -> Iterator[tuple[Json, Place]]:
    address, place = example["externalValue"], tree.place(example).at("/externalValue")
    try:
        value = tree.target(address, example)
    except DanglingError as error:
        tree.result.defect("reference", place, str(error), error.mend, address)
    except OutOfReachError as error:
        tree.result.skip(place, str(error))
    else:
        yield value, tree.place(value) if isinstance(value, dict | list) else place

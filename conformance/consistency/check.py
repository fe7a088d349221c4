"""The whole check of a folder or a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from conformance.consistency.examples import Examples
from conformance.consistency.families import Families
from conformance.consistency.fitting import Fitting
from conformance.consistency.inline import inline_examples
from conformance.consistency.links import Links
from conformance.consistency.model import FORMAT, Place, Result
from conformance.consistency.nearest import Nearest
from conformance.consistency.operations import bodies_in
from conformance.consistency.postman import is_collection, messages_in
from conformance.consistency.structure import Node, looks_like_a_schema, mapping, nodes_from, root_of
from conformance.consistency.tree import Tree
from conformance.consistency.validity import check_validity
from conformance.errors import InputError
from conformance.jsondata import Json


def check(path: Path) -> Result:
    if not (path.is_dir() or path.is_file()):
        raise InputError(f"{path}: there is no such file or folder.")
    result = Result()
    tree = Tree(path, result)
    roots, nodes = _specifications(tree)
    if not roots and not result.defects:
        advice = "" if path.is_dir() else " To check an example, give the folder that holds it and its OpenAPI file."
        raise InputError(f"{path}: nothing to check: found no OpenAPI file and no JSON Schema.{advice}")
    result.examined.update("OpenAPI file" if each.role == "openapi" else "schema file" for each in roots)
    families = Families(tree)
    links, fitting = Links(families), Fitting(families)
    for node in nodes:
        with _within_limits(tree.place(node.value), result):
            check_validity(node, tree)
            links.check(node)
    examples = Examples(fitting, [each for each in roots if each.role == "schema"])
    for node in nodes:
        for value, place, schema in inline_examples(node, families):
            with _within_limits(place, result):
                examples.judge(value, place, schema)
    nearest = Nearest([body for each in roots if each.role == "openapi" for body in bodies_in(each, tree)], fitting)
    spoken_for = tree.referred_to | {tree.file_of(each.value) for each in roots}
    for file, document in tree.documents.items():
        if file not in spoken_for and mapping(document).get("format") != FORMAT:
            with _within_limits(place := tree.place_of_file(file), result):
                _judge_file(document, place, nearest, examples, result)
    return result


def _specifications(tree: Tree) -> tuple[list[Node], list[Node]]:
    roots = [root for document in tree.documents.values() if (root := root_of(document))]
    seen: set[int] = set()
    nodes = list(nodes_from(roots, tree, seen))
    # A file that does not say what it is takes the dialect of whoever refers to it, so these come last.
    unclaimed = [each for file, each in tree.documents.items() if file not in tree.referred_to and id(each) not in seen]
    plain = [Node(each, "schema", "draft-07") for each in unclaimed if looks_like_a_schema(each)]
    nodes += nodes_from(plain, tree, seen)
    for file in sorted(tree.referred_to):
        if looks_like_a_schema(document := tree.read(file)) and id(document) not in seen:
            users = (each for each in nodes if tree.file_of(each.value) == file)
            plain.append(Node(document, "schema", next((each.dialect for each in users), "draft-07")))
            nodes += _unreached(plain[-1], tree, seen)
    return roots + plain, nodes


def _unreached(library: Node, tree: Tree, seen: set[int]) -> list[Node]:
    """The definitions of a shared file that nobody refers to."""
    definitions = [*mapping(library.value.get("definitions")).values(), *mapping(library.value.get("$defs")).values()]
    roots = [Node(each, "schema", library.dialect) for each in definitions if isinstance(each, dict)]
    return list(nodes_from(roots, tree, seen))


def _judge_file(document: Json, place: Place, nearest: Nearest, examples: Examples, result: Result) -> None:
    if not is_collection(document):
        body = None if examples.is_configuration(document) else nearest.by_content(document, place.file)
        examples.judge_message(document, place, body, "It is near to no operation.")
        return
    for each in messages_in(document, place, result):
        body = nearest.by_url(each.value, place.file, each.method, each.url, each.status)
        otherwise = f"No operation has a JSON body for {each.method} {each.url.partition('?')[0]} {each.status}".strip()
        examples.judge_message(each.value, each.place, body, f"{otherwise}.")


@contextmanager
def _within_limits(place: Place, result: Result) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        result.defect("cycle", place, "It is nested, or refers on, too deeply to follow.", "Flatten it.")
    except ValueError as error:
        result.defect("syntax", place, f"It holds what JSON cannot: {error}.", "Correct that value.")

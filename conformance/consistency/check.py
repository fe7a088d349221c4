"""Checking a folder or a file: first its OpenAPI files and schemas, then the examples in them and beside them."""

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
from conformance.consistency.structure import DEFAULT_DRAFT, Node, looks_like_a_schema, mapping, nodes_from, root_of
from conformance.consistency.tree import Tree
from conformance.consistency.validity import check_validity
from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject


def check(path: Path) -> Result:
    """Check all that is in a folder, or one file with what it refers to."""
    if not (path.is_dir() or path.is_file()):
        raise InputError(f"{path}: there is no such file or folder.")
    result = Result()
    tree = Tree(path, result)
    roots, nodes = _specifications(tree)
    if not roots and not result.defects:
        advice = "" if path.is_dir() else " To check an example, give the folder that holds it and its OpenAPI file."
        raise InputError(f"{path}: nothing to check: found no OpenAPI file and no JSON Schema.{advice}")
    result.examined.update("OpenAPI file" if root.role == "openapi" else "schema file" for root in roots)

    # The schemas come first, since this marks those by which no example can be judged.
    families = Families(tree)
    links = Links(families)
    for node in nodes:
        with _failure_is_a_defect(tree.place(node.value), result):
            check_validity(node, tree)
            links.check(node)

    fitting = Fitting(families)
    examples = Examples(fitting, [root for root in roots if root.role == "schema"])
    for node in nodes:
        for value, place, schema in inline_examples(node, families):
            with _failure_is_a_defect(place, result):
                examples.judge(value, place, schema)

    apis = [root for root in roots if root.role == "openapi"]
    nearest = Nearest([body for api in apis for body in bodies_in(api, tree)], fitting)
    for file, document in _example_files(tree, roots).items():
        place = tree.place_of_file(file)
        with _failure_is_a_defect(place, result):
            if is_collection(document):
                _judge_collection(document, place, nearest, examples, result)
            else:
                _judge_example_file(document, place, nearest, examples)
    return result


def _specifications(tree: Tree) -> tuple[list[Node], list[Node]]:
    """The root of each OpenAPI file and schema file, and every node within them."""
    roots = [root for root in map(root_of, tree.documents.values()) if root]
    seen: set[int] = set()
    nodes = list(nodes_from(roots, tree, seen))

    # A schema file that does not say what it is takes the dialect of whoever refers to it, so these come last.
    unreferenced_roots = [
        Node(document, "schema", DEFAULT_DRAFT)
        for file, document in tree.documents.items()
        if file not in tree.referred_to and id(document) not in seen and looks_like_a_schema(document)
    ]
    roots += unreferenced_roots
    nodes += nodes_from(unreferenced_roots, tree, seen)

    # A file of shared definitions may also hold some that nobody refers to.
    for file in sorted(tree.referred_to):
        document = tree.read(file)
        if looks_like_a_schema(document) and id(document) not in seen:
            dialect = next((node.dialect for node in nodes if tree.file_of(node.value) == file), DEFAULT_DRAFT)
            roots.append(Node(document, "schema", dialect))
            nodes += nodes_from(_definitions_in(document, dialect), tree, seen)
    return roots, nodes


def _definitions_in(document: JsonObject, dialect: str) -> list[Node]:
    definitions = [*mapping(document.get("definitions")).values(), *mapping(document.get("$defs")).values()]
    return [Node(definition, "schema", dialect) for definition in definitions if isinstance(definition, dict)]


def _example_files(tree: Tree, roots: list[Node]) -> dict[Path, Json]:
    """The files that are not a specification, a part of one, or the output of an earlier check."""
    specification_files = tree.referred_to | {tree.file_of(root.value) for root in roots}
    return {
        file: document
        for file, document in tree.documents.items()
        if file not in specification_files and mapping(document).get("format") != FORMAT
    }


def _judge_example_file(document: Json, place: Place, nearest: Nearest, examples: Examples) -> None:
    body = None if examples.is_configuration(document) else nearest.by_content(document, place.file)
    examples.judge_message(document, place, body, "It resembles no request or response of any operation.")


def _judge_collection(document: Json, place: Place, nearest: Nearest, examples: Examples, result: Result) -> None:
    for message in messages_in(document, place, result):
        body = nearest.by_url(message.value, place.file, message.method, message.url, message.status)
        url_without_query = message.url.partition("?")[0]
        wanted = f"{message.method} {url_without_query} {message.status}".rstrip()
        examples.judge_message(message.value, message.place, body, f"No operation has a JSON body for {wanted}.")


@contextmanager
def _failure_is_a_defect(place: Place, result: Result) -> Iterator[None]:
    """Record a value that is too deep, or is not JSON, as a defect at `place`, and let the check go on."""
    try:
        yield
    except RecursionError:
        result.defect("cycle", place, "Its nesting, or its chain of references, is too deep to follow.", "Flatten it.")
    except ValueError as error:
        result.defect("syntax", place, f"It holds a value that JSON cannot represent: {error}.", "Correct that value.")

"""Listing the changes on the wire between two documents, or two product schemas, and whom each can break.

This file compares operations, parameters and media types. Where it comes to a pair of schemas it yields a `Root`, and
`resolve` then puts the changes within those schemas in its place.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from conformance.contract.comparison.change import BOTH, OTHER, Change, Direction, Place
from conformance.contract.comparison.graph import Root, resolve
from conformance.contract.comparison.tree import ProductSchema
from conformance.contract.comparison.values import keyword_changes, members
from conformance.contract.model import Content, Document, Operation, Parameter
from conformance.contract.sources import OURS
from conformance.jsondata import JsonObject

__all__ = ["Change", "changes", "product_changes"]

_ChangesAndRoots = Iterator[Change | Root]
_NOTES_NOT_ABOUT_ACCESS = {"deprecated", "x-sunset", "base path"}


def changes(old: Document, new: Document, *, closed: bool = False) -> list[Change]:
    """The changes from one version of an API file to another.

    `closed` says that the standard forbids undeclared attributes, so removing one breaks whoever still writes it.
    """
    old_operations = old.operations | old.webhooks
    new_operations = new.operations | new.webhooks
    return resolve([*_compare_base_paths(old, new), *_compare_operations(old_operations, new_operations, "", closed)])


def product_changes(old: ProductSchema, new: ProductSchema) -> list[Change]:
    """The changes from one version of a product schema to another. Both parties write and read a configuration."""
    root = Root(old.shape, new.shape, Place("configuration", "", Direction(writer=None)))
    if old.id == new.id:
        return resolve([root])
    # A configuration's `@type` is its schema's `$id`.
    renamed = Change("configuration", "/@type", f"changed from {old.id or 'none'} to {new.id or 'none'}", BOTH)
    return resolve([renamed, root])


def _compare_base_paths(old: Document, new: Document) -> Iterator[Change]:
    old_by_interface = _base_paths_by_interface(old)
    new_by_interface = _base_paths_by_interface(new)
    if old.operations and new.operations:
        # A file that names no server is served at the root.
        if not old_by_interface:
            old_by_interface = {interface: {"/"} for interface in new_by_interface}
        elif not new_by_interface:
            new_by_interface = {interface: {"/"} for interface in old_by_interface}
    # Our own contracts list every base path that some official file gives, so one in common is enough.
    is_either_ours = old.source.startswith(OURS) or new.source.startswith(OURS)

    for interface in sorted(old_by_interface.keys() & new_by_interface.keys()):
        old_paths = old_by_interface[interface]
        new_paths = new_by_interface[interface]
        if old_paths.isdisjoint(new_paths):
            yield Change("base path", "", f"changed from {min(old_paths)} to {min(new_paths)}", BOTH)
        elif not is_either_ours:
            for path in sorted(old_paths - new_paths):
                yield Change("base path", "", f"{path} removed", ("buyer",))
            for path in sorted(new_paths - old_paths):
                yield Change("base path", "", f"{path} added")


def _base_paths_by_interface(document: Document) -> dict[str, set[str]]:
    by_interface: dict[str, set[str]] = {}
    for path in document.base_paths:
        interface = "cantata" if "/cantata/" in path else "sonata"
        by_interface.setdefault(interface, set()).add(path or "/")
    return by_interface


def _compare_operations(
    old: dict[str, Operation], new: dict[str, Operation], prefix: str, closed: bool
) -> _ChangesAndRoots:
    for key in sorted(old.keys() | new.keys()):
        name = prefix + key
        if key not in new:
            # The Buyer may still wait for a callback that the Seller no longer knows.
            breaks = BOTH if old[key].is_callback else (old[key].requester,)
            yield Change(name, "", "operation removed", breaks)
        elif key not in old:
            yield Change(name, "", "operation added")
        else:
            yield from _compare_requests(old[key], new[key], name, closed)
            yield from _compare_responses(old[key], new[key], name, closed)
            yield from _compare_operations(old[key].callbacks, new[key].callbacks, f"{name} callback ", closed)


def _compare_requests(old: Operation, new: Operation, name: str, closed: bool) -> _ChangesAndRoots:
    # An event is a request that carries the Seller's own resource, so no mark hides anything in it or in its answer.
    hidden = "readOnly" if old.requester == "buyer" else ""
    place = Place(name, "", Direction(old.requester, hidden, closed))
    yield from _compare_parameters(_parameters_by_label(old), _parameters_by_label(new), place)
    yield from members("authentication by", old.access, new.access, place)

    # Another way to authenticate brings its own URLs, and is a change already.
    ignored_notes: set[str] = set()
    if old.access != new.access:
        ignored_notes = (old.notes.keys() ^ new.notes.keys()) - _NOTES_NOT_ABOUT_ACCESS
    yield from keyword_changes(_without(old.notes, ignored_notes), _without(new.notes, ignored_notes), place)

    if old.request.required != new.request.required:
        yield place.inside("request body").requiredness(new.request.required)
    if new.request.shape and not old.request.media_types and not new.request.required:
        yield place.inside("request ").change("body added, optional")
    else:
        yield from _compare_content(old.request, new.request, place.inside("request "))


def _compare_responses(old: Operation, new: Operation, name: str, closed: bool) -> _ChangesAndRoots:
    hidden = "writeOnly" if old.requester == "buyer" else ""
    direction = Direction(OTHER[old.requester], hidden, closed)
    for status in sorted(old.responses.keys() | new.responses.keys()):
        place = Place(name, f"response {status} ", direction)
        # Unlisted error statuses are always allowed, so only success statuses can break.
        is_success = status.startswith("2")
        if status not in new.responses:
            yield place.change("status removed", narrower=is_success)
        elif status not in old.responses:
            yield place.change("status added", wider=is_success)
        else:
            yield from _compare_content(old.responses[status], new.responses[status], place)


def _parameters_by_label(operation: Operation) -> dict[str, Parameter]:
    """By the words that a report uses for each, such as `query limit` or `path id 2`."""
    parameters = {
        f"{location} {name}": parameter
        for (location, name), parameter in operation.parameters.items()
        if location != "path"
    }
    for number, parameter in enumerate(operation.path_parameters, 1):
        label = "path id" if number == 1 else f"path id {number}"
        parameters[label] = replace(parameter, required=True)
    return parameters


def _headers_by_label(content: Content) -> dict[str, Parameter]:
    return {f"header {name}": header for name, header in content.headers.items()}


def _compare_parameters(old: dict[str, Parameter], new: dict[str, Parameter], place: Place) -> _ChangesAndRoots:
    for label in sorted(old.keys() | new.keys()):
        here = place.inside(label)
        if label not in new:
            yield Change(here.operation, here.where, "removed", ("buyer",))
        elif label not in old:
            is_required = new[label].required
            yield here.change("added, required" if is_required else "added, optional", narrower=is_required)
        else:
            yield from _compare_parameter(old[label], new[label], here)


def _compare_parameter(old: Parameter, new: Parameter, place: Place) -> _ChangesAndRoots:
    if old.required != new.required:
        yield place.requiredness(new.required)
    # A note that the schema has too, such as `deprecated`, is compared with the schema.
    ignored_notes = {*old.shape.notes, *new.shape.notes}
    # Where only one side has `explode`, the type has changed, and that is the change to report.
    if ("explode" in old.notes) != ("explode" in new.notes):
        ignored_notes.add("explode")
    yield from keyword_changes(_without(old.notes, ignored_notes), _without(new.notes, ignored_notes), place)
    yield Root(old.shape, new.shape, place)


def _compare_content(old: Content, new: Content, place: Place) -> _ChangesAndRoots:
    yield from _compare_parameters(_headers_by_label(old), _headers_by_label(new), place)
    if bool(old.shape) != bool(new.shape):
        yield place.change("body added" if new.shape else "body removed", narrower=True, wider=True)
        return
    yield from members("media type", sorted(old.media_types), sorted(new.media_types), place)
    yield from keyword_changes(old.notes, new.notes, place)

    # The main bodies are compared even if their media type was replaced.
    if old.shape and new.shape and old.shapes.keys().isdisjoint(new.shapes):
        yield Root(old.shape, new.shape, place)
    for media_type in sorted(old.media_types & new.media_types):
        here = place.inside(f"{media_type} ")
        old_shape = old.shapes.get(media_type)
        new_shape = new.shapes.get(media_type)
        if old_shape and new_shape:
            is_main_body = old_shape is old.shape and new_shape is new.shape
            yield Root(old_shape, new_shape, place if is_main_body else here)
        elif new_shape:
            yield here.change("schema added", narrower=True)
        elif old_shape:
            yield here.change("schema removed", wider=True)


def _without(notes: JsonObject, names: Collection[str]) -> JsonObject:
    return {name: value for name, value in notes.items() if name not in names}

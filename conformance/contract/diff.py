"""The changes on the wire between two documents, or two product schemas, and whom each can break."""

from collections.abc import Iterator
from dataclasses import replace

from conformance.contract.comparison.change import BOTH, OTHER, Change, Direction, Place
from conformance.contract.comparison.graph import Root, resolve
from conformance.contract.comparison.tree import ProductSchema
from conformance.contract.comparison.values import keyword_changes, members
from conformance.contract.model import Content, Document, Operation, Parameter
from conformance.contract.sources import OURS

__all__ = ["Change", "changes", "product_changes"]

_Found = Iterator[Change | Root]


def changes(old: Document, new: Document, *, closed: bool = False) -> list[Change]:
    """`closed`: the standard forbids undeclared attributes, so removing one breaks whoever still writes it."""
    before, after = old.operations | old.webhooks, new.operations | new.webhooks
    return resolve([*_base_paths(old, new), *_operations(before, after, "", closed)])


def product_changes(old: ProductSchema, new: ProductSchema) -> list[Change]:
    """Both parties write a configuration, and both read it. Its `@type` is the schema's `$id`."""
    renamed = Change("configuration", "/@type", f"changed from {old.id or 'none'} to {new.id or 'none'}", BOTH)
    root = Root(old.shape, new.shape, Place("configuration", "", Direction(None)))
    return resolve([renamed, root] if old.id != new.id else [root])


def _base_paths(old: Document, new: Document) -> Iterator[Change]:
    def by_interface(document: Document) -> dict[str, set[str]]:
        grouped: dict[str, set[str]] = {}
        for path in document.base_paths:
            grouped.setdefault("cantata" if "/cantata/" in path else "sonata", set()).add(path or "/")
        return grouped

    before, after = by_interface(old), by_interface(new)
    if old.operations and new.operations and bool(before) != bool(after):
        before, after = (side or {name: {"/"} for name in before | after} for side in (before, after))
    for interface in sorted(before.keys() & after.keys()):
        was, now = before[interface], after[interface]
        if not was & now:
            yield Change("base path", "", f"changed from {min(was)} to {min(now)}", BOTH)
        # Our own contracts list every base path that some official file gives.
        elif not (old.source.startswith(OURS) or new.source.startswith(OURS)):
            yield from (Change("base path", "", f"{path} removed", ("buyer",)) for path in sorted(was - now))
            yield from (Change("base path", "", f"{path} added") for path in sorted(now - was))


def _operations(old: dict[str, Operation], new: dict[str, Operation], prefix: str, closed: bool) -> _Found:
    for key in sorted(old.keys() | new.keys()):
        if key not in new:
            # The Buyer may still wait for a callback that the Seller no longer knows.
            yield Change(prefix + key, "", "operation removed", BOTH if old[key].is_callback else (old[key].requester,))
        elif key not in old:
            yield Change(prefix + key, "", "operation added")
        else:
            yield from _operation(old[key], new[key], prefix + key, closed)


def _operation(old: Operation, new: Operation, name: str, closed: bool) -> _Found:
    # An event is a request that carries the Seller's own resource, so neither mark hides anything in it.
    asked, answered = ("readOnly", "writeOnly") if old.requester == "buyer" else ("", "")
    request = Place(name, "", Direction(old.requester, asked, closed))
    yield from _parameters(_by_name(old), _by_name(new), request)
    yield from members("authentication by", old.access, new.access, request)
    # Another way to authenticate brings its own URLs, and is a change already.
    kept = old.notes.keys() & new.notes.keys() | {"deprecated", "x-sunset", "base path"}
    was, now = ({key: value for key, value in each.notes.items() if key in kept} for each in (old, new))
    was, now = (old.notes, new.notes) if old.access == new.access else (was, now)
    yield from keyword_changes(was, now, request)
    if old.request.required != new.request.required:
        yield request.inside("request body").requiredness(new.request.required)
    if new.request.shape and not (old.request.media_types or new.request.required):
        yield request.inside("request ").change("body added, optional")
    else:
        yield from _content(old.request, new.request, request.inside("request "))
    for status in sorted(old.responses.keys() | new.responses.keys()):
        response = Place(name, f"response {status} ", Direction(OTHER[old.requester], answered, closed))
        # Unlisted error statuses are always allowed, so only success statuses can break.
        success = status.startswith("2")
        if status not in new.responses:
            yield response.change("status removed", narrower=success)
        elif status not in old.responses:
            yield response.change("status added", wider=success)
        else:
            yield from _content(old.responses[status], new.responses[status], response)
    yield from _operations(old.callbacks, new.callbacks, f"{name} callback ", closed)


def _by_name(operation: Operation) -> dict[str, Parameter]:
    named = {f"{at} {name}": each for (at, name), each in operation.parameters.items() if at != "path"}
    for number, each in enumerate(operation.path_parameters, 1):
        named["path id" if number == 1 else f"path id {number}"] = replace(each, required=True)
    return named


def _parameters(old: dict[str, Parameter], new: dict[str, Parameter], place: Place) -> _Found:
    for name in sorted(old.keys() | new.keys()):
        here = place.inside(name)
        if name not in new:
            yield Change(here.operation, here.where, "removed", ("buyer",))
        elif name not in old:
            required = new[name].required
            yield here.change("added, required" if required else "added, optional", narrower=required)
        else:
            before, after = old[name], new[name]
            if before.required != after.required:
                yield here.requiredness(after.required)
            # Where only one side has `explode`, the type has changed. `deprecated` may be the schema's own.
            moot = ({"explode"} & (before.notes.keys() ^ after.notes.keys())) | {
                *before.shape.notes,
                *after.shape.notes,
            }
            was, now = (
                {key: value for key, value in each.notes.items() if key not in moot} for each in (before, after)
            )
            yield from keyword_changes(was, now, here)
            yield Root(before.shape, after.shape, here)


def _content(old: Content, new: Content, place: Place) -> _Found:
    before, after = ({f"header {name}": header for name, header in each.headers.items()} for each in (old, new))
    yield from _parameters(before, after, place)
    if bool(old.shape) != bool(new.shape):
        yield place.change("body added" if new.shape else "body removed", narrower=True, wider=True)
        return
    yield from members("media type", sorted(old.media_types), sorted(new.media_types), place)
    yield from keyword_changes(old.notes, new.notes, place)
    shared = [name for name in old.shapes if name in new.shapes]
    if old.shape and new.shape and not shared:
        yield Root(old.shape, new.shape, place)
    for name in sorted(old.media_types & new.media_types):
        here = place.inside(f"{name} ")
        if name in shared:
            is_main = (old.shapes[name], new.shapes[name]) == (old.shape, new.shape)
            yield Root(old.shapes[name], new.shapes[name], place if is_main else here)
        elif name in old.shapes or name in new.shapes:
            added = name in new.shapes
            yield here.change("schema added" if added else "schema removed", narrower=added, wider=not added)

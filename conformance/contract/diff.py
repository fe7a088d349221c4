"""The changes on the wire between two documents, and whom each can break.

A narrower schema breaks whoever writes the message; a wider one breaks whoever reads it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from conformance.catalogue import Role, Standard
from conformance.contract.model import Content, Document, Operation, Parameter, Shape
from conformance.jsondata import Json

_OTHER: dict[Role, Role] = {"buyer": "seller", "seller": "buyer"}


@dataclass(frozen=True)
class Change:
    operation: str
    where: str
    what: str
    breaks: tuple[Role, ...] = ()

    def rows(self, standard: Standard) -> list[str]:
        """The rows that this change bears on."""
        # The attribute itself, not those above it; an operation or a status only when it comes or goes as a whole.
        last = re.split(r"[\s/(),\[\]]+", self.where.strip(" ()[]"))[-1]
        words = {last or self.operation, *self.what.replace(",", "").split()}
        words |= {standard.echo[1:]} if standard.echo and standard.echo in self.where else set()
        rules = {
            name for row in standard.rows.values() for name in row.shared if self.where and name.endswith("payload")
        }
        rules |= {"required"} if "required" in words else set()
        rules |= {"closed_model"} if self.where and words & {"added", "removed"} else set()
        return [row.id for row in standard.rows.values() if words & set(row.touches) or rules & set(row.shared)]


@dataclass(frozen=True)
class _Place:
    operation: str
    where: str
    writer: Role
    closed: bool

    def inside(self, step: str) -> "_Place":
        return replace(self, where=self.where + step)

    def change(self, what: str, *, narrower: bool = False, wider: bool = False) -> Change:
        broken = [self.writer] * narrower + [_OTHER[self.writer]] * wider
        return Change(self.operation, self.where, what, tuple(sorted(broken)))


def changes(old: Document, new: Document, *, closed: bool = False) -> list[Change]:
    """`closed`: the standard forbids undeclared attributes, so removing one breaks whoever still writes it."""
    found = list(_base_paths(old, new))
    for key in sorted(old.operations.keys() | new.operations.keys()):
        if key not in new.operations:
            found.append(Change(key, "", "operation removed", (old.operations[key].requester,)))
        elif key not in old.operations:
            found.append(Change(key, "", "operation added"))
        else:
            found += _operation(old.operations[key], new.operations[key], closed)
    return found


def _base_paths(old: Document, new: Document) -> Iterator[Change]:
    def by_interface(document: Document) -> dict[str, set[str]]:
        grouped: dict[str, set[str]] = {}
        for path in document.base_paths:
            grouped.setdefault("cantata" if "/cantata/" in path else "sonata", set()).add(path)
        return grouped

    before, after = by_interface(old), by_interface(new)
    for interface in sorted(before.keys() & after.keys()):
        if not before[interface] & after[interface]:
            what = f"changed from {min(before[interface])} to {min(after[interface])}"
            yield Change("base path", "", what, ("buyer", "seller"))


def _operation(old: Operation, new: Operation, closed: bool) -> Iterator[Change]:
    request = _Place(old.key, "", old.requester, closed)
    yield from _parameters(list(old.parameters.values()), list(new.parameters.values()), request)
    yield from _values("authentication by", old.access, new.access, request)
    if old.request.required != new.request.required:
        yield _requiredness(request.inside("request body"), new.request.required)
    yield from _content(old.request, new.request, request.inside("request "))
    for status in sorted(old.responses.keys() | new.responses.keys()):
        response = _Place(old.key, f"response {status} ", _OTHER[old.requester], closed)
        # Unlisted error statuses are always allowed, so only success statuses can break.
        success = status.startswith("2")
        if status not in new.responses:
            yield response.change("status removed", narrower=success)
        elif status not in old.responses:
            yield response.change("status added", wider=success)
        else:
            yield from _content(old.responses[status], new.responses[status], response)


def _requiredness(place: _Place, required: bool) -> Change:
    return place.change("now required" if required else "no longer required", narrower=required, wider=not required)


def _parameters(old: list[Parameter], new: list[Parameter], place: _Place) -> Iterator[Change]:
    before, after = ({f"{each.location} {each.name}": each for each in side} for side in (old, new))
    for name in sorted(before.keys() | after.keys()):
        here = place.inside(name)
        if name not in after:
            yield Change(here.operation, here.where, "removed", ("buyer",))
        elif name not in before:
            required = after[name].required
            yield here.change("added, required" if required else "added, optional", narrower=required)
        else:
            if before[name].required != after[name].required:
                yield _requiredness(here, after[name].required)
            yield from _shapes(before[name].shape, after[name].shape, here, set())


def _content(old: Content, new: Content, place: _Place) -> Iterator[Change]:
    yield from _parameters(list(old.headers.values()), list(new.headers.values()), place)
    if old.shape and new.shape:
        yield from _values("media type", sorted(old.media_types), sorted(new.media_types), place)
        yield from _shapes(old.shape, new.shape, place, set())
    elif old.shape or new.shape:
        yield place.change("body added" if new.shape else "body removed", narrower=True, wider=True)


def _values(noun: str, old: list[Json], new: list[Json], place: _Place) -> Iterator[Change]:
    yield from (place.change(f"{noun} {value} removed", narrower=True) for value in old if value not in new)
    yield from (place.change(f"{noun} {value} added", wider=True) for value in new if value not in old)


def _shapes(old: Shape, new: Shape, place: _Place, above: set[tuple[Shape, Shape]]) -> Iterator[Change]:
    if (old, new) in above:
        return
    above = above | {(old, new)}
    was, now = _describe(old), _describe(new)
    if was != now:
        yield place.change(f"changed from {was} to {now}", narrower=now != "anything", wider=was != "anything")
        return
    yield from _constraints(old, new, place)
    yield from _values("type", list(old.variants), list(new.variants), place)
    for tag in sorted(old.variants.keys() & new.variants.keys()):
        yield from _shapes(old.variants[tag], new.variants[tag], place.inside(f"({tag})"), above)
    if old.items or new.items:
        yield from _shapes(old.items or Shape(), new.items or Shape(), place.inside("[]"), above)
    for keyword in sorted(old.combinations.keys() | new.combinations.keys()):
        before, after = old.combinations.get(keyword, []), new.combinations.get(keyword, [])
        same = [(a, b) for a in before for b in after if next(_shapes(a, b, place, above), None) is None]
        if {a for a, _ in same} != set(before) or {b for _, b in same} != set(after):
            yield place.change(f"the schemas under `{keyword}` differ", narrower=True, wider=True)
    yield from _properties(old, new, place, above)


def _describe(shape: Shape) -> str:
    if shape.discriminator:
        return f"a choice by {shape.discriminator}"
    return shape.type or ("object" if shape.properties else "anything")


def _constraints(old: Shape, new: Shape, place: _Place) -> Iterator[Change]:
    for name in sorted(old.constraints.keys() | new.constraints.keys()):
        was, now = old.constraints.get(name), new.constraints.get(name)
        if was == now:
            continue
        what = f"{name} changed from {'none' if was is None else was} to {'none' if now is None else now}"
        if was is None or now is None:
            narrower = (was is None) != (name == "nullable")
            yield place.change(what, narrower=narrower, wider=not narrower)
        elif name == "enum":
            yield from _values("value", was, now, place)
        elif bound := re.match("min|max|exclusiveM(in|ax)", name):
            narrower = (now > was) == bound[0].endswith("in")
            yield place.change(what, narrower=narrower, wider=not narrower)
        else:
            yield place.change(what, narrower=True, wider=True)


def _properties(old: Shape, new: Shape, place: _Place, above: set[tuple[Shape, Shape]]) -> Iterator[Change]:
    if isinstance(old.additional, Shape) and isinstance(new.additional, Shape):
        yield from _shapes(old.additional, new.additional, place.inside("/*"), above)
    elif old.additional != new.additional:
        narrower = old.additional is True or new.additional is False
        yield place.change("additionalProperties changed", narrower=narrower, wider=not narrower)
    in_request = place.where.startswith("request")
    for name in sorted({*old.properties, *new.properties, *old.required, *new.required}):
        here = place.inside(f"/{name}")
        required = name in new.required
        before, after = (
            None if in_request and name in side.read_only else side.properties.get(name) for side in (old, new)
        )
        if before and not after:
            # The Buyer loses something that it read, or that it counted on being understood.
            forbidden = place.closed or new.additional is False
            broken: set[Role] = {"buyer", place.writer} if forbidden else {"buyer"}
            broken |= {_OTHER[place.writer]} if name in old.required else set()
            yield Change(here.operation, here.where, "removed", tuple(sorted(broken)))
        elif after and not before:
            what = "added, required" if required else "added, optional"
            yield here.change(what, narrower=required, wider=old.additional is False)
        else:
            if required != (name in old.required):
                yield _requiredness(here, required)
            if before and after:
                yield from _shapes(before, after, here, above)

"""What differs between two schemas themselves, and which schemas within them are to be compared next."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from conformance.contract.comparison.branches import Branches, label, types_of
from conformance.contract.comparison.change import Change, Direction, Place
from conformance.contract.comparison.values import keyword_changes, members
from conformance.contract.model import Shape

_ANYTHING = Shape()
_CHOICES = ("anyOf", "oneOf")


class Pair(NamedTuple):
    old: Shape
    new: Shape
    direction: Direction


class Step(NamedTuple):
    path: str
    pair: Pair


Found = Iterator[Change | Step]


def compare(pair: Pair, branches: Branches) -> Found:
    """The places in the result are relative to the pair."""
    old, new = _in_like_form(pair.old, pair.new, branches), _in_like_form(pair.new, pair.old, branches)
    place = Place("", "", pair.direction)
    was, now = types_of(old), types_of(new)
    if was != now:
        narrower, wider = not _covers(now, was), not _covers(was, now)
        what = f"changed from {' or '.join(was) or 'anything'} to {' or '.join(now) or 'anything'}"
        yield place.change(what, narrower=narrower, wider=wider)
        if narrower and wider:
            return
    yield from keyword_changes(old.constraints | old.notes, new.constraints | new.notes, place)
    yield from members("type", old.variants, new.variants, place)
    for tag in sorted(old.variants.keys() & new.variants.keys()):
        yield Step(f"({tag})", Pair(old.variants[tag], new.variants[tag], pair.direction))
    if old.items or new.items:
        yield Step("[]", Pair(old.items or _ANYTHING, new.items or _ANYTHING, pair.direction))
    yield from _choices(old, new, place, branches)
    yield from _applied(old, new, place)
    yield from _undeclared(old, new, place)
    yield from _properties(old, new, place)


def _covers(types: list[str], others: list[str]) -> bool:
    return not types or (bool(others) and set(others) <= {*types, *["integer"] * ("number" in types)})


def _choice_keywords(shape: Shape) -> list[str]:
    return [keyword for keyword in _CHOICES if keyword in shape.combinations]


def _in_like_form(shape: Shape, other: Shape, branches: Branches) -> Shape:
    keywords = _choice_keywords(other)
    if keywords and not types_of(other) and types_of(shape) and not _choice_keywords(shape):
        return branches.as_choice(shape, keywords[0])
    return shape


def _choices(old: Shape, new: Shape, place: Place, branches: Branches) -> Found:
    before, after = _choice_keywords(old), _choice_keywords(new)
    shared = [(keyword, keyword) for keyword in before if keyword in after]
    if len(before) == len(after) == 1 and not shared:
        shared = [(before[0], after[0])]
        yield place.change(f"{before[0]} became {after[0]}", narrower=after == ["oneOf"], wider=after == ["anyOf"])
    else:
        yield from (place.change(f"`{each}` removed", wider=True) for each in before if each not in after)
        yield from (place.change(f"`{each}` added", narrower=True) for each in after if each not in before)
    for was, now in shared:
        pairs, removed, added = branches.pair(old.combinations[was], new.combinations[now])
        yield from (place.change(f"{was} branch {label(each)} removed", narrower=True) for each in removed)
        yield from (place.change(f"{now} branch {label(each)} added", wider=True) for each in added)
        yield from (Step(f"({label(second)})", Pair(first, second, place.direction)) for first, second in pairs)


def _applied(old: Shape, new: Shape, place: Place) -> Found:
    before, after = (
        each.applied | dict(zip(["not"], each.combinations.get("not", ()), strict=False)) for each in (old, new)
    )
    for keyword in sorted(before.keys() | after.keys()):
        direction = place.direction
        if keyword in before and keyword in after:
            direction = replace(direction, negated=not direction.negated) if keyword == "not" else direction
            direction = replace(direction, writer=None) if keyword == "if" else direction
            yield Step("" if keyword == "allOf" else f"({keyword})", Pair(before[keyword], after[keyword], direction))
        elif keyword == "allOf":
            yield Step("", Pair(before.get(keyword, _ANYTHING), after.get(keyword, _ANYTHING), direction))
        else:
            added = keyword in after
            yield place.change(f"`{keyword}` {'added' if added else 'removed'}", narrower=added, wider=not added)


def _undeclared(old: Shape, new: Shape, place: Place) -> Found:
    if isinstance(old.additional, Shape) and isinstance(new.additional, Shape):
        yield Step("/*", Pair(old.additional, new.additional, place.direction))
    elif old.additional != new.additional:
        narrower = old.additional is True or new.additional is False
        yield place.change("additionalProperties changed", narrower=narrower, wider=not narrower)


def _marked(shape: Shape, mark: str) -> set[str]:
    return {"readOnly": shape.read_only, "writeOnly": shape.write_only}.get(mark, set())


def _properties(old: Shape, new: Shape, place: Place) -> Found:
    direction = place.direction
    was_hidden, is_hidden = _marked(old, direction.hidden), _marked(new, direction.hidden)
    was_required, is_required = set(old.required) - was_hidden, set(new.required) - is_hidden
    for name in sorted({*old.properties, *new.properties, *was_required, *is_required}):
        here = place.inside(f"/{name}")
        required = name in is_required
        before = None if name in was_hidden else old.properties.get(name)
        after = None if name in is_hidden else new.properties.get(name)
        if before and not after:
            what = f"removed, now {direction.hidden}" if name in is_hidden else "removed"
            forbidden = direction.closed or new.additional is False
            yield here.change(what, narrower=forbidden, wider=name in was_required, buyer=True)
        elif after and not before:
            what = "added, required" if required else "added, optional"
            what += f", no longer {direction.hidden}" if name in was_hidden else ""
            yield here.change(what, narrower=required, wider=old.additional is False)
        else:
            if required != (name in was_required):
                yield here.requiredness(required)
            if before and after:
                yield Step(here.where, Pair(before, after, direction))
                for mark in () if direction.hidden else ("readOnly", "writeOnly"):
                    if (marked := name in _marked(new, mark)) != (name in _marked(old, mark)):
                        yield here.change(f"{'now' if marked else 'no longer'} {mark}", buyer=marked)

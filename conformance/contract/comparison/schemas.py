"""Comparing one pair of schemas: what differs between the two, and which schemas within them to compare next."""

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
    """The old and the new version of a schema, and which way its message travels."""

    old: Shape
    new: Shape
    direction: Direction


class Step(NamedTuple):
    """The way from a pair to one within it. `path` is `/name` for an attribute, `[]` for items, or `(branch)`."""

    path: str
    pair: Pair


Found = Iterator[Change | Step]


def compare(pair: Pair, branches: Branches) -> Found:
    """The changes in the pair itself, and the steps to the pairs within it. All places are relative to the pair."""
    old = _in_the_form_of(pair.old, pair.new, branches)
    new = _in_the_form_of(pair.new, pair.old, branches)
    place = Place("", "", pair.direction)

    old_types = types_of(old)
    new_types = types_of(new)
    if old_types != new_types:
        narrower = not _allows_all_of(new_types, old_types)
        wider = not _allows_all_of(old_types, new_types)
        what = f"changed from {_in_words(old_types)} to {_in_words(new_types)}"
        yield place.change(what, narrower=narrower, wider=wider)
        if narrower and wider:
            return  # the type was replaced, so nothing below it is worth listing

    yield from keyword_changes(old.constraints | old.notes, new.constraints | new.notes, place)
    yield from members("type", old.variants, new.variants, place)
    for tag in sorted(old.variants.keys() & new.variants.keys()):
        yield Step(f"({tag})", Pair(old.variants[tag], new.variants[tag], pair.direction))
    if old.items or new.items:
        yield Step("[]", Pair(old.items or _ANYTHING, new.items or _ANYTHING, pair.direction))
    yield from _compare_choices(old, new, place, branches)
    yield from _compare_applied(old, new, place)
    yield from _compare_additional(old, new, place)
    yield from _compare_attributes(old, new, place)


def _in_words(types: list[str]) -> str:
    return " or ".join(types) or "anything"


def _allows_all_of(types: list[str], other_types: list[str]) -> bool:
    """Whether every value of `other_types` is also one of `types`. An empty list stands for any type."""
    if not types:
        return True
    if not other_types:
        return False
    allowed = set(types)
    if "number" in allowed:
        allowed.add("integer")
    return allowed.issuperset(other_types)


def _choice_keywords(shape: Shape) -> list[str]:
    return [keyword for keyword in _CHOICES if keyword in shape.combinations]


def _in_the_form_of(shape: Shape, other: Shape, branches: Branches) -> Shape:
    """`shape`, rewritten as a choice if it is a plain type and `other` is only a choice, so that branches pair up."""
    other_keywords = _choice_keywords(other)
    if other_keywords and not types_of(other) and types_of(shape) and not _choice_keywords(shape):
        return branches.as_choice(shape, other_keywords[0])
    return shape


def _compare_choices(old: Shape, new: Shape, place: Place, branches: Branches) -> Found:
    old_keywords = _choice_keywords(old)
    new_keywords = _choice_keywords(new)
    if len(old_keywords) == len(new_keywords) == 1 and old_keywords != new_keywords:
        [old_keyword] = old_keywords
        [new_keyword] = new_keywords
        what = f"{old_keyword} became {new_keyword}"
        yield place.change(what, narrower=new_keyword == "oneOf", wider=new_keyword == "anyOf")
        keywords_to_compare = [(old_keyword, new_keyword)]
    else:
        for keyword in old_keywords:
            if keyword not in new_keywords:
                yield place.change(f"`{keyword}` removed", wider=True)
        for keyword in new_keywords:
            if keyword not in old_keywords:
                yield place.change(f"`{keyword}` added", narrower=True)
        keywords_to_compare = [(keyword, keyword) for keyword in old_keywords if keyword in new_keywords]

    for old_keyword, new_keyword in keywords_to_compare:
        pairs, removed, added = branches.pair(old.combinations[old_keyword], new.combinations[new_keyword])
        for branch in removed:
            yield place.change(f"{old_keyword} branch {label(branch)} removed", narrower=True)
        for branch in added:
            yield place.change(f"{new_keyword} branch {label(branch)} added", wider=True)
        for old_branch, new_branch in pairs:
            yield Step(f"({label(new_branch)})", Pair(old_branch, new_branch, place.direction))


def _compare_applied(old: Shape, new: Shape, place: Place) -> Found:
    """Compare the schemas under `not`, `if`, `then`, `patternProperties` and the like."""
    old_applied = _applied_with_not(old)
    new_applied = _applied_with_not(new)
    for keyword in sorted(old_applied.keys() | new_applied.keys()):
        old_shape = old_applied.get(keyword)
        new_shape = new_applied.get(keyword)
        if keyword == "allOf":
            yield Step("", Pair(old_shape or _ANYTHING, new_shape or _ANYTHING, place.direction))
        elif old_shape and new_shape:
            yield Step(f"({keyword})", Pair(old_shape, new_shape, _direction_under(keyword, place.direction)))
        elif new_shape:
            yield place.change(f"`{keyword}` added", narrower=True)
        else:
            yield place.change(f"`{keyword}` removed", wider=True)


def _applied_with_not(shape: Shape) -> dict[str, Shape]:
    if shape.combinations.get("not"):
        return shape.applied | {"not": shape.combinations["not"][0]}
    return shape.applied


def _direction_under(keyword: str, direction: Direction) -> Direction:
    if keyword == "not":
        return replace(direction, negated=not direction.negated)
    if keyword == "if":
        return replace(direction, writer=None)
    return direction


def _compare_additional(old: Shape, new: Shape, place: Place) -> Found:
    if isinstance(old.additional, Shape) and isinstance(new.additional, Shape):
        yield Step("/*", Pair(old.additional, new.additional, place.direction))
    elif old.additional != new.additional:
        narrower = old.additional is True or new.additional is False
        yield place.change("additionalProperties changed", narrower=narrower, wider=not narrower)


class _Attribute(NamedTuple):
    """One version of an attribute, as it appears in a message that travels one way."""

    shape: Shape | None
    """None if it is not declared, or is hidden."""
    is_required: bool
    is_hidden: bool
    """Whether `readOnly` or `writeOnly` keeps it out of this message."""


def _attribute(holder: Shape, name: str, direction: Direction) -> _Attribute:
    if _has_mark(holder, name, direction.hidden):
        return _Attribute(shape=None, is_required=False, is_hidden=True)
    return _Attribute(shape=holder.properties.get(name), is_required=name in holder.required, is_hidden=False)


def _has_mark(holder: Shape, name: str, mark: str) -> bool:
    if mark == "readOnly":
        return name in holder.read_only
    if mark == "writeOnly":
        return name in holder.write_only
    return False


def _compare_attributes(old: Shape, new: Shape, place: Place) -> Found:
    direction = place.direction
    for name in sorted({*old.properties, *new.properties, *old.required, *new.required}):
        here = place.inside(f"/{name}")
        before = _attribute(old, name, direction)
        after = _attribute(new, name, direction)
        if before.shape and not after.shape:
            what = f"removed, now {direction.hidden}" if after.is_hidden else "removed"
            is_now_forbidden = direction.closed or new.additional is False
            yield here.change(what, narrower=is_now_forbidden, wider=before.is_required, buyer=True)
        elif after.shape and not before.shape:
            what = "added, required" if after.is_required else "added, optional"
            if before.is_hidden:
                what += f", no longer {direction.hidden}"
            yield here.change(what, narrower=after.is_required, wider=old.additional is False)
        else:
            if before.is_required != after.is_required:
                yield here.requiredness(after.is_required)
            if before.shape and after.shape:
                yield Step(here.where, Pair(before.shape, after.shape, direction))
                if not direction.hidden:
                    yield from _compare_marks(old, new, name, here)


def _compare_marks(old: Shape, new: Shape, name: str, place: Place) -> Iterator[Change]:
    """Where neither mark hides an attribute, as in an event, a change of mark is listed by itself."""
    for mark in ("readOnly", "writeOnly"):
        had_mark = _has_mark(old, name, mark)
        has_mark = _has_mark(new, name, mark)
        if has_mark and not had_mark:
            yield place.change(f"now {mark}", buyer=True)
        elif had_mark and not has_mark:
            yield place.change(f"no longer {mark}")

"""Comparing the keywords whose values are data: bounds, enumerations, defaults, serialisation."""

import json
from collections.abc import Hashable, Iterable, Iterator, Set

from conformance.contract.comparison.change import Change, Place
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.text import clip

_ADVICE = ("deprecated", "x-sunset", "x-extensible-enum")
"""A change to one of these breaks nobody."""
_PERMISSIONS = ("nullable", "x-nullable", "allowEmptyValue", "allowReserved")
"""These allow more where they are present. Every other keyword allows less."""
_ZERO_BY_DEFAULT = ("minLength", "minItems", "minProperties")
_FORMAT_WIDENINGS = (("int32", "int64"), ("float", "double"))
_MAX_SHOWN_LENGTH = 200


def canonical(value: Json) -> str:
    """The value as JSON text, for comparing. It tells `true` from 1, as Python does not, and takes 1.0 for 1."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return json.dumps(value, sort_keys=True, ensure_ascii=False, default=str)


def overlap(first: Set[Hashable], second: Set[Hashable]) -> float:
    """The share of their members that two sets have in common, from 0 to 1."""
    union = first | second
    return len(first & second) / len(union) if union else 0


def _shown(value: Json) -> str:
    if value is ABSENT:
        return "none"
    text = value if isinstance(value, str) and value else canonical(value)
    return clip(text, _MAX_SHOWN_LENGTH)


def members(noun: str, old: Iterable[Json], new: Iterable[Json], place: Place) -> Iterator[Change]:
    """A change for each member that left or joined a set of allowed things, such as `value maybe added`."""
    old_members = {canonical(value): value for value in old}
    new_members = {canonical(value): value for value in new}
    for key, value in old_members.items():
        if key not in new_members:
            yield place.change(f"{noun} {_shown(value)} removed", narrower=True)
    for key, value in new_members.items():
        if key not in old_members:
            yield place.change(f"{noun} {_shown(value)} added", wider=True)


def keyword_changes(old: JsonObject, new: JsonObject, place: Place) -> Iterator[Change]:
    """A change for each keyword that was added, removed or altered. `types` is compared with the shape's type."""
    for keyword in sorted((old.keys() | new.keys()) - {"types"}):
        was = old.get(keyword, ABSENT)
        now = new.get(keyword, ABSENT)
        is_in_both = keyword in old and keyword in new
        if is_in_both and canonical(was) == canonical(now):
            continue
        if keyword in _ZERO_BY_DEFAULT and old.get(keyword, 0) == new.get(keyword, 0):
            continue
        if keyword == "enum" and is_in_both:
            yield from members("value", was, now, place)
        else:
            yield _keyword_change(keyword, was, now, place)


def _keyword_change(keyword: str, was: Json, now: Json, place: Place) -> Change:
    what = f"{keyword} changed from {_shown(was)} to {_shown(now)}"
    if _shown(was) == _shown(now) and was is not ABSENT and now is not ABSENT:
        # As from "1" to 1, where only the quotes show the difference.
        what = f"{keyword} changed from {canonical(was)} to {canonical(now)}"
    if keyword in _ADVICE:
        return place.change(what)
    if keyword == "default":
        return place.change(what, buyer=was is not ABSENT)
    is_narrower = _is_narrower(keyword, was, now)
    if is_narrower is None:
        return place.change(what, narrower=True, wider=True)
    return place.change(what, narrower=is_narrower, wider=not is_narrower)


def _is_narrower(keyword: str, was: Json, now: Json) -> bool | None:
    """True if the new value allows less, False if it allows more, and None if it allows something different."""
    if keyword in ("base path", "xml") or keyword.startswith("encoding"):
        return None
    if was is ABSENT:
        return keyword not in _PERMISSIONS
    if now is ABSENT:
        return keyword in _PERMISSIONS
    if keyword == "format" and (was, now) in _FORMAT_WIDENINGS:
        return False
    if keyword == "format" and (now, was) in _FORMAT_WIDENINGS:
        return True
    if isinstance(was, int | float) and isinstance(now, int | float):
        if keyword.startswith(("min", "exclusiveMin")):
            return now > was
        if keyword.startswith(("max", "exclusiveMax")):
            return now <= was
        if keyword == "multipleOf" and (now % was == 0 or was % now == 0):
            return now > was
    return None

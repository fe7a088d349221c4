"""Changes to keywords whose values are data: bounds, enumerations, defaults, serialisation."""

import json
import re
from collections.abc import Iterable, Iterator

from conformance.contract.comparison.change import Change, Place
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.text import clip

_ADVICE = ("deprecated", "x-sunset", "x-extensible-enum")
_PERMISSIONS = ("nullable", "x-nullable", "allowEmptyValue", "allowReserved")
_WIDER_FORMATS = (("int32", "int64"), ("float", "double"))
_COUNTS = ("minLength", "minItems", "minProperties")


def canonical(value: Json) -> str:
    """Tells `true` from 1, as Python does not, and takes 1.0 for 1."""
    whole = isinstance(value, float) and value.is_integer()
    return json.dumps(int(value) if whole else value, sort_keys=True, ensure_ascii=False, default=str)


def _shown(value: Json) -> str:
    return "none" if value is ABSENT else clip(value if value and isinstance(value, str) else canonical(value), 200)


def members(noun: str, old: Iterable[Json], new: Iterable[Json], place: Place) -> Iterator[Change]:
    before, after = ({canonical(value): value for value in side} for side in (old, new))
    yield from (
        place.change(f"{noun} {_shown(before[key])} removed", narrower=True) for key in before if key not in after
    )
    yield from (place.change(f"{noun} {_shown(after[key])} added", wider=True) for key in after if key not in before)


def keyword_changes(old: JsonObject, new: JsonObject, place: Place) -> Iterator[Change]:
    for name in sorted((old.keys() | new.keys()) - {"types"}):
        was, now = old.get(name, ABSENT), new.get(name, ABSENT)
        both = was is not ABSENT and now is not ABSENT
        if (both and canonical(was) == canonical(now)) or (name in _COUNTS and old.get(name, 0) == new.get(name, 0)):
            continue
        if name == "enum" and both:
            yield from members("value", was, now, place)
            continue
        show = canonical if _shown(was) == _shown(now) and both else _shown
        what = f"{name} changed from {show(was)} to {show(now)}"
        if name in _ADVICE:
            yield place.change(what)
        elif name == "default":
            yield place.change(what, buyer=was is not ABSENT)
        else:
            narrower = _is_narrower(name, was, now)
            yield place.change(what, narrower=narrower is not False, wider=narrower is not True)


def _is_narrower(name: str, was: Json, now: Json) -> bool | None:
    """None when it is neither narrower nor wider."""
    if name in ("base path", "xml") or name.startswith("encoding"):
        return None
    if was is ABSENT or now is ABSENT:
        return (was is ABSENT) != (name in _PERMISSIONS)
    if name == "format" and ((was, now) in _WIDER_FORMATS or (now, was) in _WIDER_FORMATS):
        return (now, was) in _WIDER_FORMATS
    if isinstance(was, int | float) and isinstance(now, int | float):
        if bound := re.match("min|max|exclusiveM(in|ax)", name):
            return (now > was) == bound[0].endswith("in")
        if name == "multipleOf" and 0 in (now % was, was % now):
            return now > was
    return None

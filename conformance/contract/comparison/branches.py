"""Which branch of a `oneOf` or `anyOf` became which, whatever their order and names."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache

from conformance.contract.comparison.values import canonical
from conformance.contract.model import Shape

_DEPTH = 12
"""Branches that are alike to this depth are paired by name, then in order. They are still compared in full."""


def types_of(shape: Shape) -> list[str]:
    """Empty for any type."""
    if shape.discriminator:
        return [f"a choice by {shape.discriminator}"]
    return (
        [str(shape.type)]
        if shape.type
        else list(map(str, shape.notes.get("types", ["object"] * bool(shape.properties))))
    )


def label(branch: Shape) -> str:
    values = branch.constraints.get("enum", ())
    only = str(values[0]) if len(values) == 1 else ""
    return branch.name or only or " or ".join(types_of(branch) or branch.required) or "anything"


class Branches:
    def __init__(self) -> None:
        self._fingerprint = cache(self._fingerprint_of)
        self.as_choice = cache(self._as_choice)

    def _as_choice(self, shape: Shape, keyword: str) -> Shape:
        """A plain schema as a choice among its types, to set against a real choice."""
        constraints = {name: value for name, value in shape.constraints.items() if name != "nullable"}
        outer = {name: value for name, value in shape.notes.items() if name in ("default", "deprecated")}
        inner = {name: value for name, value in shape.notes.items() if name not in (*outer, "types")}
        types = shape.notes.get("types", [shape.type])
        choices = [replace(shape, type=each, constraints=constraints, notes=inner) for each in types]
        choices += [Shape(type="null")] * ("nullable" in shape.constraints)
        return Shape(combinations={keyword: choices}, notes=outer)

    def _fingerprint_of(self, shape: Shape, depth: int) -> int:
        if depth == 0:
            own = [shape.constraints, shape.notes, sorted(shape.required), shape.additional is False]
            return hash((*types_of(shape), canonical(own)))
        children = [*shape.properties.items(), *shape.variants.items(), *shape.applied.items()]
        children += [(keyword, each) for keyword, choices in shape.combinations.items() for each in choices]
        children += [
            (at, each) for at, each in (("[]", shape.items), ("*", shape.additional)) if isinstance(each, Shape)
        ]
        below = frozenset((name, self._fingerprint(child, depth - 1)) for name, child in children)
        return hash((self._fingerprint(shape, 0), below))

    def pair(self, old: list[Shape], new: list[Shape]) -> tuple[list[tuple[Shape, Shape]], list[Shape], list[Shape]]:
        """The pairs, the branches removed, and those added."""
        before, after = dict.fromkeys(old), dict.fromkeys(new)
        pairs = []

        def take(was: Shape, now: Shape) -> None:
            pairs.append((was, now))
            del before[was], after[now]

        keys: tuple[Callable[[Shape], Hashable], ...] = (
            lambda shape: (shape.name, self._fingerprint(shape, _DEPTH)),
            lambda shape: self._fingerprint(shape, _DEPTH),
            lambda shape: shape.name or None,
        )
        for key in keys:
            waiting = defaultdict(list)
            for now in after:
                waiting[key(now)].append(now)
            for was in list(before):
                if key(was) is not None and waiting[key(was)]:
                    take(was, waiting[key(was)].pop(0))
        scored = [
            (self._likeness(was, now), was, now) for was in before for now in after if types_of(was) == types_of(now)
        ]
        for likeness, was, now in sorted(scored, key=lambda each: -each[0]):
            if was in before and now in after and (likeness or not (was.properties and now.properties)):
                take(was, now)
        return pairs, list(before), list(after)

    def _likeness(self, old: Shape, new: Shape) -> float:
        first, second = (
            {
                *shape.properties,
                *((name, self._fingerprint(child, 1)) for name, child in shape.properties.items()),
                *((name, canonical(value)) for name, value in shape.constraints.items()),
                *shape.required,
                *(types_of(shape.items) if shape.items else ()),
            }
            for shape in (old, new)
        )
        return len(first & second) / (len(first | second) or 1)

"""Finding which branch of a `oneOf` or `anyOf` became which, whatever their order and names."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from conformance.contract.comparison.values import canonical, overlap
from conformance.contract.model import Shape

_FINGERPRINT_DEPTH = 12
"""Branches that are alike to this depth are paired by name, then in order. They are still compared in full."""
_ANNOTATIONS_OF_THE_CHOICE = ("default", "deprecated")


def types_of(shape: Shape) -> list[str]:
    """The types that a shape allows, as a report names them. Empty if it allows any."""
    if shape.discriminator:
        return [f"a choice by {shape.discriminator}"]
    if shape.type:
        return [str(shape.type)]
    if "types" in shape.notes:
        return [str(name) for name in shape.notes["types"]]
    return ["object"] if shape.properties else []


def label(branch: Shape) -> str:
    """What a report calls a branch: its name, or else its only value, its types or its required attributes."""
    values = branch.constraints.get("enum", ())
    only_value = str(values[0]) if len(values) == 1 else ""
    return branch.name or only_value or " or ".join(types_of(branch) or branch.required) or "anything"


class _Pairing:
    """The branches that have been paired so far, and those of each side that are left."""

    def __init__(self, old: list[Shape], new: list[Shape]) -> None:
        self.pairs: list[tuple[Shape, Shape]] = []
        # Dicts serve as sets that keep their order.
        self.old_left = dict.fromkeys(old)
        self.new_left = dict.fromkeys(new)

    def add(self, old: Shape, new: Shape) -> None:
        self.pairs.append((old, new))
        del self.old_left[old]
        del self.new_left[new]

    def add_those_with_equal(self, key: Callable[[Shape], Hashable]) -> None:
        """Pair, in order, the branches for which `key` gives the same. A key of None matches nothing."""
        new_by_key = defaultdict(list)
        for new in self.new_left:
            new_by_key[key(new)].append(new)
        for old in list(self.old_left):
            old_key = key(old)
            if old_key is not None and new_by_key[old_key]:
                self.add(old, new_by_key[old_key].pop(0))


class _Candidate(NamedTuple):
    """Two branches that may be versions of each other, and how alike they are, from 0 to 1."""

    old: Shape
    new: Shape
    likeness: float


class Branches:
    """Pairs the branches of choices. One instance serves a whole comparison, and remembers what it has worked out."""

    def __init__(self) -> None:
        self._fingerprint = cache(self._compute_fingerprint)
        self.as_choice = cache(self._as_choice)

    def _as_choice(self, shape: Shape, keyword: str) -> Shape:
        """A plain schema as a choice among its types, to set against a real choice."""
        constraints = {name: value for name, value in shape.constraints.items() if name != "nullable"}
        choice_notes = {name: value for name, value in shape.notes.items() if name in _ANNOTATIONS_OF_THE_CHOICE}
        branch_notes = {name: value for name, value in shape.notes.items() if name not in (*choice_notes, "types")}
        types = shape.notes.get("types", [shape.type])
        branches = [replace(shape, type=name, constraints=constraints, notes=branch_notes) for name in types]
        if "nullable" in shape.constraints:
            branches.append(Shape(type="null"))
        return Shape(combinations={keyword: branches}, notes=choice_notes)

    def pair(self, old: list[Shape], new: list[Shape]) -> tuple[list[tuple[Shape, Shape]], list[Shape], list[Shape]]:
        """The pairs of an old and a new branch, the branches that were removed, and those that were added."""
        pairing = _Pairing(old, new)
        # The surest signs come first: the same name and content, the same content, the same name.
        pairing.add_those_with_equal(lambda branch: (branch.name, self._fingerprint(branch, _FINGERPRINT_DEPTH)))
        pairing.add_those_with_equal(lambda branch: self._fingerprint(branch, _FINGERPRINT_DEPTH))
        pairing.add_those_with_equal(lambda branch: branch.name or None)
        for candidate in self._likeliest_first(pairing):
            if candidate.old in pairing.old_left and candidate.new in pairing.new_left:
                pairing.add(candidate.old, candidate.new)
        return pairing.pairs, list(pairing.old_left), list(pairing.new_left)

    def _likeliest_first(self, pairing: _Pairing) -> list[_Candidate]:
        """The ways to pair the branches that are left. Both must have the same type and, if objects, some overlap."""
        candidates = []
        for old in pairing.old_left:
            for new in pairing.new_left:
                if types_of(old) != types_of(new):
                    continue
                likeness = overlap(self._features(old), self._features(new))
                if likeness > 0 or not (old.properties and new.properties):
                    candidates.append(_Candidate(old, new, likeness))
        return sorted(candidates, key=lambda candidate: candidate.likeness, reverse=True)

    def _features(self, shape: Shape) -> set[Hashable]:
        """The facts by which the likeness of two branches is measured."""
        features: set[Hashable] = {*shape.properties, *shape.required}
        features.update((name, self._fingerprint(child, 1)) for name, child in shape.properties.items())
        features.update((name, canonical(value)) for name, value in shape.constraints.items())
        if shape.items:
            features.update(types_of(shape.items))
        return features

    def _compute_fingerprint(self, shape: Shape, depth: int) -> int:
        """A hash that is the same for shapes that are alike down to `depth` levels."""
        if depth == 0:
            keywords = [shape.constraints, shape.notes, sorted(shape.required), shape.additional is False]
            return hash((*types_of(shape), canonical(keywords)))
        below = frozenset((name, self._fingerprint(child, depth - 1)) for name, child in _children(shape))
        return hash((self._fingerprint(shape, 0), below))


def _children(shape: Shape) -> list[tuple[str, Shape]]:
    """The shapes directly within `shape`, each with a name for its position."""
    children = [*shape.properties.items(), *shape.variants.items(), *shape.applied.items()]
    for keyword, branches in shape.combinations.items():
        children += [(keyword, branch) for branch in branches]
    if shape.items:
        children.append(("[]", shape.items))
    if isinstance(shape.additional, Shape):
        children.append(("*", shape.additional))
    return children

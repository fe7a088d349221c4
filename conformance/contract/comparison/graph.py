"""Walking the schemas of two contracts side by side.

Each pair of schemas is compared once, however many paths lead to it, and its changes are listed once.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from conformance.contract.comparison.branches import Branches
from conformance.contract.comparison.change import Change, Place
from conformance.contract.comparison.schemas import Pair, Step, compare
from conformance.contract.model import Shape


@dataclass(frozen=True)
class Root:
    """The old and the new schema of one body or parameter, which are still to be compared."""

    old: Shape
    new: Shape
    place: Place

    @property
    def pair(self) -> Pair:
        return Pair(self.old, self.new, self.place.direction)


def resolve(found: Iterable[Change | Root]) -> list[Change]:
    """The same changes, with each root replaced by the changes within its schemas, each by its shortest path.

    A change that several roots share is listed under the first, and its other places are in its `also`.
    """
    entries = list(found)
    graph = _Graph([entry.pair for entry in entries if isinstance(entry, Root)])
    # Each group is one change, as it is placed in every message that has it.
    groups: list[list[Change]] = []
    group_by_origin: dict[tuple[Pair, int], list[Change]] = {}
    for entry in entries:
        if isinstance(entry, Change):
            groups.append([entry])
            continue
        for pair, path in graph.changed_within(entry.pair):
            for index, change in enumerate(graph.changes_at(pair, entry.place.inside(path))):
                origin = (pair, index)
                if origin not in group_by_origin:
                    group_by_origin[origin] = []
                    groups.append(group_by_origin[origin])
                group_by_origin[origin].append(change)
    return list(dict.fromkeys(map(_as_one_change, groups)))


def _as_one_change(group: list[Change]) -> Change:
    first, *others = group
    return replace(first, also=tuple(other.place for other in others))


class _Graph:
    """Every pair of schemas that some roots lead to, with its changes and the steps to the pairs within it."""

    def __init__(self, roots: list[Pair]) -> None:
        self._changes: dict[Pair, list[Change]] = {}
        self._steps: dict[Pair, list[Step]] = {}
        self._parents: dict[Pair, list[Pair]] = defaultdict(list)
        self._attributes: dict[Pair, set[str]] = defaultdict(set)
        """The names of the attributes that have each pair as their schema."""
        self._compare_all(roots)
        self._leading_to_a_change = self._changed_pairs_and_ancestors()

    def _compare_all(self, roots: list[Pair]) -> None:
        branches = Branches()
        pending = list(roots)
        while pending:
            pair = pending.pop()
            if pair in self._changes:
                continue
            results = list(compare(pair, branches))
            self._changes[pair] = [result for result in results if isinstance(result, Change)]
            self._steps[pair] = [result for result in results if isinstance(result, Step)]
            for step in self._steps[pair]:
                self._parents[step.pair].append(pair)
                pending.append(step.pair)
                if step.path.startswith("/"):
                    self._attributes[step.pair].add(step.path.removeprefix("/"))

    def _changed_pairs_and_ancestors(self) -> set[Pair]:
        reached = set()
        pending = [pair for pair, changes in self._changes.items() if changes]
        while pending:
            pair = pending.pop()
            if pair not in reached:
                reached.add(pair)
                pending += self._parents[pair]
        return reached

    def changed_within(self, root: Pair) -> Iterator[tuple[Pair, str]]:
        """Each pair under `root` that has changes, with the shortest path to it, in the order of those paths."""
        paths = {root: ""}
        queue = deque([root])
        while queue:
            pair = queue.popleft()
            for step in self._steps[pair]:
                if step.pair in self._leading_to_a_change and step.pair not in paths:
                    paths[step.pair] = paths[pair] + step.path
                    queue.append(step.pair)
        for pair in sorted(paths, key=lambda pair: paths[pair]):
            if self._changes[pair]:
                yield pair, paths[pair]

    def changes_at(self, pair: Pair, place: Place) -> Iterator[Change]:
        """The changes of a pair, as they are reported where it stands at `place`."""
        for change in self._changes[pair]:
            is_to_the_schema_itself = not change.where
            attributes = tuple(sorted(self._attributes[pair])) if is_to_the_schema_itself else ()
            yield Change(place.operation, place.where + change.where, change.what, change.breaks, attributes=attributes)

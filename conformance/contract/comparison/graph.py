"""Each pair of schemas is compared once, however many paths lead to it, and its changes are listed once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from conformance.contract.comparison.branches import Branches
from conformance.contract.comparison.change import Change, Place
from conformance.contract.comparison.schemas import Pair, Step, compare
from conformance.contract.model import Shape


@dataclass(frozen=True)
class Root:
    """The two schemas of one body or parameter."""

    old: Shape
    new: Shape
    place: Place

    @property
    def pair(self) -> Pair:
        return Pair(self.old, self.new, self.place.direction)


def resolve(found: Iterable[Change | Root]) -> list[Change]:
    """Puts in place of each root the changes within it, by their shortest path."""
    entries = list(found)
    graph = _Graph([each.pair for each in entries if isinstance(each, Root)])
    listed: list[tuple[Change, list[str]]] = []
    elsewhere: dict[tuple[Pair, int], list[str]] = {}
    for entry in entries:
        if isinstance(entry, Change):
            listed.append((entry, []))
            continue
        for pair, path in graph.changed_within(entry.pair):
            for index, change in enumerate(graph.changes[pair]):
                where = entry.place.where + path + change.where
                attributes = () if change.where else tuple(sorted(graph.attributes[pair]))
                placed = Change(entry.place.operation, where, change.what, change.breaks, (), attributes)
                if (pair, index) in elsewhere:
                    elsewhere[pair, index].append(placed.place)
                else:
                    listed.append((placed, elsewhere.setdefault((pair, index), [])))
    return list(dict.fromkeys(replace(change, also=tuple(also)) for change, also in listed))


class _Graph:
    def __init__(self, roots: list[Pair]) -> None:
        self.changes: dict[Pair, list[Change]] = {}
        self.attributes: dict[Pair, set[str]] = defaultdict(set)
        self._steps: dict[Pair, list[Step]] = {}
        parents: dict[Pair, list[Pair]] = defaultdict(list)
        branches = Branches()
        pending = list(roots)
        while pending:
            if (pair := pending.pop()) in self.changes:
                continue
            found = list(compare(pair, branches))
            self.changes[pair] = [each for each in found if isinstance(each, Change)]
            self._steps[pair] = [each for each in found if isinstance(each, Step)]
            for path, child in self._steps[pair]:
                parents[child].append(pair)
                pending.append(child)
                if path.startswith("/"):
                    self.attributes[child].add(path[1:])
        self._leading_to_a_change: set[Pair] = set()
        pending = [pair for pair, changes in self.changes.items() if changes]
        while pending:
            if (pair := pending.pop()) not in self._leading_to_a_change:
                self._leading_to_a_change.add(pair)
                pending += parents[pair]

    def changed_within(self, root: Pair) -> Iterator[tuple[Pair, str]]:
        paths = {root: ""}
        queue = [root]
        for pair in queue:
            for path, child in self._steps[pair]:
                if child in self._leading_to_a_change and child not in paths:
                    paths[child] = paths[pair] + path
                    queue.append(child)
        return ((pair, paths[pair]) for pair in sorted(paths, key=paths.__getitem__) if self.changes[pair])

"""Covering arrays: few rows, in which any two values of two factors meet.

The libraries for this take seconds for a request's three dozen factors, and know neither nested factors, nor pairs
that have met already, nor a bound on the rows. Here a set of choices is a bit mask, and a row is found by ascent.
"""

import random
from collections.abc import Callable, Iterable
from itertools import combinations

Factors = dict[str, list[str]]
"""A factor named `a/b` lies within the factor `a`."""
Row = dict[str, str]
Choice = tuple[str, str]
Pair = tuple[Choice, Choice]

SET, UNSET, EMPTY = "set", "unset", "no entry"
"""Nothing is chosen within a factor that is UNSET or EMPTY."""
_TRIES = 2
_POLISHES = 24
"""When the rows are too few for every pair, each in turn is made anew for what the others lack."""


def pairs_in(row: Row) -> set[Pair]:
    """A choice pairs with itself too, so that a lone factor counts."""
    choices = sorted(row.items())
    return {*combinations(choices, 2), *zip(choices, choices, strict=True)}


def all_pairs(factors: Factors) -> list[Pair]:
    def can_meet(outer: Choice, inner: Choice) -> bool:
        return outer[0] != inner[0] and not (outer[1] in (UNSET, EMPTY) and inner[0].startswith(f"{outer[0]}/"))

    choices = sorted((name, value) for name, values in factors.items() for value in values)
    return [*(pair for pair in combinations(choices, 2) if can_meet(*pair)), *zip(choices, choices, strict=True)]


def covering(
    factors: Factors, met: Iterable[Row] = (), most: int = 64, realised: Callable[[Row], Row] = dict, turn: int = 0
) -> list[Row]:
    """Rows for the pairs that `met` lacks, or for as many as `most` rows can hold.

    `realised` gives what becomes of a row once it is made lawful. Another `turn` gives other rows and triples.
    """
    array = _Array(factors, random.Random(turn))
    start = array.without(array.everything, map(array.mask, met))
    lacking = start
    rows: list[tuple[Row, int]] = []
    while any(lacking) and len(rows) < most:
        row = array.best_row(lacking)
        if not array.gain(lacking, array.mask(row)):
            break  # What is left lies within a factor that has no value to hold it.
        mask = array.mask(realised(row))
        if array.gain(lacking, mask):
            rows.append((row, mask))
        # What a row was meant for and cannot have is given up, or the next would try the same.
        lacking = array.without(lacking, [mask if array.gain(lacking, mask) else array.mask(row)])
    for index in (list(range(len(rows))) * 3)[: _POLISHES * any(lacking)]:
        lacking = array.without(start, (mask for other, (_, mask) in enumerate(rows) if other != index))
        row = array.best_row(lacking, rows[index][0])
        if array.gain(lacking, mask := array.mask(realised(row))) >= array.gain(lacking, rows[index][1]):
            rows[index] = row, mask
    return [row for row, _ in rows]


class _Array:
    """`lacking` is a list with a mask for each choice: those that it has yet to meet."""

    def __init__(self, factors: Factors, chance: random.Random) -> None:
        self._factors, self._chance = factors, chance
        self._choices = [(name, value) for name, values in factors.items() for value in values]
        self._index = {choice: index for index, choice in enumerate(self._choices)}
        self._within = {
            name: sum(1 << index for (other, _), index in self._index.items() if other.startswith(f"{name}/"))
            for name in factors
        }
        self.everything = [0] * len(self._choices)
        for first, second in all_pairs(factors):
            self.everything[self._index[first]] |= 1 << self._index[second]
            self.everything[self._index[second]] |= 1 << self._index[first]

    def mask(self, row: Row) -> int:
        chosen = hidden = 0
        for choice in row.items():
            if choice in self._index:
                chosen |= 1 << self._index[choice]
                hidden |= self._within[choice[0]] if choice[1] in (UNSET, EMPTY) else 0
        return chosen & ~hidden

    def gain(self, lacking: list[int], mask: int, among: int = -1) -> int:
        """How many lacking pairs `mask` holds, seen from the choices `among`."""
        total, left = 0, mask & among
        while left:
            index = left.bit_length() - 1
            total += (lacking[index] & mask).bit_count()
            left ^= 1 << index
        return total

    def without(self, lacking: list[int], masks: Iterable[int]) -> list[int]:
        for mask in masks:
            lacking = [others & ~mask if mask >> index & 1 else others for index, others in enumerate(lacking)]
        return lacking

    def best_row(self, lacking: list[int], known: Row | None = None) -> Row:
        starts = [known or self._some_row(lacking), *(self._some_row(lacking) for _ in range(_TRIES - 1))]
        row = max(
            (self._ascend(lacking, each) for each in starts), key=lambda each: self.gain(lacking, self.mask(each))
        )
        mask = self.mask(row)
        return {name: value for name, value in row.items() if mask >> self._index[name, value] & 1}

    def _some_row(self, lacking: list[int]) -> Row:
        """It holds one pair that is lacking, and leaves nothing out that holds other factors."""
        first = self._chance.choice([index for index, others in enumerate(lacking) if others] or [0])
        second = max(lacking[first].bit_length() - 1, first * (not lacking[first]))
        row = {
            name: min(values, key=(UNSET, EMPTY).__contains__) if self._within[name] else self._chance.choice(values)
            for name, values in self._factors.items()
        }
        return row | dict([self._choices[first], self._choices[second]])

    def _ascend(self, lacking: list[int], start: Row) -> Row:
        """Each factor in turn takes its best value. What lies within one that is left out keeps its own, unseen."""
        row = {name: values[0] for name, values in self._factors.items()} | start
        chosen = sum(1 << self._index[choice] for choice in row.items())
        hiding = {name: self._within[name] * (row[name] in (UNSET, EMPTY)) for name in row if self._within[name]}
        for name in [name for name in row if len(self._factors[name]) > 1] * 2:
            within, own = self._within[name], 1 << self._index[name, row[name]]
            hidden = 0
            for other, mask in hiding.items():
                hidden |= mask if other != name else 0
            if hidden & own:
                continue
            rest, best = chosen ^ own, -1
            for value in (row[name], *(each for each in self._factors[name] if each != row[name])):
                bit, hides = 1 << self._index[name, value], within * (value in (UNSET, EMPTY))
                if (gain := self.gain(lacking, (rest | bit) & ~hidden & ~hides, bit | within)) > best:
                    best, row[name], chosen = gain, value, rest | bit
            if within:
                hiding[name] = within * (row[name] in (UNSET, EMPTY))
        return row

"""Covering arrays: few rows, in which any two values of two factors meet."""

import random
from collections.abc import Callable, Iterable
from itertools import combinations, count
from math import comb

from allpairspy import AllPairs

Factors = dict[str, list[str]]
Row = dict[str, str]
Choice = tuple[str, str]
Pair = tuple[Choice, Choice]
CanMeet = Callable[[Choice, Choice], bool]


def pairs_in(row: Row) -> set[Pair]:
    """A choice pairs with itself too, so that a lone factor counts."""
    choices = sorted(row.items())
    return {*combinations(choices, 2), *zip(choices, choices, strict=True)}


def all_pairs(factors: Factors, can_meet: CanMeet = lambda first, second: True) -> list[Pair]:
    choices = sorted((name, value) for name, values in factors.items() for value in values)
    distinct = [pair for pair in combinations(choices, 2) if pair[0][0] != pair[1][0] and can_meet(*pair)]
    return [*distinct, *zip(choices, choices, strict=True)]


def covering(factors: Factors) -> list[Row]:
    if len(factors) < 2:
        return [{name: value} for name, values in factors.items() for value in values]
    return [dict(zip(factors, row, strict=True)) for row in AllPairs(list(factors.values()))]


def two_way(factors: Factors, turn: int = 0, most_rows: int = 64) -> list[Row]:
    """Covers each factor's first two values, in the fewest rows that can (Kleitman and Spencer).

    A request has dozens of such factors, where a general generator takes seconds and half as many rows again.
    The first row has every first value. Each `turn` deals the columns anew, so that other triples meet.
    """
    size = next(size for size in count(2) if comb(size - 1, (size + 1) // 2) >= len(factors) or size >= most_rows)
    columns = list(combinations(range(1, size), (size + 1) // 2))
    random.Random(turn).shuffle(columns)
    return [
        {
            name: values[min(row in columns[index % len(columns)], len(values) - 1)]
            for index, (name, values) in enumerate(factors.items())
        }
        for row in range(size)
    ]


def packed(pairs: Iterable[Pair], can_meet: CanMeet) -> list[Row]:
    """Rows that hold the pairs which an array left out. Each sets only the factors that it needs."""
    rows: list[Row] = []

    def takes(row: Row, choice: Choice) -> bool:
        name, value = choice
        return row[name] == value if name in row else all(can_meet(choice, other) for other in row.items())

    for pair in pairs:
        fitting = [row for row in rows if takes(row, pair[0]) and takes(row, pair[1])]
        if fitting:
            max(fitting, key=lambda row: (pair[0][0] in row) + (pair[1][0] in row)).update(pair)
        else:
            rows.append(dict(pair))
    return rows

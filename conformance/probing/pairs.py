"""Covering arrays: a few rows of choices, in which any two values of two factors meet.

The libraries for this take seconds for a request's three dozen factors, and know neither nested factors, nor pairs
that have met already, nor a bound on the rows. Here a set of choices is a bit mask, and rows are found one by one, by
hill climbing from a random start.
"""

import random
from collections.abc import Callable, Iterable
from itertools import combinations

from conformance.aliases import keep

Factors = dict[str, list[str]]
"""The values that each factor can take. A factor named `a/b` lies within the factor `a`."""
Row = dict[str, str]
"""One value for each factor."""
Choice = tuple[str, str]
"""A factor's name, and one of its values."""
Pair = tuple[Choice, Choice]

SET = "set"
UNSET = "unset"
EMPTY = "no entry"
_OMISSIONS = (UNSET, EMPTY)
"""A factor with one of these values hides the factors within it: nothing is chosen for them."""

_STARTS_PER_ROW = 2
_CLIMBING_PASSES = 2
_IMPROVING_PASSES = 3
_MAX_IMPROVEMENTS = 24
_ALL_CHOICES = -1
"""The mask with every bit set."""


def pairs_in(row: Row) -> set[Pair]:
    """The pairs that meet in `row`. A choice pairs with itself too, so that a lone factor counts."""
    choices = sorted(row.items())
    return {*combinations(choices, 2), *zip(choices, choices, strict=True)}


def all_pairs(factors: Factors) -> list[Pair]:
    """The pairs that can meet in some row, with each choice paired with itself too."""
    choices = sorted((name, value) for name, values in factors.items() for value in values)
    pairs = [(outer, inner) for outer, inner in combinations(choices, 2) if _can_meet(outer, inner)]
    return pairs + [(choice, choice) for choice in choices]


def _can_meet(outer: Choice, inner: Choice) -> bool:
    outer_name, outer_value = outer
    inner_name, _ = inner
    is_hidden = outer_value in _OMISSIONS and inner_name.startswith(f"{outer_name}/")
    return outer_name != inner_name and not is_hidden


def covering(
    factors: Factors, met: Iterable[Row] = (), most: int = 64, realised: Callable[[Row], Row] = dict, seed: int = 0
) -> list[Row]:
    """Rows for the pairs that the rows in `met` lack, or for as many of them as `most` rows can hold.

    `realised` gives what becomes of a row once it is made lawful. Another `seed` gives other rows, in which other
    triples meet.
    """
    search = _Search(factors, random.Random(seed))
    wanted = search.without(search.all_pairs, map(search.mask, met))
    lacking = wanted
    rows: list[Row] = []
    masks: list[int] = []  # What each row holds once it is realised.
    while any(lacking) and len(rows) < most:
        row = search.best_row(lacking)
        intended = search.mask(row)
        if not search.gain(lacking, intended):
            break  # What is left lies within a factor that has no value to hold it.
        mask = search.mask(realised(row))
        if search.gain(lacking, mask):
            rows.append(row)
            masks.append(mask)
            lacking = search.without(lacking, [mask])
        else:
            # The row cannot have the pairs that it was meant for. Give them up, or the next would try the same.
            lacking = search.without(lacking, [intended])
    if not any(lacking):
        return rows

    # The rows are too few for every pair, so make each anew for the pairs that the others lack.
    for attempt in range(min(len(rows) * _IMPROVING_PASSES, _MAX_IMPROVEMENTS)):
        index = attempt % len(rows)
        lacking = search.without(wanted, masks[:index] + masks[index + 1 :])
        row = search.best_row(lacking, rows[index])
        mask = search.mask(realised(row))
        if search.gain(lacking, mask) >= search.gain(lacking, masks[index]):
            rows[index] = row
            masks[index] = mask
    return rows


class _Search:
    """The search for rows that hold many lacking pairs.

    Each choice has an index, and a set of choices is a mask with those bits set. A set of pairs, such as `lacking`,
    is a list with a mask for each choice: the choices that it is paired with.
    """

    def __init__(self, factors: Factors, randomness: random.Random) -> None:
        self._factors = factors
        self._random = randomness
        self._choices = [(name, value) for name, values in factors.items() for value in values]
        self._index = {choice: index for index, choice in enumerate(self._choices)}
        self._within = {name: self._choices_within(name) for name in factors}
        self.all_pairs = [0] * len(self._choices)
        for first, second in all_pairs(factors):
            self.all_pairs[self._index[first]] |= 1 << self._index[second]
            self.all_pairs[self._index[second]] |= 1 << self._index[first]

    def _choices_within(self, name: str) -> int:
        prefix = f"{name}/"
        return sum(1 << index for (other, _), index in self._index.items() if other.startswith(prefix))

    def _hidden_by(self, name: str, value: str) -> int:
        return self._within[name] if value in _OMISSIONS else 0

    def mask(self, row: Row) -> int:
        """The choices of `row` that no other hides."""
        chosen = 0
        hidden = 0
        for choice in row.items():
            if choice in self._index:
                chosen |= 1 << self._index[choice]
                hidden |= self._hidden_by(*choice)
        return chosen & ~hidden

    def gain(self, lacking: list[int], mask: int, among: int = _ALL_CHOICES) -> int:
        """How many lacking pairs `mask` holds. A pair counts once for each of its choices that is in `among`."""
        total = 0
        remaining = mask & among
        while remaining:
            index = remaining.bit_length() - 1
            total += (lacking[index] & mask).bit_count()
            remaining ^= 1 << index
        return total

    def without(self, lacking: list[int], masks: Iterable[int]) -> list[int]:
        """The pairs that still lack after the rows with these masks."""
        for mask in masks:
            lacking = [partners & ~mask if (mask >> index) & 1 else partners for index, partners in enumerate(lacking)]
        return lacking

    def best_row(self, lacking: list[int], known: Row | None = None) -> Row:
        """The best row that climbing finds, without its hidden choices. `known` is one of the rows to start from."""
        starts = [known] if known else []
        while len(starts) < _STARTS_PER_ROW:
            starts.append(self._random_row(lacking))
        candidates = [self._climb(lacking, start) for start in starts]
        best = max(candidates, key=lambda row: self.gain(lacking, self.mask(row)))
        visible = self.mask(best)
        return {name: value for name, value in best.items() if (visible >> self._index[name, value]) & 1}

    def _random_row(self, lacking: list[int]) -> Row:
        """A row that holds one lacking pair, and otherwise omits no factor that has others within it."""
        with_lacking_pairs = [index for index, partners in enumerate(lacking) if partners]
        first = self._random.choice(with_lacking_pairs or [0])
        second = lacking[first].bit_length() - 1 if lacking[first] else first
        row = {}
        for name, values in self._factors.items():
            if self._within[name]:
                row[name] = next((value for value in values if value not in _OMISSIONS), values[0])
            else:
                row[name] = self._random.choice(values)
        row.update([self._choices[first], self._choices[second]])
        return row

    def _climb(self, lacking: list[int], start: Row) -> Row:
        """Give one factor after another the value that gains most. A hidden factor keeps the value that it has."""
        row = {name: values[0] for name, values in self._factors.items()} | start
        chosen = sum(1 << self._index[choice] for choice in row.items())
        hidden_by_factor = {name: self._hidden_by(name, row[name]) for name in row if self._within[name]}
        variable_factors = [name for name in row if len(self._factors[name]) > 1]
        for name in variable_factors * _CLIMBING_PASSES:
            hidden_by_others = 0
            for other, hidden in hidden_by_factor.items():
                if other != name:
                    hidden_by_others |= hidden
            current_bit = 1 << self._index[name, row[name]]
            if hidden_by_others & current_bit:
                continue
            chosen ^= current_bit
            row[name] = self._best_value(lacking, name, row[name], chosen & ~hidden_by_others)
            chosen |= 1 << self._index[name, row[name]]
            if name in hidden_by_factor:
                hidden_by_factor[name] = self._hidden_by(name, row[name])
        return row

    def _best_value(self, lacking: list[int], name: str, current: str, other_choices: int) -> str:
        """The value of the factor `name` that gains most beside `other_choices`. A tie goes to `current`."""
        within = self._within[name]
        best_value = current
        best_gain = -1
        for value in self._factors[name]:
            bit = 1 << self._index[name, value]
            mask = (other_choices | bit) & ~self._hidden_by(name, value)
            gain = self.gain(lacking, mask, among=bit | within)
            if gain > best_gain or (gain == best_gain and value == current):
                best_value = value
                best_gain = gain
        return best_value


keep(__name__)

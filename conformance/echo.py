"""Compares what a Buyer sent with what came back.

An answer may always have more attributes than the request, and numbers compare by value. What else a standard allows
is declared as a `Tolerance`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from typing import NamedTuple

from conformance.jsondata import ABSENT, Json, instant_of, token, value_at


class DateTimes(Enum):
    """When a date-time that is written differently is still the same."""

    AS_TEXT = auto()
    """Never."""
    SAME_INSTANT = auto()
    """When its attribute's name ends in `DateTime`, and it is the very same instant in any ISO 8601 notation."""
    TO_THE_SECOND = auto()
    """When both are in RFC 3339 notation, and less than a second apart."""


class Hrefs(Enum):
    """What the Seller may do with an `href` that the Buyer sent."""

    KEPT = auto()
    REPLACED = auto()
    REPLACED_OR_DROPPED = auto()


@dataclass(frozen=True)
class Tolerance:
    """What a standard lets an answer change of the request.

    By default, everything comes back identical and in order, and any list may gain entries of the Seller's own.
    """

    date_times: DateTimes = DateTimes.AS_TEXT
    hrefs: Hrefs = Hrefs.KEPT
    may_drop_empty_lists: bool = False
    may_drop_empty_text: bool = False
    """An empty text may come back absent or `null`."""
    false_by_default: tuple[str, ...] = ()
    """Pointers to the attributes that may come back absent when they were sent as `false`."""
    is_partial: bool = False
    """Any attribute may be left out, but none may be changed."""
    may_reorder_lists: bool = False
    growing_lists: tuple[str, ...] | None = None
    """The names of the lists that may gain entries. None stands for every list."""
    may_copy_entries: bool = False
    """A list that may grow may also repeat the entries that were sent. No standard allows this of an echo."""
    fixed_lists_within: str = ""
    """The name of an attribute inside which every list keeps its order and its length, whatever is said above."""
    entry_kind: str = ""
    """The attribute that tells an entry that the Seller added from one of the Buyer's that it changed."""


IDENTICAL = Tolerance()
ANY_ADDITION = Tolerance(may_copy_entries=True)
"""For asking whether one value holds all of another, where neither is the echo of the other."""


class Change(Enum):
    """The ways in which an answer can differ from the request. Each value is the sentence for a report."""

    MISSING = "An attribute that the Buyer sent is missing from the answer."
    CHANGED = "An attribute that the Buyer sent was changed in the answer."
    ENTRY_MISSING = "An entry that the Buyer sent is not in the answer."
    ENTRY_ADDED = "The Seller added to a list."
    ENTRY_COPIED = "An entry that the Buyer sent comes back more often than it was sent."


class Difference(NamedTuple):
    """One place where an answer departs from the request. `pointer` points into the answer."""

    pointer: str
    expected: Json
    actual: Json
    change: Change


def differences(
    sent: Json, received: Json, tolerance: Tolerance = IDENTICAL, pointer: str = ""
) -> Iterator[Difference]:
    """Each place where `received` departs from `sent` by more than `tolerance`. `pointer` is where `received` is."""
    if isinstance(sent, dict) and isinstance(received, dict):
        for name, value in sent.items():
            echoed = received.get(name, ABSENT)
            if type(value) is str and value == echoed:
                continue  # Most attributes are unchanged text, and need no pointer.
            inner_pointer = pointer + token(name)
            if not _is_excused(value, echoed, tolerance, inner_pointer):
                yield from differences(value, echoed, tolerance, inner_pointer)
    elif isinstance(sent, list) and isinstance(received, list):
        yield from _list_differences(sent, received, tolerance, pointer)
    elif received is ABSENT and sent is not ABSENT:
        yield Difference(pointer, sent, ABSENT, Change.MISSING)
    elif not _is_same_value(sent, received, tolerance, pointer):
        yield Difference(pointer, sent, received, Change.CHANGED)


def is_kept(sent: Json, received: Json, tolerance: Tolerance = ANY_ADDITION, pointer: str = "") -> bool:
    """Whether `received` holds all of `sent`."""
    return next(differences(sent, received, tolerance, pointer), None) is None


def _is_excused(sent: Json, received: Json, tolerance: Tolerance, pointer: str) -> bool:
    """Whether an attribute need not be compared at all."""
    if tolerance.hrefs is not Hrefs.KEPT and pointer.endswith("/href"):
        return tolerance.hrefs is Hrefs.REPLACED_OR_DROPPED or bool(received)
    if received is None:
        return tolerance.may_drop_empty_text and sent == ""
    if received is not ABSENT:
        return False
    return (
        tolerance.is_partial
        or (tolerance.may_drop_empty_lists and sent == [])
        or (tolerance.may_drop_empty_text and sent == "")
        or (sent is False and pointer in tolerance.false_by_default)
    )


def _is_same_value(sent: Json, received: Json, tolerance: Tolerance, pointer: str) -> bool:
    if sent == received:
        # Python takes `true` for 1, and JSON does not.
        return isinstance(sent, bool) == isinstance(received, bool)
    if tolerance.date_times is DateTimes.TO_THE_SECOND:
        return _are_within_a_second(sent, received)
    if tolerance.date_times is DateTimes.SAME_INSTANT and pointer.endswith("DateTime"):
        return _are_the_same_instant(sent, received)
    return False


def _are_within_a_second(sent: Json, received: Json) -> bool:
    first = instant_of(sent)
    second = instant_of(received)
    if first is None or second is None:
        return False
    return abs((first - second).total_seconds()) < 1


def _are_the_same_instant(sent: Json, received: Json) -> bool:
    try:
        return datetime.fromisoformat(sent) == datetime.fromisoformat(received)
    except (TypeError, ValueError):
        return False


_Partners = dict[int, int]
"""From the index of a received entry to the index of the sent entry that it repeats."""


def _list_differences(
    sent: list[Json], received: list[Json], tolerance: Tolerance, pointer: str
) -> Iterator[Difference]:
    is_fixed = bool(tolerance.fixed_lists_within) and f"/{tolerance.fixed_lists_within}/" in pointer
    may_reorder = tolerance.may_reorder_lists and not is_fixed
    is_growing = tolerance.growing_lists is None or pointer.rpartition("/")[2] in tolerance.growing_lists
    lists = _Lists(sent, received, tolerance, pointer, may_grow=is_growing and not is_fixed)
    return lists.compare_in_any_order() if may_reorder else lists.compare_in_order()


@dataclass
class _Lists:
    """A list as it was sent and as it came back. Their entries are paired one to one, so duplicates count."""

    sent: list[Json]
    received: list[Json]
    tolerance: Tolerance
    pointer: str
    may_grow: bool

    def compare_in_order(self) -> Iterator[Difference]:
        if len(self.received) != len(self.sent) and not self.may_grow:
            yield Difference(self.pointer, self.sent, self.received, Change.CHANGED)
            return
        if len(self.received) > len(self.sent):
            partners = self._pair_in_order()
            if len(partners) == len(self.sent):
                yield from self._additions(self._unpaired(partners))
                return
        for index, entry in enumerate(self.sent):
            echoed = self.received[index] if index < len(self.received) else ABSENT
            yield from differences(entry, echoed, self.tolerance, f"{self.pointer}/{index}")

    def compare_in_any_order(self) -> Iterator[Difference]:
        count = len(self.sent)
        # Most Sellers keep the order, and then no pairing is needed.
        if len(self.received) >= count and all(self._repeats(self.sent[index], index) for index in range(count)):
            yield from self._additions(list(range(count, len(self.received))))
            return
        indexes = range(len(self.received))
        partners = _pair_most([[index for index in indexes if self._repeats(entry, index)] for entry in self.sent])
        unpaired = self._unpaired(partners)
        for sent_index, entry in enumerate(self.sent):
            if sent_index in partners.values():
                continue
            candidates = [index for index in unpaired if self._may_be_changed_from(entry, index)]
            if not candidates:
                yield Difference(self.pointer, entry, self.received, Change.ENTRY_MISSING)
                continue
            changes = {index: list(self._differences(entry, index)) for index in candidates}
            nearest = min(changes, key=lambda index: len(changes[index]))
            unpaired.remove(nearest)
            yield from changes[nearest]
        yield from self._additions(unpaired)

    def _differences(self, entry: Json, index: int) -> Iterator[Difference]:
        return differences(entry, self.received[index], self.tolerance, f"{self.pointer}/{index}")

    def _repeats(self, entry: Json, index: int) -> bool:
        """Whether the received entry at `index` holds all of the sent `entry`."""
        return next(self._differences(entry, index), None) is None

    def _pair_in_order(self) -> _Partners:
        """Pair each sent entry with the next received one that repeats it."""
        partners: _Partners = {}
        for index in range(len(self.received)):
            sent_index = len(partners)
            if sent_index < len(self.sent) and self._repeats(self.sent[sent_index], index):
                partners[index] = sent_index
        return partners

    def _unpaired(self, partners: _Partners) -> list[int]:
        return [index for index in range(len(self.received)) if index not in partners]

    def _may_be_changed_from(self, entry: Json, index: int) -> bool:
        """False for an entry of another kind in a list that may grow: that one is the Seller's own."""
        if not self.may_grow or not self.tolerance.entry_kind:
            return True
        kind = token(self.tolerance.entry_kind)
        return bool(value_at(self.received[index], kind) == value_at(entry, kind))

    def _additions(self, unpaired: list[int]) -> Iterator[Difference]:
        """Those of the received entries without a partner that the Seller was not free to add."""
        paired = set(range(len(self.received))).difference(unpaired)
        for index in unpaired:
            if not self.may_grow:
                yield Difference(f"{self.pointer}/{index}", "no more entries", self.received[index], Change.ENTRY_ADDED)
            elif not self.tolerance.may_copy_entries and self._is_copy(index, paired):
                yield Difference(f"{self.pointer}/{index}", "no copy", self.received[index], Change.ENTRY_COPIED)

    def _is_copy(self, index: int, paired: set[int]) -> bool:
        """Whether a received entry repeats one that was sent, and says just what another received entry says.

        One that says more, or less, may be the Seller's own. Of two equal entries without a partner, the later one is
        the copy.
        """
        for entry in self.sent:
            if entry == {} or not self._repeats(entry, index):
                continue
            content = _without_minted_ids(self.received[index], entry)
            for other_index, other in enumerate(self.received):
                may_be_the_original = other_index < index or other_index in paired
                if may_be_the_original and _without_minted_ids(other, entry) == content:
                    return True
        return False


def _without_minted_ids(received: Json, sent: Json) -> Json:
    """An entry without the `id` and `href` that the Seller gave it, since each copy may get its own."""
    if not isinstance(received, dict) or not isinstance(sent, dict):
        return received
    return {name: value for name, value in received.items() if name in sent or name not in ("id", "href")}


def _pair_most(candidates: list[list[int]]) -> _Partners:
    """Pair as many sent entries as possible, given for each the indexes of the received entries that repeat it.

    A bare entry is also repeated by the echo of a fuller one. So an entry gives up its partner when it can get another.
    """
    partners: _Partners = {}

    def find_partner(sent_index: int, tried: set[int]) -> bool:
        free_ones_first = sorted(candidates[sent_index], key=lambda index: index in partners)
        for index in free_ones_first:
            if index in tried:
                continue
            tried.add(index)
            if index not in partners or find_partner(partners[index], tried):
                partners[index] = sent_index
                return True
        return False

    for sent_index in range(len(candidates)):
        find_partner(sent_index, set())
    return partners

"""What an answer drops or changes of the request that made it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from conformance.apis.products.names import CONFIGURATION, Names
from conformance.jsondata import ABSENT, Json, JsonObject, token, value_at
from conformance.rules.finding import Finding

_DATE_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)", re.IGNORECASE)


def instant_of(text: Json) -> datetime | None:
    try:
        return datetime.fromisoformat(text.upper()) if isinstance(text, str) and _DATE_TIME.fullmatch(text) else None
    except ValueError:
        return None


def _is_same(sent: Json, received: Json) -> bool:
    if sent == received:
        return isinstance(sent, bool) == isinstance(received, bool)
    first, second = instant_of(sent), instant_of(received)
    return bool(first and second and abs((first - second).total_seconds()) < 1)


def _finding(pointer: str, expected: Json, actual: Json, message: str = "") -> Finding:
    fate = "is missing from" if actual is ABSENT else "was changed in"
    message = message or f"An attribute that the Buyer sent {fate} the answer."
    return Finding(pointer, expected, actual, message, any_attribute=True)


def paired_items(names: Names, sent: JsonObject, received: JsonObject) -> Iterator[tuple[str, JsonObject, JsonObject]]:
    """Each item of an answer with the one that was sent under its id, where only one was."""
    asked = [item for _, item in names.items_in(sent)]
    for pointer, item in names.items_in(received):
        same = [each for each in asked if each.get("id") == item.get("id")]
        if len(same) == 1:
            yield pointer, same[0], item


def unpaired_items(names: Names, sent: JsonObject, received: JsonObject) -> Iterator[Finding]:
    waiting = [item.get("id") for _, item in names.items_in(sent)]
    asked = list(waiting)
    for pointer, item in names.items_in(received):
        if item.get("id") in waiting:
            waiting.remove(item.get("id"))
        else:
            message = "An item is answered twice." if item.get("id") in asked else "An item was not in the request."
            yield Finding(f"{pointer}/id", f"one item for each of {asked}", item.get("id", ABSENT), message)
    for lacking in waiting:
        given = [item.get("id") for _, item in names.items_in(received)]
        yield Finding(f"/{names.items}", f"an item with the id {lacking}", given, "An item of the request is missing.")


@dataclass(frozen=True)
class Comparison:
    names: Names
    may_leave_out: bool = False
    """For an answer that the standard calls partial."""

    def changes(self, sent: JsonObject, received: JsonObject) -> Iterator[Finding]:
        """Items that have no partner are for `unpaired_items`."""
        defaults = [name for name in self.names.false_by_default if sent.get(name) is False and name not in received]
        own = {name: value for name, value in sent.items() if name not in (self.names.items, *defaults)}
        yield from self._within(own, received, "")
        for pointer, asked, item in paired_items(self.names, sent, received):
            yield from self._within(asked, item, pointer)

    def _within(self, sent: Json, received: Json, pointer: str) -> Iterator[Finding]:
        if isinstance(sent, dict) and isinstance(received, dict):
            for name, value in sent.items():
                other = received.get(name, ABSENT)
                is_excused = name == "href" or (other is ABSENT and (value == [] or self.may_leave_out))
                if not is_excused and (type(value) is not str or value != other):
                    yield from self._within(value, other, pointer + token(name))
        elif isinstance(sent, list) and isinstance(received, list):
            compare = self._in_order if f"/{CONFIGURATION}/" in pointer else self._in_any_order
            yield from compare(sent, received, pointer)
        elif not _is_same(sent, received):
            yield _finding(pointer, sent, received)

    def _in_order(self, sent: list[Json], received: list[Json], pointer: str) -> Iterator[Finding]:
        if len(sent) != len(received):
            yield _finding(pointer, sent, received)
            return
        for index, (entry, other) in enumerate(zip(sent, received, strict=True)):
            yield from self._within(entry, other, f"{pointer}/{index}")

    def _in_any_order(self, sent: list[Json], received: list[Json], pointer: str) -> Iterator[Finding]:
        is_open = pointer.rpartition("/")[2] in self.names.open_lists
        is_long_enough = len(received) >= len(sent) if is_open else len(received) == len(sent)
        if is_long_enough and not any(self._in_order(sent, received[: len(sent)], pointer)):
            return  # Most Sellers keep the order, and then no pairing is needed.
        table = [
            [list(self._within(entry, other, f"{pointer}/{index}")) for index, other in enumerate(received)]
            for entry in sent
        ]
        partners = _matching([[index for index, found in enumerate(row) if not found] for row in table])
        spare = [index for index in range(len(received)) if index not in partners]
        for number in (number for number in range(len(sent)) if number not in partners.values()):
            # The Seller's own entry is not a changed one of the Buyer's.
            role = value_at(sent[number], "/role")
            near = [index for index in spare if not is_open or value_at(received[index], "/role") == role]
            if near:
                spare.remove(nearest := min(near, key=lambda index: len(table[number][index])))
                yield from table[number][nearest]
            else:
                yield _finding(pointer, sent[number], received, "An entry that the Buyer sent is not in the answer.")
        for index in () if is_open else spare:
            yield _finding(f"{pointer}/{index}", "no more entries", received[index], "The Seller added to a list.")


def _matching(fits: list[list[int]]) -> dict[int, int]:
    """For each received entry, the sent one that it repeats. A bare entry must not take a fuller one's partner."""
    partners: dict[int, int] = {}

    def place(number: int, tried: set[int]) -> bool:
        for index in sorted(fits[number], key=partners.__contains__):
            if index not in tried:
                tried.add(index)
                if index not in partners or place(partners[index], tried):
                    partners[index] = number
                    return True
        return False

    for number in range(len(fits)):
        place(number, set())
    return partners

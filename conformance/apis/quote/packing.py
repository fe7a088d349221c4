"""Generated requests for quotes: the level is one more factor, and some ask for terms that few Sellers offer."""

import math
from dataclasses import replace
from itertools import cycle

from propcache.api import cached_property

from conformance.apis.products.packing import AS_GIVEN, DEFERRABLE, INSTANT, ITEMS, TEXT, Packer, Words
from conformance.apis.quote.names import ASKED_LEVEL, ASKED_TERM, BUDGETARY, FIRM, NAMES
from conformance.clients.answer import Ask
from conformance.jsondata import JsonObject, walk
from conformance.probing.pairs import SET, Factors, Row

_FIRST_TERM = "first term"
"""A row with this key asks for the terms in _TERMS. Its value is the index of the first item's term."""
_EVERY_UNIT = "every unit"
"""A row with this key has an item for each unit of time."""
_ROWS_ON_TERMS = ("R37", "R38", "R41", "O2")
_FLIPPED_MATCH_ROWS = 2
"""`Packer.pairs` starts with the `match` case with its flags flipped, once in each mode."""


def _term(months: int, action: str) -> JsonObject:
    term = {
        "name": f"{months} months",
        "duration": {"amount": months, "units": "calendarMonths"},
        "endOfTermAction": action,
    }
    if action == "roll":
        term["rollInterval"] = {"amount": 1, "units": "calendarMonths"}
    return term


# The nearest usual term is longer than the first, and shorter than the second.
_TERMS = (_term(11, "roll"), _term(61, "autoDisconnect"), _term(24, "autoRenew"))


class QuotePacker(Packer):
    """The maker of generated requests for quotes, which also vary the level, the term and the units of time."""

    @cached_property
    def _match_by_level(self) -> dict[str, JsonObject]:
        """The first `match` case of each level that has one, firm first."""
        by_level: dict[str, JsonObject] = {}
        for level in (FIRM, BUDGETARY):
            for case in self.client.data.match:
                if case[ASKED_LEVEL] == level:
                    by_level.setdefault(level, case)
        return by_level

    @cached_property
    def _units(self) -> list[str]:
        """The units of time that the contract allows."""
        duration = self._item_shape.properties[ASKED_TERM].properties["duration"]
        return list(duration.properties["units"].constraints["enum"])

    @cached_property
    def factors(self) -> Factors:
        levels = list(self._match_by_level)
        if not levels and self.client.data.no_match:
            levels = [self.client.data.no_match[0][ASKED_LEVEL]]
        return super().factors | {ASKED_LEVEL: levels}

    def row_of(self, kind: str, mode: str) -> Row:
        level = self._mixes[kind][0][ASKED_LEVEL]
        if level not in self.factors[ASKED_LEVEL]:
            level = self.factors[ASKED_LEVEL][0]
        return super().row_of(kind, mode) | {ASKED_LEVEL: level}

    @cached_property
    def pairs(self) -> list[Row]:
        """With further rows for terms and levels. These bear on the price, so they come before deferrals run out."""
        rows = super().pairs
        if not self._match_by_level:
            return rows
        first_level, *other_levels = self._match_by_level

        instant = self.row_of("match", INSTANT) | {ASKED_LEVEL: first_level}
        deferrable = self.row_of("match", DEFERRABLE) | {ASKED_LEVEL: first_level}
        further_rows = [instant | {_FIRST_TERM: str(index)} for index in range(len(_TERMS))]
        further_rows.append(deferrable | {ITEMS: "match, then match", _FIRST_TERM: "0"})
        for level in other_levels:
            further_rows += [self.fullest("match", mode) | {ASKED_LEVEL: level} for mode in (INSTANT, DEFERRABLE)]
        return rows[:_FLIPPED_MATCH_ROWS] + further_rows + rows[_FLIPPED_MATCH_ROWS:]

    def sweep(self) -> list[Row]:
        """With one more row, whose request has an item for each unit of time."""
        rows = super().sweep()
        if self._match_by_level:
            rows.append(rows[0] | {TEXT: AS_GIVEN, _EVERY_UNIT: SET})
        return rows

    def rows_at_stake(self, row: Row) -> tuple[str, ...]:
        return _ROWS_ON_TERMS if _FIRST_TERM in row else ()

    def _cases(self, row: Row) -> list[JsonObject]:
        first, *others = super()._cases(row)
        level = row[ASKED_LEVEL]
        if row[ITEMS].startswith("match"):
            first = self._match_by_level[level]
        first = first | {ASKED_LEVEL: level}
        if _EVERY_UNIT in row:
            return [first] * math.ceil(len(self._units) / len(first[NAMES.items]))
        return [first, *others]

    def ask(self, row: Row, sequence_number: int, words: Words | None = None) -> Ask:
        ask = super().ask(row, sequence_number, words)
        items = ask.body[NAMES.items]
        if _EVERY_UNIT in row:
            for item, unit in zip(items, cycle(self._units)):
                _set_units(item, unit)
        if _FIRST_TERM in row:
            items = _with_unusual_terms(items, first_term=int(row[_FIRST_TERM]))
        return replace(ask, body=ask.body | {NAMES.items: items})


def _set_units(item: JsonObject, unit: str) -> None:
    """Put every duration of `item` in `unit`, except those in its product."""
    outside_the_product = [value for name, value in item.items() if name != "product"]
    for _, node in walk(outside_the_product):
        if isinstance(node, dict) and "units" in node:
            node["units"] = unit


def _with_unusual_terms(items: list[JsonObject], first_term: int) -> list[JsonObject]:
    """The items, which ask for one of _TERMS after another. An item that deletes a product asks for none."""
    changed = []
    for number, item in enumerate(items, first_term):
        if item["action"] == "delete":
            changed.append(item)
        else:
            changed.append(item | {ASKED_TERM: _TERMS[number % len(_TERMS)]})
    return changed

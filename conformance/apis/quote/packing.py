"""Generated requests for quotes: the level is one more factor, and some ask for terms that few Sellers offer."""

from dataclasses import replace
from itertools import cycle

from propcache.api import cached_property

from conformance.apis.products.packing import AS_GIVEN, DEFERRABLE, INSTANT, ITEMS, TEXT, Packer, Words
from conformance.apis.quote.names import ASKED_LEVEL, ASKED_TERM, BUDGETARY, FIRM, NAMES
from conformance.clients.answer import Ask
from conformance.contract.model import Shape
from conformance.jsondata import JsonObject, walk
from conformance.probing.pairs import SET, Factors, Row

_FIRST_TERM, _EVERY_UNIT = "first term", "every unit"


def _term(months: int, action: str) -> JsonObject:
    term = {
        "name": f"{months} months",
        "duration": {"amount": months, "units": "calendarMonths"},
        "endOfTermAction": action,
    }
    return term | ({"rollInterval": {"amount": 1, "units": "calendarMonths"}} if action == "roll" else {})


# The nearest usual term is longer than the first, and shorter than the second.
_TERMS = (_term(11, "roll"), _term(61, "autoDisconnect"), _term(24, "autoRenew"))


class QuotePacker(Packer):
    @cached_property
    def _leading(self) -> dict[str, JsonObject]:
        """The first `match` case of each level that has one, firm first."""
        cases = self.client.data.match
        return {
            level: own[0]
            for level in (FIRM, BUDGETARY)
            if (own := [each for each in cases if each[ASKED_LEVEL] == level])
        }

    @cached_property
    def factors(self) -> Factors:
        levels = list(self._leading) or [each[ASKED_LEVEL] for each in self.client.data.no_match[:1]]
        return super().factors | {ASKED_LEVEL: levels}

    def row_of(self, kind: str, mode: str) -> Row:
        own, levels = self._mixes[kind][0][ASKED_LEVEL], self.factors[ASKED_LEVEL]
        return super().row_of(kind, mode) | {ASKED_LEVEL: own if own in levels else levels[0]}

    @cached_property
    def pairs(self) -> list[Row]:
        """Terms and levels bear on the price, so they come before the deferrals run out."""
        rows = super().pairs
        if not self._leading:
            return rows
        first, *others = ({ASKED_LEVEL: level} for level in self._leading)
        terms = [self.row_of("match", INSTANT) | first | {_FIRST_TERM: str(turn)} for turn in range(len(_TERMS))]
        terms.append(self.row_of("match", DEFERRABLE) | first | {ITEMS: "match, then match", _FIRST_TERM: "0"})
        levels = [self.fullest("match", mode) | level for level in others for mode in (INSTANT, DEFERRABLE)]
        return [*rows[:2], *terms, *levels, *rows[2:]]

    def sweep(self) -> list[Row]:
        """One more request has an item for each unit of time."""
        rows = super().sweep()
        return [*rows, rows[0] | {TEXT: AS_GIVEN, _EVERY_UNIT: SET}] if self._leading else rows

    @cached_property
    def _units(self) -> list[str]:
        term = (self.client.case_shape.properties[NAMES.items].items or Shape()).properties[ASKED_TERM]
        return list(term.properties["duration"].properties["units"].constraints["enum"])

    def _cases(self, row: Row) -> list[JsonObject]:
        first, *others = super()._cases(row)
        level = row[ASKED_LEVEL]
        first = (self._leading[level] if row[ITEMS].startswith("match") else first) | {ASKED_LEVEL: level}
        return [first] * -(-len(self._units) // len(first[NAMES.items])) if _EVERY_UNIT in row else [first, *others]

    def ask(self, row: Row, turn: int, words: Words | None = None) -> Ask:
        ask = super().ask(row, turn, words)
        for item, unit in zip(ask.body[NAMES.items], cycle(self._units) if _EVERY_UNIT in row else (), strict=False):
            for _, node in walk({name: each for name, each in item.items() if name != "product"}):
                if isinstance(node, dict) and "units" in node:
                    node["units"] = unit
        if _FIRST_TERM not in row:
            return ask
        items = [
            item if item["action"] == "delete" else item | {ASKED_TERM: _TERMS[number % len(_TERMS)]}
            for number, item in enumerate(ask.body[NAMES.items], int(row[_FIRST_TERM]))
        ]
        return replace(ask, body=ask.body | {NAMES.items: items})

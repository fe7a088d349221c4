"""Queries made of the Seller's own values: each filter alone, every pair, and near misses."""

from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta, timezone, tzinfo

from conformance.apis.products.lists.filters import NEAR, Dated, Exact, ListFilter, Query
from conformance.apis.products.lists.reading import Wanted
from conformance.apis.products.lists.sample import set_of_signs
from conformance.clients.base import ApiClient
from conformance.jsondata import JsonObject
from conformance.probing.lists import PAGE, PAGING, count_pairs
from conformance.probing.pairs import SET, UNSET, covering

_FAR = timedelta(days=400)
_ZONES = (timezone(timedelta(hours=5, minutes=30)), timezone(timedelta(hours=-8)))
"""Either way round, for a Seller that compares dates as text or drops the zone."""


class Queries:
    def __init__(self, filters: Sequence[ListFilter], entries: Sequence[JsonObject]) -> None:
        self._filters, self._entries = filters, entries
        self._exact = [each for each in filters if isinstance(each, Exact)]
        self._models: dict[str, JsonObject] = {}
        """For each filter, the richest entry that it can find."""
        for entry in sorted(entries, key=self._richness):
            self._models |= dict.fromkeys(self._own(entry), entry)
        self._distinct = list({id(each): each for each in self._models.values()}.values())

    def _richness(self, entry: JsonObject) -> tuple[int, int]:
        counts = [len(each.values(entry)) for each in self._filters]
        return sum(map(bool, counts)), sum(counts)

    def _own(self, entry: JsonObject, by: timedelta = NEAR, zone: tzinfo = UTC) -> Query:
        """The last of several values is the one that a Seller overlooks."""
        found = {
            each.name: each.values(entry, by, zone) if isinstance(each, Dated) else each.values(entry)
            for each in self._filters
        }
        return {name: values[-1] for name, values in found.items() if values}

    def singles(self) -> list[Query]:
        return [{name: self._own(entry)[name]} for name, entry in self._models.items()]

    def finding(self) -> Iterator[Query]:
        """Each must find some entry. Those with many filters are short however long the whole list is."""
        for each in self._exact:
            values = [value for entry in self._entries for value in each.values(entry)]
            yield from [{each.name: max(values, key=lambda value: len(set_of_signs(value)))}] if values else []
        for entry in self._distinct:
            own = self._own(entry)
            yield own
            yield own | {each.name: each.values(entry)[0] for each in self._exact if each.name in own}
            yield from (self._own(entry, zone=zone) for zone in _ZONES)
        for each in [each for each in self._exact if each.choices]:
            of_each = {value: entry for entry in self._entries for value in each.values(entry)}
            for turn, (value, entry) in enumerate(of_each.items()):
                others = [pair for pair in self._own(entry).items() if pair[0] != each.name]
                yield from [dict(others), dict([(each.name, value), others[turn % len(others)]])] if others else []

    def missing(self) -> Iterator[Query]:
        """Each must leave out an entry that fits all of it but one value."""
        for each in [each for each in self._filters if each.name in self._models]:
            entry = self._models[each.name]
            if isinstance(each, Dated):
                misses = each.misses(entry)
            else:
                start = [] if each.choices else [each.values(entry)[-1][:-1]]
                others = [*(value for other in self._entries for value in each.values(other)), *each.choices, *start]
                misses = [value for value in others if each.fits(entry, value) is False]
                yield from ({each.name: value} for value in start if value in misses)
            yield from (self._own(entry, _FAR) | {each.name: value} for value in misses[:1])
        # Every enumerated value meets every other filter, and an empty list, although no entry may have it.
        own = {name: self._own(entry, _FAR)[name] for name, entry in self._models.items()}
        yield from (own | {each.name: value} for each in self._exact for value in each.choices if own)

    def every_pair(self, client: ApiClient) -> list[Wanted]:
        """A covering array over the filters and paging, which is counted for the report's depth."""
        wanted, rows = [], list[dict[str, str]]()
        unset = {each.name: UNSET for each in self._filters}
        for entry in sorted(self._distinct, key=self._richness, reverse=True):
            own = self._own(entry, _FAR)
            factors = {PAGE: list(PAGING)} | {name: [SET, UNSET] for name in own}
            for row in covering(factors, [*rows, unset | {PAGE: "whole"}], most=4 if rows else 14):
                rows.append(unset | row)
                paging = {name: int(value) for name, value in PAGING[row[PAGE]].items()}
                wanted.append(Wanted({name: own[name] for name in own if row[name] == SET}, **paging))
        count_pairs(client, "", list(unset), {PAGE: list(PAGING)}, [*rows, {PAGE: "whole"}], self._models)
        return wanted

"""Planning queries from the values of known entries: each filter alone, every pair, and near misses."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, timedelta, timezone, tzinfo

from conformance.clients.base import ApiClient
from conformance.jsondata import Json, JsonObject
from conformance.probing.lists.filters import NEAR, Dated, ListFilter, Query
from conformance.probing.lists.pages import Wanted
from conformance.probing.lists.sample import special_characters
from conformance.probing.pairs import SET, UNSET, Factors, Row, all_pairs, covering, pairs_in

PAGE = "paging"
"""The factor that stands for `limit` and `offset` in a covering array."""
PAGING: dict[str, dict[str, str]] = {
    "whole": {},
    "limit": {"limit": "1"},
    "offset": {"offset": "1"},
    "both": {"limit": "2", "offset": "1"},
}
"""That factor's values, each with the parameters that it sends."""
_UNPAGED = {PAGE: "whole"}
_ROWS_FOR_THE_FIRST_MODEL = 14
_ROWS_FOR_ANOTHER_MODEL = 4
_FAR = timedelta(days=400)
_ZONES = (timezone(timedelta(hours=5, minutes=30)), timezone(timedelta(hours=-8)))
"""One east and one west, for a Seller that compares dates as text or drops the zone."""


class Queries:
    """The queries to send for some filters, made of what some entries hold.

    Each filter has a model: of the entries that it can find, the one with values for most filters.
    """

    def __init__(self, filters: Sequence[ListFilter], entries: Sequence[JsonObject]) -> None:
        self._filters = filters
        self._undated = [list_filter for list_filter in filters if not isinstance(list_filter, Dated)]
        self._entries = entries
        self._model_of: dict[str, JsonObject] = {}
        # Among equals the last entry wins. It is the one that a list loses if it is cut before it is filtered.
        for entry in sorted(entries, key=self._richness):
            for name in self._query_for(entry):
                self._model_of[name] = entry
        self._models = list({id(model): model for model in self._model_of.values()}.values())

    def singles(self) -> list[Query]:
        """Each filter alone, with its model's value."""
        return [{name: self._query_for(model)[name]} for name, model in self._model_of.items()]

    def finding(self) -> Iterator[Query]:
        """Queries that must each find some entry. Those with many filters are short, however long the whole list is."""
        for list_filter in self._undated:
            yield from self._with_a_second_value(list_filter)
        for model in self._models:
            query = self._query_for(model)
            used = [list_filter for list_filter in self._undated if list_filter.name in query]
            yield query
            yield query | {list_filter.name: list_filter.values(model)[0] for list_filter in used}
            for zone in _ZONES:
                yield self._query_for(model, zone=zone)
        yield from self._for_each_enumerated_value()

    def missing(self) -> Iterator[Query]:
        """Queries that an entry fits in all but one value, so that a filter which the others override shows."""
        for list_filter in self._filters:
            if list_filter.name in self._model_of:
                yield from self._near_misses(list_filter, self._model_of[list_filter.name])
        # Every enumerated value meets every other filter, and an empty list, although no entry may have it.
        every_filter = {name: self._query_for(model, _FAR)[name] for name, model in self._model_of.items()}
        if every_filter:
            for list_filter in self._filters:
                for value in list_filter.enumeration:
                    yield every_filter | {list_filter.name: value}

    def every_pair(self, client: ApiClient, scope: str = "", *, with_paging: bool = True) -> list[Wanted]:
        """Requests in which any two filters, and any filter and paging, meet. They count for the report's depth."""
        paging = {PAGE: list(PAGING)} if with_paging else {}
        no_filter = {list_filter.name: UNSET for list_filter in self._filters}
        rows: list[Row] = []
        wanted = []
        for model in sorted(self._models, key=self._richness, reverse=True):
            query = self._query_for(model, _FAR)
            factors = paging | {name: [SET, UNSET] for name in query}
            most = _ROWS_FOR_ANOTHER_MODEL if rows else _ROWS_FOR_THE_FIRST_MODEL
            for row in covering(factors, [*rows, no_filter | _UNPAGED], most=most):
                rows.append(no_filter | row)
                wanted.append(_request_for(_UNPAGED | row, query))
        count_pairs(client, scope, list(no_filter), paging, [*rows, _UNPAGED], self._model_of)
        return wanted

    def _richness(self, entry: JsonObject) -> tuple[int, int]:
        """For how many filters the entry has a value, and how many values it has in all."""
        counts = [len(list_filter.values(entry)) for list_filter in self._filters]
        return len(counts) - counts.count(0), sum(counts)

    def _query_for(self, entry: JsonObject, by: timedelta = NEAR, zone: tzinfo = UTC) -> Query:
        """Every filter that can find the entry, with a value that does. `by` and `zone` are for bounds on dates."""
        query = {}
        for list_filter in self._filters:
            if isinstance(list_filter, Dated):
                values = list_filter.values(entry, by, zone)
            else:
                values = list_filter.values(entry)
            if values:
                # The last of several values is the one that a Seller overlooks.
                query[list_filter.name] = values[-1]
        return query

    def _values_of(self, list_filter: ListFilter) -> list[Json]:
        return [value for entry in self._entries for value in list_filter.values(entry)]

    def _with_a_second_value(self, list_filter: ListFilter) -> Iterator[Query]:
        """The filter alone, with the value that is hardest to decode, apart from its model's."""
        model = self._model_of.get(list_filter.name)
        if model is None:
            return
        first_value = list_filter.values(model)[-1]
        others = [value for value in self._values_of(list_filter) if value != first_value]
        if others:
            yield {list_filter.name: max(others, key=lambda value: len(special_characters(str(value))))}

    def _for_each_enumerated_value(self) -> Iterator[Query]:
        """For an entry with each value, unless it was used before: all its other filters, and the value beside one."""
        used = list(self._models)
        enumerated = [list_filter for list_filter in self._undated if list_filter.enumeration]
        for list_filter in enumerated:
            examples = {str(value): (value, entry) for entry in self._entries for value in list_filter.values(entry)}
            for number, (value, entry) in enumerate(examples.values()):
                others = self._query_for(entry)
                del others[list_filter.name]
                if others and entry not in used:
                    used.append(entry)
                    partner = list(others)[number % len(others)]
                    yield others
                    yield {list_filter.name: value, partner: others[partner]}

    def _near_misses(self, list_filter: ListFilter, model: JsonObject) -> Iterator[Query]:
        if isinstance(list_filter, Dated):
            misses = list_filter.misses(model)
        else:
            prefixes = _prefixes_that_miss(list_filter, model)
            for prefix in prefixes:
                yield {list_filter.name: prefix}
            candidates = [*self._values_of(list_filter), *list_filter.enumeration, *prefixes]
            misses = [value for value in candidates if list_filter.fits(model, value) is False]
            if not misses:
                # Where matching is the Seller's choice, only the filter alone shows what a value leaves out.
                misses = [value for value in candidates if not list_filter.fits(model, value)]
                if misses:
                    yield {list_filter.name: misses[0]}
        if misses:
            yield self._query_for(model, _FAR) | {list_filter.name: misses[0]}


def _prefixes_that_miss(list_filter: ListFilter, model: JsonObject) -> list[str]:
    """The model's value without its last character, if that surely must not find it."""
    value = list_filter.values(model)[-1]
    if list_filter.enumeration or not isinstance(value, str):
        return []
    prefix = value[:-1]
    return [prefix] if prefix.strip() and list_filter.fits(model, prefix) is False else []


def _request_for(row: Row, query: Query) -> Wanted:
    filters = {name: value for name, value in query.items() if row[name] == SET}
    paging = {name: int(number) for name, number in PAGING[row[PAGE]].items()}
    return Wanted(filters, **paging)


def count_pairs(
    client: ApiClient, scope: str, filters: list[str], paging: Factors, rows: list[Row], usable: Iterable[str]
) -> None:
    """Enter the pairs of `rows` in the report's depth. A filter is `usable` if some entry has a value for it."""
    scope = f"list {scope}"
    no_filter = dict.fromkeys(filters, UNSET)
    possible = all_pairs(paging | {name: [SET, UNSET] for name in filters})
    reached = {pair for row in rows for pair in pairs_in(no_filter | row)}
    client.depth.count(scope, possible, reached)
    for name in no_filter.keys() - usable:
        client.depth.lacking[scope, ((name, SET), (name, SET))] = ("A listed entry with a value for the filter", name)

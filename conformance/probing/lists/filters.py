"""The kinds of filter, and what it means for an entry to fit one. Rules use this too, so it touches no network."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from conformance.aliases import keep
from conformance.jsondata import Json, JsonObject, token, value_at
from conformance.rules.finding import Finding

Query = dict[str, Json]
"""The filters of one request: a value for each name."""

NEAR = timedelta(minutes=1)
"""How far from an entry's date a bound is set, unless it is meant to be far."""
_USABLE_YEARS = range(1901, 9000)
"""Beyond these a date is a placeholder, and a bound near it could overflow."""
_ONE_PLAIN_VALUE = re.compile(r"[^\s,*%]([^,*%]*[^\s,*%])?")
"""A Seller may trim a value, and may read a list or a wildcard into it."""


class ListFilter(ABC):
    """One filter of a list: which values must find an entry, and which must not."""

    name: str

    @property
    def attribute(self) -> str:
        """The attribute of an entry that it reads."""
        return self.name

    @property
    def enumeration(self) -> tuple[Json, ...]:
        """Values to try, whether or not an entry has them."""
        return ()

    @property
    def is_free_text(self) -> bool:
        """Whether it is the Seller's choice what else a value matches."""
        return False

    @abstractmethod
    def values(self, entry: JsonObject) -> list[Json]:
        """The values with which the filter must find the entry."""

    @abstractmethod
    def fits(self, entry: JsonObject, value: Json) -> bool | None:
        """Whether the entry fits the value. None if the entry does not show it, or if that is the Seller's choice."""


@dataclass(frozen=True)
class Exact(ListFilter):
    """A filter on an id or an enumeration, which matches that value and no other."""

    name: str
    path: str = ""
    """To the attribute, such as `site/*/id`, where `*` is each item of a list. By default the filter's own name."""
    choices: tuple[str, ...] = ()

    @property
    def attribute(self) -> str:
        return (self.path or self.name).partition("/")[0]

    @property
    def enumeration(self) -> tuple[str, ...]:
        return self.choices

    @property
    def reads_a_list(self) -> bool:
        return "*" in self.path

    def values(self, entry: JsonObject) -> list[str]:
        nodes: list[Json] = [entry]
        for step in (self.path or self.name).split("/"):
            if step == "*":
                nodes = [item for node in nodes if isinstance(node, list) for item in node]
            else:
                nodes = [node.get(step) for node in nodes if isinstance(node, dict)]
        texts = [node for node in nodes if node and isinstance(node, str)]
        if self.choices:
            return [text for text in texts if text in self.choices]
        return texts

    def fits(self, entry: JsonObject, value: str) -> bool | None:
        values = self.values(entry)
        if value in values:
            return True
        if not values or not _ONE_PLAIN_VALUE.fullmatch(value):
            return None
        if value.casefold() in map(str.casefold, values):
            return None
        return False


@dataclass(frozen=True)
class Dated(ListFilter):
    """A bound on a date, named `ATTRIBUTE.gt` or `ATTRIBUTE.lt`. Nothing within `margin` of the bound is judged."""

    name: str
    margin: timedelta

    @property
    def attribute(self) -> str:
        return self.name.rpartition(".")[0]

    @property
    def is_lower(self) -> bool:
        return self.name.endswith(".gt")

    def values(self, entry: JsonObject, by: timedelta = NEAR, zone: tzinfo = UTC) -> list[str]:
        """A bound that finds the entry, `by` beyond the margin and written in `zone`."""
        return self._bound(entry, by, zone, is_earlier=self.is_lower)

    def misses(self, entry: JsonObject) -> list[str]:
        """A bound that just leaves the entry out."""
        return self._bound(entry, NEAR, UTC, is_earlier=not self.is_lower)

    def fits(self, entry: JsonObject, value: str) -> bool | None:
        date = span_of(entry.get(self.attribute))
        bound = span_of(value)
        if date is None or bound is None:
            return None
        if date.first - bound.last > self.margin:
            return self.is_lower
        if bound.first - date.last > self.margin:
            return not self.is_lower
        return None

    def _bound(self, entry: JsonObject, by: timedelta, zone: tzinfo, *, is_earlier: bool) -> list[str]:
        date = span_of(entry.get(self.attribute))
        if date is None or date.first.year not in _USABLE_YEARS:
            return []
        distance = self.margin + by
        instant = date.first - distance if is_earlier else date.last + distance
        return [written(instant, zone)]


@dataclass(frozen=True)
class Filter(ListFilter):
    """A filter given by functions, whose values may be any JSON. With `values_of` alone, it is free text."""

    name: str
    values_of: Callable[[JsonObject], list[Json]]
    """The values with which it must find an entry."""
    excludes: Callable[[JsonObject, Json], bool] | None = None
    """Whether an entry surely does not fit a value. None where that is the Seller's choice."""
    finds: Callable[[JsonObject, Json], bool] | None = None
    """Whether an entry surely fits a value, if it does so for more values than its own."""
    others: tuple[Json, ...] = ()
    """Values to try although no entry has them."""

    @property
    def enumeration(self) -> tuple[Json, ...]:
        return self.others

    @property
    def is_free_text(self) -> bool:
        return not self.others and self.excludes is None

    def values(self, entry: JsonObject) -> list[Json]:
        return self.values_of(entry)

    def must_find(self, entry: JsonObject, value: Json) -> bool:
        if self.finds:
            return self.finds(entry, value)
        return value in self.values_of(entry)

    def fits(self, entry: JsonObject, value: Json) -> bool | None:
        if self.must_find(entry, value):
            return True
        if self.excludes and self.excludes(entry, value):
            return False
        return None


def by_attribute(name: str, pointer: str = "", others: Iterable[Json] = ()) -> Filter:
    """A filter on the attribute of its own name, or on the one at `pointer`."""

    def values_of(entry: JsonObject) -> list[Json]:
        value = value_at(entry, pointer or token(name))
        return [value] if value else []

    return Filter(name, values_of, others=tuple(others))


def dated(attribute: str, margin: timedelta = timedelta(seconds=1)) -> tuple[Dated, Dated]:
    """The lower and the upper bound on an attribute."""
    return Dated(f"{attribute}.gt", margin), Dated(f"{attribute}.lt", margin)


def fits_all(entry: JsonObject, query: Query, filters: Sequence[ListFilter]) -> bool:
    """Whether the entry surely fits the query. It never does if a parameter is none of the filters."""
    used = [list_filter for list_filter in filters if list_filter.name in query]
    if len(used) < len(query):
        return False
    return all(list_filter.fits(entry, query[list_filter.name]) for list_filter in used)


def misfit(list_filter: ListFilter, value: Json, pointer: str, actual: Json) -> Finding:
    """The finding for the entry at `pointer`, which is listed although its attribute is `actual`."""
    expected = f"a match for {list_filter.name}={value}"
    message = f"A listed entry does not fit the filter `{list_filter.name}`."
    return Finding(f"{pointer}/{list_filter.attribute}", expected, actual, message)


class Span(NamedTuple):
    """The first and the last instant of a date. For a date-time they are the same."""

    first: datetime
    last: datetime


def span_of(value: Json) -> Span | None:
    """The span of a date, or of a date-time with a zone. None for anything else."""
    return _parse_span(value) if isinstance(value, str) else None


@lru_cache(maxsize=4096)
def _parse_span(text: str) -> Span | None:
    try:
        instant = datetime.fromisoformat(text.upper())
        if len(text) == len("2000-01-01"):
            midnight = instant.replace(tzinfo=UTC)
            return Span(midnight, midnight + timedelta(days=1))
    except (ValueError, OverflowError):
        return None
    return Span(instant, instant) if instant.tzinfo else None


def written(instant: datetime, zone: tzinfo = UTC) -> str:
    """The instant as a date-time in `zone`, to the second."""
    return instant.astimezone(zone).isoformat(timespec="seconds").replace("+00:00", "Z")


keep(__name__)

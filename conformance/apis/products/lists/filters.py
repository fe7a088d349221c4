"""What it means for an entry to fit a filter. Rules use this too, so it touches no network."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache

from conformance.apis.lso.rules.paging import Listed
from conformance.jsondata import Json, JsonObject
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Intent

Query = dict[str, str]

NEAR = timedelta(minutes=1)
_ONE_PLAIN_VALUE = re.compile(r"[^\s,*%]([^,*%]*[^\s,*%])?")
"""A Seller may trim a value, and may read a list or a wildcard into it."""


@dataclass(frozen=True)
class Exact:
    """A filter on an id or an enumeration."""

    name: str
    path: str = ""
    """To the attribute, such as `site/*/id`. By default the filter's own name."""
    choices: tuple[str, ...] = ()

    @property
    def attribute(self) -> str:
        return (self.path or self.name).partition("/")[0]

    def values(self, entry: JsonObject) -> list[str]:
        nodes: list[Json] = [entry]
        for step in (self.path or self.name).split("/"):
            if step == "*":
                nodes = [item for node in nodes if isinstance(node, list) for item in node]
            else:
                nodes = [node.get(step) for node in nodes if isinstance(node, dict)]
        return [node for node in nodes if node and isinstance(node, str) and (node in self.choices or not self.choices)]

    def fits(self, entry: JsonObject, value: str) -> bool | None:
        """None where the entry does not show it, or where that is the Seller's choice."""
        values = self.values(entry)
        if value in values:
            return True
        is_plain = values and _ONE_PLAIN_VALUE.fullmatch(value)
        return False if is_plain and value.casefold() not in map(str.casefold, values) else None


@dataclass(frozen=True)
class Dated:
    """`ATTRIBUTE.gt` or `ATTRIBUTE.lt`. Nothing within `margin` of the bound is judged."""

    name: str
    margin: timedelta

    @property
    def attribute(self) -> str:
        return self.name.rpartition(".")[0]

    @property
    def is_lower(self) -> bool:
        return self.name.endswith(".gt")

    def values(self, entry: JsonObject, by: timedelta = NEAR, zone: tzinfo = UTC) -> list[str]:
        """A bound that finds the entry, `by` beyond the margin."""
        return self._bound(entry, by, zone, is_earlier=self.is_lower)

    def misses(self, entry: JsonObject) -> list[str]:
        """A bound that just leaves the entry out."""
        return self._bound(entry, NEAR, UTC, is_earlier=not self.is_lower)

    def _bound(self, entry: JsonObject, by: timedelta, zone: tzinfo, *, is_earlier: bool) -> list[str]:
        span = span_of(entry.get(self.attribute))
        if span is None or not 1900 < span[0].year < 9000:
            return []
        return [written(span[0] - self.margin - by if is_earlier else span[1] + self.margin + by, zone)]

    def fits(self, entry: JsonObject, value: str) -> bool | None:
        span, bound = span_of(entry.get(self.attribute)), span_of(value)
        if span and bound and span[0] - bound[1] > self.margin:
            return self.is_lower
        if span and bound and bound[0] - span[1] > self.margin:
            return not self.is_lower
        return None


ListFilter = Exact | Dated


def dated(attribute: str, margin: timedelta = timedelta(seconds=1)) -> tuple[Dated, Dated]:
    return Dated(f"{attribute}.gt", margin), Dated(f"{attribute}.lt", margin)


def span_of(value: Json) -> tuple[datetime, datetime] | None:
    """The first and last instant of a date-time, or of a date."""
    return _span(value) if isinstance(value, str) else None


@lru_cache(maxsize=4096)
def _span(text: str) -> tuple[datetime, datetime] | None:
    try:
        instant = datetime.fromisoformat(text.upper())
        if len(text) == len("2000-01-01"):
            return instant.replace(tzinfo=UTC), instant.replace(tzinfo=UTC) + timedelta(days=1)
    except (ValueError, OverflowError):
        return None
    return (instant, instant) if instant.tzinfo else None


def written(instant: datetime, zone: tzinfo = UTC) -> str:
    return instant.astimezone(zone).isoformat(timespec="seconds").replace("+00:00", "Z")


def fits_all(entry: JsonObject, query: Query, filters: Sequence[ListFilter]) -> bool:
    """Whether it surely does. A parameter that is none of the filters leaves that open."""
    return sum(bool(each.fits(entry, query[each.name])) for each in filters if each.name in query) == len(query)


def misfit(each: ListFilter, value: str, pointer: str, actual: Json) -> Finding:
    message = f"A listed entry does not fit the filter `{each.name}`."
    return Finding(f"{pointer}/{each.attribute}", f"a match for {each.name}={value}", actual, message)


def misfits(listed: Listed, filters: Sequence[ListFilter]) -> Iterator[Finding]:
    """For a rule: the entries that plainly do not fit the request's filters."""
    call = listed.call
    for each in [each for each in filters if each.name in call.request.query]:
        # How awkward text matches is the Seller's choice. And an entry may show only part of a list, which is
        # another fault: a run retrieves it to tell.
        is_partial = isinstance(each, Exact) and "*" in each.path and call.exchange.intent is not Intent.RECORDED
        if is_partial or (call.generated and isinstance(each, Exact) and not each.choices):
            continue
        value = call.request.query[each.name]
        for pointer, entry in listed.entries:
            if each.fits(entry, value) is False:
                yield misfit(each, value, pointer, entry[each.attribute])

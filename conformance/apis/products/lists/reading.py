"""Asking for pages, and finding where a list ends without reading all of it."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from propcache.api import cached_property

from conformance.apis.lso.rules.paging import is_too_long
from conformance.apis.products.lists.filters import Query
from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.jsondata import JsonObject, content_of
from conformance.probing.pages import is_throttled, total_of
from conformance.traffic.exchange import Intent

PAGE_SIZE = 50
LARGE_LIMIT = 1000
DEEP = 1000
"""A database may refuse an offset beyond this, so a refusal there is not the end of the list."""
_MAX_PROBES = 20


class Wanted(NamedTuple):
    filters: Query
    limit: int | None = None
    offset: int | None = None


class Extent(NamedTuple):
    size: int
    is_exact: bool
    """Otherwise the list has at least that many entries."""


def key_of(entry: JsonObject) -> str:
    return str(entry.get("id") or content_of(entry))


class Page:
    def __init__(self, wanted: Wanted, answer: Answer) -> None:
        self.wanted, self.answer = wanted, answer
        self.filters, self.start = wanted.filters, wanted.offset or 0
        self.is_list = answer.succeeded and isinstance(answer.json, list)
        self.is_too_long = is_too_long(answer.exchange.response)
        self.is_refused = not (answer.succeeded or self.is_too_long)
        self.entries = answer.entries
        self.ids = set(map(key_of, self.entries))
        self.size = len(answer.json) if self.is_list else 0
        self.reached = self.start + self.size
        self.total = total_of(answer) if self.is_list else None
        self.is_full = wanted.limit is not None and self.size >= wanted.limit
        self.says_more = self.is_list and (is_throttled(answer) or (self.total or 0) > self.reached)

    @cached_property
    def gist(self) -> object:
        """The same for two answers from a list that stood still, in whatever order they come."""
        return self.answer.status, self.total, sorted(json.dumps(each, sort_keys=True) for each in self.entries)


@dataclass
class Reader:
    """A request that the run has sent before is answered from then, so a suspicion must be put to the test `afresh`."""

    client: ApiClient
    operation: str

    def __post_init__(self) -> None:
        self._is_fresh = False
        self._lengths: dict[str, int] = {}

    @contextmanager
    def afresh(self) -> Iterator[None]:
        before, self._is_fresh = self._is_fresh, True
        try:
            yield
        finally:
            self._is_fresh = before

    def get_all(self, wanted: Sequence[Wanted]) -> list[Page]:
        def ask(each: Wanted) -> Ask:
            paging = {"limit": each.limit, "offset": each.offset}
            query = each.filters | {name: str(value) for name, value in paging.items() if value is not None}
            return Ask(self.operation, query=query, fresh=self._is_fresh)

        return list(map(Page, wanted, self.client.send_all(list(map(ask, wanted)))))

    def get(self, filters: Query, limit: int | None = None, offset: int | None = None) -> Page:
        return self.get_all([Wanted(filters, limit, offset)])[0]

    def again(self, page: Page) -> Page:
        with self.afresh():
            return self.get(*page.wanted)

    def retrieve(self, entry_id: str) -> Answer | None:
        ask = replace(self.client.ask_by_id(entry_id), fresh=self._is_fresh)
        return self.client.try_all([ask], Intent.SCRIPTED)[0]

    @cached_property
    def plain(self) -> Page:
        """With no filter and no paging."""
        return self.get({})

    @cached_property
    def limit(self) -> int | None:
        """What keeps a wide list from being refused or huge. None where it needs none, or none helps."""
        if self.plain.is_too_long:
            return next((each for each in (PAGE_SIZE, 10, 2) if self.get({}, each).is_list), None)
        return PAGE_SIZE if self.plain.size > 2 * PAGE_SIZE else None

    def first_pages(self, queries: Sequence[Query], is_wide: Callable[[Query], bool] = lambda _: True) -> list[Page]:
        pages = self.get_all([Wanted(each, self.limit if self.limit and is_wide(each) else None) for each in queries])
        return [self.get(each.filters, self.limit) if each.is_too_long and self.limit else each for each in pages]

    def first_page(self, query: Query) -> Page:
        return self.first_pages([query])[0]

    def measure(self, pages: Sequence[Page]) -> tuple[Extent, list[Page]]:
        """The length of the list that `pages` are of, and the further pages that show it. A total is only a guess."""
        first, probes = pages[0], list[Page]()
        low, high = max((each.reached for each in pages if each.size), default=0), None
        claimed = first.total or self._lengths.get(repr(first.filters), 0)
        guesses = [claimed - 1, claimed, low]
        while (high is None or low < high) and len(probes) < _MAX_PROBES and low < 10**7:
            guesses = [each for each in guesses if low <= each and (high is None or each < high)]
            offset = guesses[0] if guesses else 4 * low if high is None else (low + high) // 2
            probes.append(probe := self.get(first.filters, min(first.size, PAGE_SIZE) or 1, offset))
            # No guide says how to answer an offset past the last entry.
            is_past = probe.is_refused and probe.answer.status < 500 and (offset < DEEP or offset == first.total)
            if probe.size:
                low = probe.reached
                guesses += [] if probe.says_more or probe.is_full else [low]
            elif probe.is_list or is_past:
                high = offset
            else:
                break
        self._lengths[repr(first.filters)] = low
        return Extent(low, low == high), probes

"""A few pages from all over a list, and a spread of their entries."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from itertools import chain, zip_longest

from propcache.api import cached_property

from conformance.apis.products.lists.filters import Dated, Exact, ListFilter, Query, written
from conformance.apis.products.lists.reading import LARGE_LIMIT, PAGE_SIZE, Page, Reader, Wanted
from conformance.clients.base import ApiClient
from conformance.jsondata import JsonObject

_FAR_PAGES = 6
_MAX_HALVINGS = 18


class Sample:
    def __init__(
        self, client: ApiClient, operation: str, filters: Sequence[ListFilter], cases: Sequence[JsonObject] = ()
    ) -> None:
        """`cases` are queries that should list something."""
        self.client, self.filters = client, filters
        self.reader = Reader(client, operation)
        self._cases = list(map(_without_paging, cases))
        self._bound: Query = {}
        self.enumerated = [each for each in filters if isinstance(each, Exact) and each.choices]

    def found_by(self, case: JsonObject) -> Page:
        """Its first page. A list that is too long is paged, or else narrowed."""
        return self._narrowed(self.reader.first_page(_without_paging(case)))

    @cached_property
    def whole(self) -> Page:
        """The first page with no filter."""
        return self.reader.first_page({})

    @cached_property
    def first_pages(self) -> list[Page]:
        choices = [{each.name: value} for each in self.enumerated for value in each.choices]
        queries = self._cases + [each for each in choices if each not in self._cases]
        return [self.whole, *map(self._narrowed, self.reader.first_pages(queries))]

    @cached_property
    def far_pages(self) -> list[Page]:
        """Those beyond the first, the last among them. None if the first holds all."""
        if not self.whole.size or (size := self.reader.measure([self.whole])[0].size) <= self.whole.size:
            return []
        step = min(self.whole.size, PAGE_SIZE)
        offsets = [*range(step, size - step, max(step, size // _FAR_PAGES)), size - step]
        return self.reader.get_all([*(Wanted({}, step, each) for each in offsets), Wanted({}, LARGE_LIMIT)])

    @cached_property
    def pages(self) -> list[Page]:
        return [each for each in (*self.first_pages, *self.far_pages, self.reader.plain) if each.entries]

    @cached_property
    def entries(self) -> dict[str, JsonObject]:
        return {each["id"]: each for page in self.pages for each in page.entries if _has_id(each)}

    def spread(self, most: int, kind_of: Callable[[JsonObject], object] = lambda entry: "") -> list[str]:
        """The ids of each state and each kind, then of each shape, each state of each kind, and the ends of pages."""

        def one_of_each(feature: Callable[[JsonObject], object]) -> list[str]:
            return list({repr(feature(entry)): name for name, entry in self.entries.items()}.values())

        def state_of(entry: JsonObject) -> object:
            return [entry.get(each.attribute) for each in self.enumerated]

        ids = list(self.entries)
        pages = (self.whole, *self.far_pages[::-1], *self.pages)
        ends = [each["id"] for page in pages for each in (*page.entries[:1], *page.entries[-1:]) if _has_id(each)]
        in_turn = zip_longest(
            one_of_each(lambda entry: (state_of(entry), kind_of(entry))),
            one_of_each(_shape_of),
            one_of_each(lambda entry: set_of_signs(entry["id"])),
            dict.fromkeys(ends),
        )
        ordered = chain(
            one_of_each(state_of),
            one_of_each(kind_of)[: most // 3],
            chain.from_iterable(in_turn),
            ids[:: len(ids) // most + 1],
            ids,
        )
        return list(dict.fromkeys(filter(None, ordered)))[:most]

    def _narrowed(self, page: Page) -> Page:
        """By a date, to the latest entries. The bound is searched for once, and then serves every list."""
        since = next((each.name for each in self.filters if isinstance(each, Dated) and each.is_lower), None)
        if not page.is_too_long or since is None:
            return page
        filters, low, high = page.filters, datetime(1990, 1, 1, tzinfo=UTC), datetime(2060, 1, 1, tzinfo=UTC)
        if self._bound:
            return narrower if (narrower := self.reader.get(self._bound | filters)).entries else page
        for _ in range(_MAX_HALVINGS):
            middle = low + (high - low) / 2
            self._bound = {since: written(middle)}
            narrower = self.reader.get(self._bound | filters)
            if narrower.entries or narrower.is_refused:
                return narrower
            low, high = (middle, high) if narrower.is_too_long else (low, middle)
        return page


def set_of_signs(text: str) -> list[str]:
    """The characters that a Seller may fail to decode."""
    return sorted(set(re.sub("[A-Za-z0-9]", "", text)))


def _has_id(entry: JsonObject) -> bool:
    return isinstance(entry.get("id"), str) and entry["id"] != ""


def _shape_of(entry: JsonObject) -> object:
    return sorted((name, min(len(value), 2) if isinstance(value, list) else 1) for name, value in entry.items())


def _without_paging(case: JsonObject) -> Query:
    return {name: value for name, value in case.items() if name not in ("limit", "offset")}

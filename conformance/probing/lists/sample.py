"""A few pages from all over a list, and a varied choice of their entries."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from itertools import chain, zip_longest

from propcache.api import cached_property

from conformance.jsondata import JsonObject
from conformance.probing.lists.filters import Dated, Query, written
from conformance.probing.lists.listing import Listing
from conformance.probing.lists.pages import Extent, Page, Wanted
from conformance.probing.lists.reading import PAGE_SIZE, Reader

_FAR_PAGES = 6
_EARLIEST = datetime(1990, 1, 1, tzinfo=UTC)
_LATEST = datetime(2060, 1, 1, tzinfo=UTC)
_MAX_HALVINGS = 18
"""Enough to get from those seventy years to a few hours."""


class Sample:
    """What a few requests show of a list, however long it is. Each part is asked for when it is first needed."""

    def __init__(self, listing: Listing, cases: Sequence[JsonObject] = ()) -> None:
        """`cases` are queries that should list something."""
        self.listing = listing
        self.client = listing.client
        self.filters = listing.filters
        self.enumerated = [list_filter for list_filter in listing.filters if list_filter.enumeration]
        self.reader = Reader(listing)
        self._cases = [_without_paging(case) for case in cases]
        self._date_bound: Query = {}

    def found_by(self, case: JsonObject) -> Page:
        """The first page of a case. A list that is too long is paged, or else narrowed by date."""
        return self._narrowed(self.reader.first_page(_without_paging(case)))

    @cached_property
    def whole(self) -> Page:
        """The first page with no filter."""
        return self.reader.first_page({})

    @cached_property
    def extent(self) -> Extent:
        """The length of the list with no filter."""
        if not self.whole.size:
            return Extent(0, True)
        extent, _ = self.reader.measure([self.whole])
        return extent

    @cached_property
    def first_pages(self) -> list[Page]:
        """The first page with no filter, then that of each case, and that of each value of an enumeration."""
        queries = list(self._cases)
        for list_filter in self.enumerated:
            by_value = [{list_filter.name: value} for value in list_filter.enumeration]
            queries += [query for query in by_value if query not in self._cases]
        return [self.whole, *map(self._narrowed, self.reader.first_pages(queries))]

    @cached_property
    def far_pages(self) -> list[Page]:
        """Some later pages with no filter, the last among them. Empty if the first page holds all."""
        length = self.extent.size
        if length <= self.whole.size:
            return []
        limit = min(self.whole.size, PAGE_SIZE)
        last_offset = length - limit
        offsets = [*range(limit, last_offset, max(limit, length // _FAR_PAGES)), last_offset]
        wanted = [Wanted({}, limit, offset) for offset in offsets]
        return self.reader.get_all([*wanted, Wanted({}, self.reader.large_limit)])

    @cached_property
    def pages(self) -> list[Page]:
        """All of these that have entries."""
        return [page for page in (*self.first_pages, *self.far_pages, self.reader.plain) if page.entries]

    @cached_property
    def entries(self) -> dict[str, JsonObject]:
        """Their entries, by id."""
        return {entry["id"]: entry for page in self.pages for entry in page.entries if _has_id(entry)}

    def spread(self, most: int, kind_of: Callable[[JsonObject], object] = lambda entry: "") -> list[str]:
        """The ids of up to `most` entries that differ as much as they can. Each state comes first, then each kind."""
        ids = list(self.entries)
        by_state = self._one_id_for_each(self._state_of)
        by_kind = self._one_id_for_each(kind_of)[: most // 3]
        # These take turns, so that none uses up the room of the others.
        by_detail = zip_longest(
            self._one_id_for_each(lambda entry: (self._state_of(entry), kind_of(entry))),
            self._one_id_for_each(_shape_of),
            self._one_id_for_each(lambda entry: special_characters(entry["id"])),
            self._ids_at_the_ends_of_pages(),
        )
        evenly_spaced = ids[:: len(ids) // most + 1]
        ranked = chain(by_state, by_kind, *by_detail, evenly_spaced, ids)
        return list(dict.fromkeys(entry_id for entry_id in ranked if entry_id))[:most]

    def _state_of(self, entry: JsonObject) -> object:
        return [entry.get(list_filter.attribute) for list_filter in self.enumerated]

    def _one_id_for_each(self, feature_of: Callable[[JsonObject], object]) -> list[str]:
        # As text, since a feature may be a list, or whatever a faulty Seller sent.
        by_feature = {str(feature_of(entry)): entry_id for entry_id, entry in self.entries.items()}
        return list(by_feature.values())

    def _ids_at_the_ends_of_pages(self) -> list[str]:
        ends = []
        for page in (self.whole, *reversed(self.far_pages), *self.pages):
            if page.entries:
                ends += [page.entries[0], page.entries[-1]]
        return list(dict.fromkeys(entry["id"] for entry in ends if _has_id(entry)))

    def _narrowed(self, page: Page) -> Page:
        """In place of a list that is too long, its latest entries. The date is searched for once, for all lists."""
        dates = [list_filter for list_filter in self.filters if isinstance(list_filter, Dated)]
        lower_bounds = [date.name for date in dates if date.is_lower]
        if not page.is_too_long or not lower_bounds:
            return page
        if self._date_bound:
            narrower = self.reader.get(self._date_bound | page.filters)
            return narrower if narrower.entries else page
        too_early = _EARLIEST
        too_late = _LATEST
        for _ in range(_MAX_HALVINGS):
            middle = too_early + (too_late - too_early) / 2
            self._date_bound = {lower_bounds[0]: written(middle)}
            narrower = self.reader.get(self._date_bound | page.filters)
            if narrower.entries or narrower.is_refused:
                return narrower
            if narrower.is_too_long:
                too_early = middle
            else:
                too_late = middle
        return page


def special_characters(text: str) -> list[str]:
    """The characters in `text` that a Seller may fail to decode, each once."""
    return sorted(set(re.sub("[A-Za-z0-9]", "", text)))


def _has_id(entry: JsonObject) -> bool:
    return isinstance(entry.get("id"), str) and entry["id"] != ""


def _shape_of(entry: JsonObject) -> object:
    """Which attributes an entry has, and whether each holds no value, one, or several."""
    return sorted((name, min(len(value), 2) if isinstance(value, list) else 1) for name, value in entry.items())


def _without_paging(case: JsonObject) -> Query:
    return {name: value for name, value in case.items() if name not in ("limit", "offset")}

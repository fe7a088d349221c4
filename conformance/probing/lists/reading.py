"""Asking for pages, reading a short list to its end, and finding where a long one ends without reading it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.clients.answer import Answer, Ask
from conformance.jsondata import JsonObject
from conformance.probing.lists.filters import Query
from conformance.probing.lists.listing import Listing
from conformance.probing.lists.pages import Extent, Page, Wanted, query_key
from conformance.traffic.codings import MAX_BODY, MAX_VALUES
from conformance.traffic.exchange import Intent

PAGE_SIZE = 50
LARGE_LIMIT = 1000
DEEP = 1000
"""A database may refuse an offset beyond this, so a refusal there is not the end of the list."""
_LIMITS_TO_TRY = (PAGE_SIZE, 10, 2)
_MAX_PROBES = 40
"""Enough to find the end of the longest list that is measured, without a total and in pages of two."""
_MAX_LENGTH = 10**7
_SAFETY_FACTOR = 2
"""A page should fit the limits on a body this many times, since its size is estimated from one entry."""
_GROWTH = 4
"""Until an offset past the end is known, each probe goes this many times as far as the list is known to reach."""


class Walk(NamedTuple):
    """The pages of a list from its start, as far as they could be read."""

    pages: list[Page]
    is_complete: bool

    @property
    def size(self) -> int:
        """How many different entries they hold."""
        return len({key for page in self.pages for key in page.ids})

    def surely_lacks(self, entry: JsonObject) -> bool:
        return self.is_complete and not any(page.has(entry) for page in self.pages)


class Reader:
    """Sends the requests for one list.

    A request that the run has sent before gets the earlier answer, so a suspicion must be tested `afresh`.
    """

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.client = listing.client
        self._is_fresh = listing.is_live
        self._lengths: dict[str, int] = {}
        """The length of each list when it was last measured."""

    @contextmanager
    def afresh(self) -> Iterator[None]:
        """Within this block every request goes to the Seller."""
        was_fresh = self._is_fresh
        self._is_fresh = True
        try:
            yield
        finally:
            self._is_fresh = was_fresh

    def get_all(self, wanted: Sequence[Wanted]) -> list[Page]:
        answers = self.client.send_all([self._ask(request) for request in wanted])
        return [
            Page(request, answer, has_stable_ids=self.listing.promises_ids)
            for request, answer in zip(wanted, answers, strict=True)
        ]

    def get(self, filters: Query, limit: int | None = None, offset: int | None = None) -> Page:
        return self.get_all([Wanted(filters, limit, offset)])[0]

    def again(self, page: Page) -> Page:
        """The same page as the Seller gives it now."""
        with self.afresh():
            return self.get(*page.wanted)

    def retrieve(self, entry_id: str) -> Answer | None:
        ask = replace(self.client.ask_by_id(entry_id), fresh=self._is_fresh)
        return self.client.try_all([ask], Intent.SCRIPTED)[0]

    @cached_property
    def plain(self) -> Page:
        """The answer with no filter and no paging. If the list `is_huge`, a large first page stands in for it."""
        if not self.listing.can_be_huge:
            return self.get({})
        large = self.get({}, self.large_limit)
        # A Seller that cuts or refuses a large page bounds its answers itself.
        is_known_to_fit = large.total is not None and large.size < large.total <= self._most_that_fit
        if large.is_full and not is_known_to_fit:
            return large
        if large.says_more and self._is_unanswered(Wanted({})):
            return large  # It bounds only a list that has a `limit`.
        return self.get({})

    @property
    def is_huge(self) -> bool:
        """Whether the list without a `limit` may be too large to read. Then every request for it has one."""
        return self.plain.wanted.is_paged

    @cached_property
    def large_limit(self) -> int:
        """A `limit` above most Sellers' page size, at which a page can still be read."""
        if not self.listing.can_be_huge:
            return LARGE_LIMIT
        return max(min(LARGE_LIMIT, self._most_that_fit), PAGE_SIZE + 1)

    @cached_property
    def _most_that_fit(self) -> int:
        """How many entries one answer can hold within our limits on a body, going by the first entry."""
        first = self.get({}, 1)
        response = first.answer.exchange.response
        if not first.size or response is None or not response.body:
            return LARGE_LIMIT
        times_it_fits = min(MAX_BODY // len(response.body), MAX_VALUES // response.values)
        return first.size * times_it_fits // _SAFETY_FACTOR

    def _is_unanswered(self, wanted: Wanted) -> bool:
        """Whether the request was sent and no whole response came, as when that is too large or too slow."""
        [answer] = self.client.try_all([self._ask(wanted)], Intent.SCRIPTED)
        return answer is not None and answer.exchange.response is None

    def may_be_huge(self, first: Page) -> bool:
        """Whether the list that starts with this page must not be asked for without a `limit`."""
        return self.is_huge and (first.is_full or first.says_more)

    @cached_property
    def limit(self) -> int | None:
        """The `limit` that keeps a wide list from being refused or huge. None if it needs none, or none helps."""
        if not self.listing.promises_paging:
            return None
        if self.plain.is_too_long:
            return next((limit for limit in _LIMITS_TO_TRY if self.get({}, limit).is_list), None)
        return PAGE_SIZE if self.is_huge or self.plain.size > 2 * PAGE_SIZE else None

    def first_pages(self, queries: Sequence[Query], is_wide: Callable[[Query], bool] = lambda _: True) -> list[Page]:
        """The first page of each query. Only one that `is_wide`, or that proves too long, is sent with a `limit`.

        In a huge list all are, since even a small share of it may be too large.
        """
        if self.limit is None:
            return self.get_all([Wanted(query) for query in queries])
        if self.is_huge:
            return self.get_all([Wanted(query, self.limit) for query in queries])
        pages = self.get_all([Wanted(query, self.limit if is_wide(query) else None) for query in queries])
        return [self.get(page.filters, self.limit) if page.is_too_long else page for page in pages]

    def first_page(self, query: Query) -> Page:
        return self.first_pages([query])[0]

    def read_on(self, first: Page) -> Walk:
        """The list that starts with `first`, up to the listing's `most_pages`."""
        if not first.size or not self.listing.has_pages:
            return Walk([first], first.is_list and not first.says_more)
        # From the start again: a list without paging may come in another order.
        walked = walk(lambda offset: self.get(first.filters, first.size, offset), first.size, self.listing.most_pages)
        return Walk([first, *walked.pages], walked.is_complete)

    def measure(self, pages: Sequence[Page]) -> tuple[Extent, list[Page]]:
        """The length of the list that `pages` are of, and the further pages that were asked for to find it.

        This is a binary search over offsets. The Seller's total is only the first guess, since it may be false.
        """
        first = pages[0]
        at_least = furthest_reach(pages)
        if not self.listing.has_pages:
            return Extent(at_least, not first.says_more), []
        at_most = None
        claimed = first.total or self._lengths.get(query_key(first.filters), 0)
        guesses = [claimed - 1, claimed, at_least]
        probes: list[Page] = []
        while (at_most is None or at_least < at_most) and len(probes) < _MAX_PROBES and at_least < _MAX_LENGTH:
            offset = _next_offset(guesses, at_least, at_most)
            probe = self.get(first.filters, min(first.size, PAGE_SIZE) or 1, offset)
            probes.append(probe)
            if _ignores_offset(probe, first):
                break
            if probe.size:
                at_least = probe.reached
                if not (probe.says_more or probe.is_full):
                    guesses.append(at_least)
            elif probe.is_list or _is_refused_as_past_the_end(probe, first):
                at_most = offset
            else:
                break
        self._lengths[query_key(first.filters)] = at_least
        return Extent(at_least, at_least == at_most), probes

    def _ask(self, wanted: Wanted) -> Ask:
        numbers = {"limit": wanted.limit, "offset": wanted.offset}
        paging = {name: str(number) for name, number in numbers.items() if number is not None}
        return replace(self.listing.ask(wanted.filters, paging), fresh=self._is_fresh)


def walk(page_at: Callable[[int], Page], known_size: int, most_pages: int) -> Walk:
    """Read page after page, each from where the last one ended. Only an empty page is the end, not a short one."""
    pages: list[Page] = []
    seen: set[str] = set()
    offset = 0
    while len(pages) < most_pages:
        page = page_at(offset)
        pages.append(page)
        if not page.answer.succeeded:
            # No guide says how to answer an offset past the last entry.
            return Walk(pages, offset >= max(known_size, 1) and 400 <= page.answer.status < 500)
        if not page.entries:
            return Walk(pages, True)
        if page.ids & seen:
            break
        seen |= page.ids
        offset += len(page.entries)
    return Walk(pages, False)


def furthest_reach(pages: Sequence[Page]) -> int:
    """How many entries a list has at least, going by these pages of it."""
    return max((page.reached for page in pages if page.size), default=0)


def _next_offset(guesses: list[int], at_least: int, at_most: int | None) -> int:
    """The first guess that is still open, or else the next step of the search."""
    for guess in guesses:
        if guess >= at_least and (at_most is None or guess < at_most):
            return guess
    if at_most is None:
        return _GROWTH * at_least
    return (at_least + at_most) // 2


def _ignores_offset(probe: Page, first: Page) -> bool:
    return probe.start > first.start and probe.size > 0 and probe.entries[:1] == first.entries[:1]


def _is_refused_as_past_the_end(probe: Page, first: Page) -> bool:
    """No guide says how to answer an offset past the last entry, so a 4xx will do."""
    return probe.is_refused and probe.answer.status < 500 and (probe.start < DEEP or probe.start == first.total)


keep(__name__)

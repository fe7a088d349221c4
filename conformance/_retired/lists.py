"""The released ways into the probes of lists, as adapters over `conformance.probing.lists`."""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from conformance.apis.products.listing import listing_of
from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Breach
from conformance.jsondata import JsonObject, content_of
from conformance.probing.lists.checks import check_list
from conformance.probing.lists.filters import ListFilter
from conformance.probing.lists.listing import MAX_PAGES, Listing
from conformance.probing.lists.pages import Extent, Page, Wanted
from conformance.probing.lists.paging import false_counts, unserved
from conformance.probing.lists.reading import Reader as ListingReader
from conformance.probing.lists.reading import Walk, walk
from conformance.probing.lists.sample import Sample as ListingSample


class Reader(ListingReader):
    """A reader of a product API's list, given by its operation."""

    def __init__(self, client: ApiClient, operation: str) -> None:
        super().__init__(listing_of(client, operation, ()))


class Sample(ListingSample):
    """A sample of a product API's list, given by its operation and its filters."""

    def __init__(
        self, client: ApiClient, operation: str, filters: Sequence[ListFilter], cases: Sequence[JsonObject] = ()
    ) -> None:
        super().__init__(listing_of(client, operation, filters), cases)


def _operation_of(reader: ListingReader) -> str:
    return reader.listing.ask({}, {}).operation


operation = property(_operation_of)


@dataclass
class Whole:
    """A list as far as it could be read."""

    first: Answer
    entries: list[JsonObject]
    is_complete: bool = False
    breaches: list[Breach] = field(default_factory=list)

    def has(self, entry: JsonObject) -> bool:
        return any(is_same(entry, listed) for listed in self.entries)


def is_same(first: JsonObject, second: JsonObject) -> bool:
    """Whether two entries have the same id or the same content."""
    return str(first.get("id")) == str(second.get("id")) or content_of(first) == content_of(second)


def breaches(self: Listing, known: list[JsonObject] | None = None, *, in_depth: bool = True) -> list[Breach]:
    """`Listing.breaches`: what `check_list` finds, handed back instead of reported."""
    collected: list[Breach] = []
    collecting = copy.copy(self)
    vars(collecting)["report"] = lambda breach, rows=(): collected.append(breach)
    check_list(collecting, known or (), in_depth=in_depth)
    return collected


def read(self: Listing, filters: JsonObject) -> Whole:
    """`Listing.read`: the list with these filters, to its end if that can be reached."""
    reader = ListingReader(self)
    first = reader.get(filters)
    says_it_is_all = first.total == first.size and not first.says_more
    if says_it_is_all:
        return Whole(first.answer, first.entries, is_complete=True)
    walked = reader.read_on(first)
    later_pages = walked.pages[1:]
    if not later_pages or not (walked.is_complete or self.promises_paging):
        return Whole(first.answer, first.entries, walked.is_complete)
    whole = _whole_of(Walk(later_pages, walked.is_complete))
    whole.first = first.answer
    whole.breaches += false_headers(first.answer, first.size, whole)
    return whole


def walk_pages(get: Callable[[int, int], Answer], limit: int, known: int, most: int = MAX_PAGES) -> Whole:
    """Read a list that has at least `known` entries. `get` takes the limit and the offset."""
    return _whole_of(walk(lambda offset: Page(Wanted({}, limit, offset), get(limit, offset)), known, most))


def _whole_of(walked: Walk) -> Whole:
    whole = Whole(walked.pages[0].answer, [], walked.is_complete)
    seen: set[str] = set()
    for page in walked.pages:
        if repeated := page.ids & seen:
            whole.breaches.append(page.answer.fail("", "entries of no earlier page", min(repeated), "Pages overlap."))
            return whole
        seen |= page.ids
        whole.entries += page.entries
    for page in walked.pages:
        if page.is_list:
            whole.breaches += false_headers(page.answer, page.reached, whole)
        elif not walked.is_complete:
            whole.breaches += [fault.breach for fault in unserved(page, Extent(page.start + 1, False))]
    return whole


def false_headers(page: Answer, reached: int, whole: Whole) -> Iterator[Breach]:
    """The false count headers of a page that ends after `reached` entries of the list."""
    return false_counts(page, reached, len(whole.entries), is_complete=whole.is_complete)


def against_the_whole(page: Answer, offset: int, whole: Whole) -> Iterator[Breach]:
    """The breaches of one page, set against the same list without paging."""
    paged = Page(Wanted({}, offset=offset), page)
    extent = Extent(len(whole.entries), whole.is_complete)
    for fault in unserved(paged, extent):
        yield fault.breach
    if extent.is_exact and paged.size and paged.reached > extent.size:
        message = "A page has more than the list holds from that `offset` on."
        yield page.fail("", f"at most {max(extent.size - offset, 0)}", paged.size, message)
    for index, entry in enumerate(paged.entries):
        if extent.is_exact and not whole.has(entry):
            message = "A page has what the whole list lacks."
            yield page.fail(f"/{index}/id", "an entry of the list", entry.get("id"), message)
    if paged.size or paged.total:
        yield from false_headers(page, paged.reached, whole)

"""Reading a list to its end, by whichever way the Seller pages it, and what its pages must keep."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from conformance.clients.answer import Answer
from conformance.clients.outcomes import Breach
from conformance.jsondata import JsonObject, content_of
from conformance.text import counted, whole_number

MAX_PAGES = 12


@dataclass
class Whole:
    """A list as far as it could be read."""

    first: Answer
    entries: list[JsonObject]
    is_complete: bool = False
    breaches: list[Breach] = field(default_factory=list)

    def has(self, entry: JsonObject) -> bool:
        return any(is_same(entry, each) for each in self.entries)


def is_same(first: JsonObject, second: JsonObject) -> bool:
    return str(first.get("id")) == str(second.get("id")) or content_of(first) == content_of(second)


def total_of(page: Answer) -> int | None:
    return whole_number(page.header("X-Total-Count"))


def is_throttled(page: Answer) -> bool:
    return (page.header("X-Pagination-Throttled") or "").strip().lower() == "true"


def walk_pages(get: Callable[[int, int], Answer], limit: int, known: int, most: int = MAX_PAGES) -> Whole:
    """`get` takes the limit and the offset. A short page is not the end: only an empty one is."""
    pages = [get(limit, 0)]
    whole = Whole(pages[0], [])
    while True:
        page = pages[-1]
        if not page.succeeded:
            # No guide says how to answer an offset past the last entry.
            whole.is_complete = len(whole.entries) >= max(known, 1) and 400 <= page.status < 500
            if not whole.is_complete and "tooManyRecords" not in page.error_codes:
                whole.breaches.append(page.fail("", 200, page.status, "A request for a page was refused.", "status"))
            pages.pop()
            break
        earlier = [each.get("id") for each in whole.entries]
        repeated = [index for index, each in enumerate(page.entries) if each.get("id") and each["id"] in earlier]
        if repeated:
            pointer = f"/{repeated[0]}/id"
            whole.breaches.append(
                page.fail(pointer, "an entry that no earlier page had", page.at(pointer), "Pages overlap.")
            )
            return whole
        whole.entries += page.entries
        whole.is_complete = not page.entries
        if whole.is_complete or len(pages) >= most:
            break
        pages.append(get(limit, len(whole.entries)))
    reached = 0
    for page in pages:
        reached += len(page.entries)
        whole.breaches += false_headers(page, reached, whole)
    return whole


def false_headers(page: Answer, reached: int, whole: Whole) -> Iterator[Breach]:
    """`reached` counts the entries up to the end of this page."""
    return false_counts(page, reached, len(whole.entries), is_complete=whole.is_complete)


def false_counts(page: Answer, reached: int, total: int, *, is_complete: bool) -> Iterator[Breach]:
    """The list has `total` entries, or, unless it is complete, at least as many."""
    claimed = total_of(page)
    if claimed is not None and (claimed != total if is_complete else claimed < total):
        message = "The total is not the number of entries that the pages hold."
        yield page.fail("X-Total-Count", total, claimed, message, "header")
    if is_throttled(page) and is_complete and reached >= total:
        message = "The header promises entries that do not come."
        yield page.fail("X-Pagination-Throttled", "absent, or false", "true", message, "header")


def against_the_whole(page: Answer, offset: int, whole: Whole) -> Iterator[Breach]:
    """One page, set against the same list without paging. The order is the Seller's, so only counts are compared."""
    left = len(whole.entries) - offset
    if not page.succeeded:
        if (left > 0 or not offset or page.status >= 500) and "tooManyRecords" not in page.error_codes:
            yield page.fail("", 200, page.status, "A request for a page was refused.", "status")
        return
    if left > 0 and not page.entries:
        yield page.fail("", "at least one entry", page.json, "A page is empty although the list has more.")
    if whole.is_complete and len(page.entries) > max(left, 0):
        expected = f"at most {counted(max(left, 0), 'entry', 'entries')}"
        yield page.fail("", expected, len(page.entries), "A page has more than the list holds from that `offset` on.")
    for index, entry in enumerate(page.entries) if whole.is_complete else ():
        if not whole.has(entry):
            yield page.fail(
                f"/{index}/id", "an entry of the list", entry.get("id"), "A page has what the whole list lacks."
            )
    if page.entries or total_of(page):
        yield from false_headers(page, offset + len(page.entries), whole)

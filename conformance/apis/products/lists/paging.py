"""Pages against each other, and against the length of their list. The order is the Seller's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from conformance.apis.products.lists.filters import Query
from conformance.apis.products.lists.reading import DEEP, LARGE_LIMIT, PAGE_SIZE, Extent, Page, Reader, Wanted
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Breach
from conformance.probing.pages import false_counts, is_throttled
from conformance.text import counted

_MAX_CHECKS = 8
_MAX_DOUBTS = 2
_PLAINLY_MORE = 4
"""So many entries do not come and go between two requests."""


class Fault(NamedTuple):
    page: Page
    breach: Breach
    kind: Literal["list", "cut", "advice"] = "list"

    @property
    def message(self) -> str:
        return self.breach.finding.message


def rows_of(client: ApiClient, shared_rule: str) -> list[str]:
    return [row.same_as or row.id for row in client.standard.sharing(shared_rule)]


class Paging:
    def __init__(self, reader: Reader) -> None:
        self.is_measured = False
        self.is_in_doubt = False
        self._reader, self._client = reader, reader.client
        self._checks = 0
        self._doubts: Counter[str] = Counter()
        """How often a suspicion was put to the test. One that stood needs no further test."""

    def glance(self, first: Page, *others: Page) -> None:
        """Takes the first page at its word, and looks closer only if the others contradict it."""
        is_exact = first.total is not None or not (first.says_more or first.is_full)
        pages, extent = [first, *others], Extent(first.total or first.size, is_exact)
        faults = list(_disjointed(pages, extent)) or list(_miscounted(pages, extent))
        if first.is_list and any(each.kind != "advice" and self._is_open(each) for each in faults):
            self.check(first.filters, [each.wanted for each in others])

    def check(self, filters: Query, also: Sequence[Wanted] = ()) -> bool:
        """Reports what is wrong with one list's pages. True if they surely hold each entry once."""
        self._checks += 1
        if self._checks > _MAX_CHECKS:
            return False
        _, extent, faults = self._read(filters, also)
        self.is_measured |= extent.is_exact
        if suspected := {each.message for each in faults if self._is_open(each)}:
            self._doubts.update(suspected)
            self._confirm(filters, also, suspected)
        return extent.is_exact and all(each.kind != "list" for each in faults)

    def _is_open(self, fault: Fault) -> bool:
        return self._doubts[fault.message] < _MAX_DOUBTS

    def _confirm(self, filters: Query, also: Sequence[Wanted], suspected: set[str]) -> None:
        with self._reader.afresh():
            first, extent, faults = self._read(filters, also)
        is_still = self._reader.again(first).gist == first.gist
        for fault in {each.message: each for each in reversed(faults) if each.message in suspected}.values():
            page, again = fault.page, self._reader.again(fault.page)
            is_plain_cut = fault.kind == "cut" and not page.says_more and extent.size >= page.reached + _PLAINLY_MORE
            if (is_plain_cut and again.size == page.size) or (
                is_still and (first.size == extent.size or again.gist == page.gist)
            ):
                self._doubts[fault.message] = _MAX_DOUBTS
                self._report(fault)
            else:
                self.is_in_doubt = True
                self._client.note(f"{self._client.standard.id}: a list kept changing, so its pages were not compared.")

    def _report(self, fault: Fault) -> None:
        if fault.kind == "advice":
            self._client.advise(fault.breach)
        else:
            rule = "cut_pages" if fault.kind == "cut" else "well_formed_page"
            self._client.hold([fault.breach], *rows_of(self._client, rule))

    def _read(self, filters: Query, also: Sequence[Wanted]) -> tuple[Page, Extent, list[Fault]]:
        first = self._reader.first_page(filters)
        if not first.is_list:
            return first, Extent(0, False), []
        step = min(first.size, PAGE_SIZE) // 3 + 1
        paging: list[tuple[int | None, int | None]] = [(3, 0), (3, 1), (step, step), (step, 2 * step)]
        paging += [(LARGE_LIMIT, None)]
        # Without a limit, a Seller that never cuts a page would send thousands of entries.
        paging += [(None, None), (None, 1)] if first.size < PAGE_SIZE or not first.is_full else []
        pages = [first, *self._reader.get_all([*(Wanted(filters, *each) for each in paging), *also])]
        extent = Extent(max((each.reached for each in pages if each.size), default=0), False)
        # Where `offset` does not work, nothing can be learnt of the length.
        if faults := list(_disjointed(pages, extent)):
            return first, Extent(first.size, False), faults[:1]
        extent, probes = self._reader.measure(pages)
        pages += probes
        # Entries that do not belong in the list say nothing of its length, and a rule has reported them.
        rows = {row.id for row in self._client.standard.sharing("well_formed_page")}
        found = (each for page in pages for each in page.answer.judgement.breaches)
        if any(row in rows and finding.part == "body" and finding.pointer for row, finding in found):
            return first, Extent(first.size, False), []
        return first, extent, list(_disjointed(pages, extent))[:1] or list(_miscounted(pages, extent))


def _disjointed(pages: Sequence[Page], extent: Extent) -> Iterator[Fault]:
    """Two pages share as many entries as their ranges share places. A list without paging may have another order."""
    comparable = [
        each
        for each in pages
        if len(each.ids) == each.size > 0 and (any(each.wanted[1:]) or extent == (each.size, True))
    ]
    for one, other in combinations(comparable, 2):
        due, common = max(min(one.reached, other.reached) - max(one.start, other.start), 0), len(one.ids & other.ids)
        if common != due:
            earlier, page = sorted((one, other), key=lambda each: each.start)
            what = "Pages overlap" if common > due else "Paging loses entries"
            expected = f"{counted(due, 'entry', 'entries')} of the {earlier.size} from offset {earlier.start} on"
            message = f"{what}: `offset` is not counted in entries from 0 of one ordered list."
            yield Fault(page, page.answer.fail("", expected, common, message))
    for page in pages:
        status, is_within = page.answer.status, page.start < extent.size
        is_excused = page.start >= DEEP or (status == 422 and page.wanted.limit == LARGE_LIMIT)
        if page.is_refused and (status >= 500 or (is_within and not is_excused)):
            what = "A `limit` above the Seller's page size" if page.wanted.limit == LARGE_LIMIT else "A page"
            yield Fault(page, page.answer.fail("", 200, status, f"{what} was refused.", "status"))
        elif page.is_list and is_within and not page.size:
            message = "A page is empty although the list has more."
            yield Fault(page, page.answer.fail("", "at least one entry", [], message))


def _miscounted(pages: Sequence[Page], extent: Extent) -> Iterator[Fault]:
    for page in [each for each in pages if each.is_list]:
        false = list(false_counts(page.answer, page.reached, extent.size, is_complete=extent.is_exact))
        yield from (Fault(page, each) for each in false)
        if not page.size or page.reached >= extent.size or is_throttled(page.answer):
            continue
        expected = "a true X-Total-Count, or X-Pagination-Throttled: true"
        actual = "neither" if page.total is None else f"X-Total-Count: {page.total}"
        if not page.is_full and (page.total is None or false):
            message = "The Seller cut a page short, and no true header says that more follows."
            yield Fault(page, page.answer.fail("", expected, actual, message, "header"), "cut")
        elif page.total is None:
            message = "A page is as long as `limit`, and no header says that more follows."
            yield Fault(page, page.answer.fail("", expected, actual, message, "header"), "advice")

"""Checking pages against each other, and against the length of their list. The order of entries is the Seller's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from conformance.aliases import keep
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Breach
from conformance.probing.lists.answers import is_throttled, total_of
from conformance.probing.lists.filters import Query
from conformance.probing.lists.pages import Extent, Page, Wanted
from conformance.probing.lists.reading import DEEP, LARGE_LIMIT, PAGE_SIZE, Reader, furthest_reach
from conformance.text import counted

_MAX_CHECKS = 8
_MAX_CONFIRMATIONS = 2
"""How often one suspicion is tested on a list that keeps changing."""
_PLAINLY_MORE = 4
"""So many entries do not come and go between two requests."""
_SMALL_LIMIT = 3


class Fault(NamedTuple):
    """Something wrong with a page, which is only a suspicion until the Seller has shown it again."""

    page: Page
    breach: Breach
    kind: Literal["list", "cut", "advice"] = "list"
    """Whether it fails the listing's `rows`, fails its `cut_rows`, or is an advisory."""

    @property
    def message(self) -> str:
        return self.breach.finding.message


class _Examination(NamedTuple):
    """What one reading of a list's pages showed."""

    first: Page
    extent: Extent
    faults: list[Fault]


class Paging:
    """The check of `limit`, `offset` and the count headers. It reports a fault only if the list stood still."""

    def __init__(self, reader: Reader) -> None:
        self.is_measured = False
        """Whether the end of some list was found."""
        self.is_in_doubt = False
        """Whether a suspicion was left open because the list kept changing."""
        self._reader = reader
        self._listing = reader.listing
        self._client = reader.client
        self._checks = 0
        self._confirmations: Counter[str] = Counter()
        """How often each suspicion was tested, by its message."""

    def check_if_contradicted(self, first: Page, *others: Page) -> None:
        """Take the first page at its word, and `check` its list only if the other pages contradict it."""
        if not first.is_list:
            return
        is_exact = first.total is not None or not (first.says_more or first.is_full)
        faults = self._faults_in([first, *others], Extent(first.total or first.size, is_exact))
        if any(fault.kind != "advice" and self._is_open(fault) for fault in faults):
            self.check(first.filters, [page.wanted for page in others])

    def check(self, filters: Query, also: Sequence[Wanted] = ()) -> bool:
        """Report what is wrong with one list's pages, `also` among them. True if they surely hold each entry once."""
        self._checks += 1
        if self._checks > _MAX_CHECKS or not self._listing.has_pages:
            return False
        _, extent, faults = self._examine(filters, also)
        if extent.is_exact:
            self.is_measured = True
        suspected = {fault.message for fault in faults if self._is_open(fault)}
        if suspected:
            self._confirmations.update(suspected)
            self._confirm(filters, also, suspected)
        return extent.is_exact and all(fault.kind != "list" for fault in faults)

    def _is_open(self, fault: Fault) -> bool:
        return self._confirmations[fault.message] < _MAX_CONFIRMATIONS

    def _examine(self, filters: Query, also: Sequence[Wanted]) -> _Examination:
        first = self._reader.first_page(filters)
        if not first.is_list:
            return _Examination(first, Extent(0, False), [])
        pages = [first, *self._reader.get_all([*self._pages_to_compare(first), *also])]
        unmeasured = Extent(first.size, False)
        # Where `offset` does not work, nothing can be learnt of the length.
        faults = list(_offset_faults(pages, Extent(furthest_reach(pages), False), self._reader.large_limit))
        if faults:
            return _Examination(first, unmeasured, faults[:1] if self._listing.promises_paging else [])
        extent, probes = self._reader.measure(pages)
        pages += probes
        # Entries that do not belong in the list say nothing of its length, and a rule has reported them.
        if any(self._has_a_faulty_entry(page) for page in pages):
            return _Examination(first, unmeasured, [])
        return _Examination(first, extent, self._faults_in(pages, extent))

    def _pages_to_compare(self, first: Page) -> list[Wanted]:
        """Small pages from offsets 0 and 1, pages from further on, and some that leave out `limit` or `offset`."""
        filters = first.filters
        third = min(first.size, PAGE_SIZE) // 3 + 1
        # A `limit` that is ignored shows only if it is less than the length of the list.
        opening_limit = 1 if 1 < first.size <= _SMALL_LIMIT else _SMALL_LIMIT
        wanted = [Wanted(filters, opening_limit, 0), Wanted(filters, _SMALL_LIMIT, 1), Wanted(filters, third, third)]
        if first.total is None or 2 * third <= first.total:
            wanted.append(Wanted(filters, third, 2 * third))
        if self._listing.cut_rows:
            wanted.append(Wanted(filters, self._reader.large_limit))
        # Without a limit, a Seller that never cuts a page would send thousands of entries.
        is_short_or_cut = first.size < PAGE_SIZE or not first.is_full
        if is_short_or_cut and not self._reader.may_be_huge(first):
            wanted += [Wanted(filters), Wanted(filters, offset=1)]
        return wanted

    def _faults_in(self, pages: Sequence[Page], extent: Extent) -> list[Fault]:
        """What these pages break of the listing's promises. A fault of `offset` comes alone: it explains the rest."""
        offset_faults = list(_offset_faults(pages, extent, self._reader.large_limit))
        if not self._listing.promises_paging and (offset_faults or pages[0].is_throttled):
            return []  # There may be entries that no page reaches.
        if offset_faults:
            return offset_faults[:1]
        faults = []
        for page in pages:
            if page.is_list:
                breaches = false_counts(page.answer, page.reached, extent.size, is_complete=extent.is_exact)
                count_faults = [Fault(page, breach) for breach in breaches]
                faults += count_faults
                if self._listing.cut_rows:
                    faults += _silent_cuts(page, extent, has_false_count=bool(count_faults))
        return faults

    def _has_a_faulty_entry(self, page: Page) -> bool:
        rows = {page.answer.row_ids.get(row, row) for row in self._listing.rows}
        breaches = page.answer.judgement.breaches
        return any(row in rows and finding.part == "body" and finding.pointer for row, finding in breaches)

    def _confirm(self, filters: Query, also: Sequence[Wanted], suspected: set[str]) -> None:
        """Read the pages afresh, and report each suspected fault that shows again while the list stands still."""
        with self._reader.afresh():
            first, extent, faults = self._examine(filters, also)
        first_stood_still = self._reader.again(first).fingerprint == first.fingerprint
        earliest = {fault.message: fault for fault in reversed(faults) if fault.message in suspected}
        for fault in earliest.values():
            again = self._reader.again(fault.page)
            page_stood_still = first.size == extent.size or again.fingerprint == fault.page.fingerprint
            if (first_stood_still and page_stood_still) or _is_plainly_cut(fault, again, extent):
                self._confirmations[fault.message] = _MAX_CONFIRMATIONS
                self._report(fault)
            else:
                self.is_in_doubt = True
                self._client.note(f"{self._client.standard.id}: a list kept changing, so its pages were not compared.")

    def _report(self, fault: Fault) -> None:
        if fault.kind == "advice":
            self._client.advise(fault.breach)
        elif fault.kind == "cut":
            self._listing.report(fault.breach, self._listing.cut_rows)
        else:
            self._listing.report(fault.breach)


def _is_plainly_cut(fault: Fault, again: Page, extent: Extent) -> bool:
    """Whether a page was twice cut so far from the end that no change to the list can explain it."""
    page = fault.page
    if fault.kind != "cut" or page.says_more:
        return False
    return again.size == page.size and extent.size >= page.reached + _PLAINLY_MORE


def _offset_faults(pages: Sequence[Page], extent: Extent, large_limit: int) -> Iterator[Fault]:
    """The signs that `limit` and `offset` do not cut pages from one ordered list."""
    comparable = [page for page in pages if _has_a_known_place(page, extent)]
    for one, other in combinations(comparable, 2):
        yield from _overlap_faults(one, other)
    for page in pages:
        yield from unserved(page, extent, large_limit)


def _has_a_known_place(page: Page, extent: Extent) -> bool:
    """A list without paging may come in another order, so it can be compared only if it holds every entry."""
    if not page.size or len(page.ids) != page.size:
        return False
    return page.wanted.is_paged or extent == Extent(page.size, True)


def _overlap_faults(one: Page, other: Page) -> Iterator[Fault]:
    """Two pages must share as many entries as their ranges share places."""
    shared_places = max(min(one.reached, other.reached) - max(one.start, other.start), 0)
    shared_ids = len(one.ids & other.ids)
    if shared_ids > shared_places:
        problem = "Pages overlap"
    elif len([entry for entry in one.entries if other.has(entry)]) < shared_places:
        problem = "Paging loses entries"
    else:
        return
    earlier, later = sorted((one, other), key=lambda page: page.start)
    expected = f"{counted(shared_places, 'entry', 'entries')} of the {earlier.size} from offset {earlier.start} on"
    message = f"{problem}: `offset` is not counted in entries from 0 of one ordered list."
    yield Fault(later, later.answer.fail("", expected, shared_ids, message))


def unserved(page: Page, extent: Extent, large_limit: int = LARGE_LIMIT) -> Iterator[Fault]:
    """The fault of a page that is refused or empty, although it lies within the list."""
    status = page.answer.status
    is_within = page.start < extent.size
    has_large_limit = page.wanted.limit == large_limit
    may_be_refused = not is_within or page.start >= DEEP or (has_large_limit and status == 422)
    if page.is_refused and (status >= 500 or not may_be_refused):
        subject = "A `limit` above the Seller's page size" if has_large_limit else "A page"
        yield Fault(page, page.answer.fail("", 200, status, f"{subject} was refused.", "status"))
    elif page.is_list and is_within and not page.size:
        message = "A page is empty although the list has more."
        yield Fault(page, page.answer.fail("", "at least one entry", [], message))


def false_counts(page: Answer, reached: int, total: int, *, is_complete: bool) -> Iterator[Breach]:
    """The false count headers of a page that ends after `reached` entries.

    The list has `total` entries or, unless `is_complete`, at least as many.
    """
    claimed = total_of(page)
    if claimed is not None and (claimed < total or (is_complete and claimed > total)):
        message = "The total is not the number of entries that the pages hold."
        yield page.fail("X-Total-Count", total, claimed, message, "header")
    if is_throttled(page) and is_complete and reached >= total:
        message = "The header promises entries that do not come."
        yield page.fail("X-Pagination-Throttled", "absent, or false", "true", message, "header")


def _silent_cuts(page: Page, extent: Extent, *, has_false_count: bool) -> Iterator[Fault]:
    """The fault of a page that ends before the list does, with no true header to say so."""
    if not page.size or page.reached >= extent.size or page.is_throttled:
        return
    expected = "a true X-Total-Count, or X-Pagination-Throttled: true"
    actual = "neither" if page.total is None else f"X-Total-Count: {page.total}"
    if not page.is_full and (page.total is None or has_false_count):
        message = "The Seller cut a page short, and no true header says that more follows."
        yield Fault(page, page.answer.fail("", expected, actual, message, "header"), "cut")
    elif page.total is None:
        message = "A page is as long as `limit`, and no header says that more follows."
        yield Fault(page, page.answer.fail("", expected, actual, message, "header"), "advice")


keep(__name__)

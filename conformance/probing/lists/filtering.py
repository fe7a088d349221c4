"""Checking a filtered list against the entries that are known to exist."""

from collections.abc import Callable
from functools import partial

from conformance.clients.outcomes import Breach
from conformance.jsondata import ABSENT, JsonObject, objects_in
from conformance.probing.lists.answers import repeated_ids
from conformance.probing.lists.filters import Exact, Filter, ListFilter, Query, fits_all, misfit
from conformance.probing.lists.pages import Page, key_of, query_key
from conformance.probing.lists.paging import Paging
from conformance.probing.lists.reading import Walk
from conformance.probing.lists.sample import Sample

_MAX_SUSPECTS = 6
_MAX_SUSPECTS_OF_A_PAGE = 2
_MAX_LONG_WALKS = 6


class Filtering:
    """The check that a list holds what fits its filters, and nothing else.

    A known entry may have changed or gone, so it is retrieved and the list is read again before any blame.
    """

    def __init__(self, sample: Sample, paging: Paging, known: dict[str, JsonObject]) -> None:
        """`known` holds the entries that must be listed, by `key_of`. It is kept up to date."""
        self._sample = sample
        self._listing = sample.listing
        self._reader = sample.reader
        self._paging = paging
        self._known = known
        self._by_one_filter: dict[str, Page] = {}
        """The pages checked so far that have one filter, by `query_key`."""
        self._blamed: list[set[str]] = []
        """Each set of filters that has been reported."""
        self._suspects = 0
        self._long_walks = 0

    def due(self, query: Query) -> list[str]:
        """The keys of the known entries that a query must find."""
        return [key for key, entry in self._known.items() if fits_all(entry, query, self._listing.filters)]

    def check(self, page: Page) -> None:
        """Check the list whose first page this is. A filter that was blamed is not blamed again beside others."""
        if self._is_blamed(page):
            return
        if page.is_refused and page.filters:
            self._check_refusal(page)
        if not page.is_list:
            return
        if len(page.filters) == 1:
            self._by_one_filter[query_key(page.filters)] = page
        self._check_ids(page)
        for list_filter in self._listing.filters:
            if list_filter.name in page.filters:
                self._check_for_misfits(page, list_filter)
                self._check_beside_others(page, list_filter)
        self._check_for_losses(page)
        if self._promises_too_much(page):
            self._paging.check(page.filters)

    # The answer as a whole

    def _check_refusal(self, page: Page) -> None:
        status = page.answer.status
        if self._listing.is_live and self._reader.again(page).answer.status != status:
            return
        # A rule judges a 404 for an empty result.
        if self.due(page.filters) or (self._is_one_choice(page.filters) and status != 404):
            page = self._with_fewest_filters(page, lambda other: bool(other.filters) and other.answer.status == status)
            self._blame(page, page.answer.fail("", 200, status, f"{_named(page)} was refused.", "status"))
        elif status >= 500:
            breach = page.answer.fail("", 200, status, "A list that should find nothing was refused.", "status")
            self._listing.report(breach, self._listing.empty_result_rows)

    def _is_one_choice(self, query: Query) -> bool:
        """Whether the query is one value of an exact enumeration, which is valid whether or not an entry has it."""
        names = [list_filter.name for list_filter in self._sample.enumerated if isinstance(list_filter, Exact)]
        return len(query) == 1 and any(name in query for name in names)

    def _check_ids(self, page: Page) -> None:
        if self._listing.client.standard.sharing("well_formed_page"):
            return  # That rule does it, on every page.
        for finding in repeated_ids(objects_in(page.answer.json)):
            self._listing.report(Breach(finding, page.answer.exchange))

    def _promises_too_much(self, page: Page) -> bool:
        """Whether a page says that more follows, where the list with no filter makes that unlikely."""
        whole = self._sample.whole
        if not page.says_more:
            return False
        if whole.is_list and not whole.says_more:
            return True
        is_odd = page.size < whole.size or (page.total is not None and page.total == whole.total)
        return is_odd and len(self.due(page.filters)) < len(self._known)

    # Entries that should not be there

    def _check_for_misfits(self, page: Page, list_filter: ListFilter) -> None:
        """What an entry shows of an `Exact` or a `Dated` filter is for a rule to judge, in recordings too."""
        value = page.filters[list_filter.name]
        if isinstance(list_filter, Filter):
            for pointer, entry in objects_in(page.answer.json):
                if list_filter.fits(entry, value) is False:
                    finding = misfit(list_filter, value, pointer, entry)
                    self._blame_filter(list_filter, page.answer.fail(pointer, finding.expected, entry, finding.message))
                    return
        elif isinstance(list_filter, Exact):
            for key in self._doubtful(page, list_filter)[:_MAX_SUSPECTS_OF_A_PAGE]:
                if breach := self._confirmed_misfit(page, list_filter, key):
                    self._blame_filter(list_filter, breach)
                    return

    def _doubtful(self, page: Page, exact: Exact) -> list[str]:
        """The ids of listed entries that lack the attribute, or may show only part of it. Known entries come first."""
        if exact.choices:
            return []
        value = page.filters[exact.name]
        keys = []
        for entry in page.entries:
            may_hide_it = not exact.values(entry) or (exact.reads_a_list and exact.fits(entry, value) is False)
            if may_hide_it and entry.get("id") and not exact.fits(self._known.get(key_of(entry), {}), value):
                keys.append(key_of(entry))
        # A Seller may filter by an attribute that it never shows.
        if keys and not any(exact.values(entry) for entry in self._known.values()):
            return []
        return sorted(keys, key=lambda key: key not in self._known)

    def _confirmed_misfit(self, page: Page, exact: Exact, key: str) -> Breach | None:
        """The breach, if the entry is listed again between two retrievals in which it does not fit."""
        value = page.filters[exact.name]

        def does_not_fit(entry: JsonObject | None) -> bool:
            return entry is not None and (not exact.values(entry) or exact.fits(entry, value) is False)

        if not does_not_fit(self._retrieve(key)):
            return None
        with self._reader.afresh():
            before = self._retrieve(key)
            page = self._reader.again(page)
            after = self._retrieve(key)
        if after is None or not (does_not_fit(before) and does_not_fit(after) and key in page.ids):
            return None
        index = [key_of(entry) for entry in page.entries].index(key)
        return Breach(misfit(exact, value, f"/{index}", after.get(exact.attribute, ABSENT)), page.answer.exchange)

    def _check_beside_others(self, page: Page, list_filter: ListFilter) -> None:
        """However loosely a filter matches, what it leaves out alone it must leave out beside other filters."""
        value = page.filters[list_filter.name]
        alone = self._by_one_filter.get(query_key({list_filter.name: value}))
        if alone is None or alone is page or self._is_blamed(page) or self._suspects >= _MAX_SUSPECTS:
            return
        # Where an entry shows whether it fits, the other checks judge it.
        unsure = [entry for entry in page.entries if not alone.has(entry) and list_filter.fits(entry, value) is None]
        suspect = next((entry for entry in unsure if self._is_known(entry)), None)
        if suspect is None or not self._is_worth_reading(alone) or not self._lacks(alone, suspect):
            return
        self._suspects += 1
        with self._reader.afresh():
            page = self._reader.again(page)
            if not (page.has(suspect) and self._lacks(self._reader.again(alone), suspect)):
                return
        name = list_filter.name
        message = f"The filter `{name}` is ignored beside others: alone, it leaves out an entry that is listed here."
        breach = page.answer.fail("", f"no {suspect.get('id')}, by `{name}`", suspect, message)
        if self._listing.promises_and:
            self._blame(page, breach)
        else:
            self._listing.client.advise(breach)

    def _is_known(self, entry: JsonObject) -> bool:
        """An entry that the list with no filter does not show may be one that is listed only on request."""
        return key_of(entry) in self._known or self._sample.whole.has(entry)

    # Entries that should be there

    def _check_for_losses(self, page: Page) -> None:
        due = self.due(page.filters)
        absent = [key for key in due if not page.has(self._known[key])]
        if not absent or self._suspects >= _MAX_SUSPECTS or not self._is_worth_reading(page, len(due)):
            return
        walk = self._read_on(page)
        lost = [key for key in absent if walk.surely_lacks(self._known[key])]
        for key in lost[:_MAX_SUSPECTS_OF_A_PAGE]:
            self._suspects += 1
            if self._is_confirmed_lost(page, key):
                page = self._with_fewest_filters(page, partial(self._lacks, entry=self._known.pop(key)))
                message = f"{_named(page)} lacks an entry that belongs in it."
                self._blame(page, page.answer.fail("", f"a list with {key}", sorted(page.ids), message))
                return

    def _is_confirmed_lost(self, page: Page, key: str) -> bool:
        """Whether the list lacks the entry again, between two retrievals in which it fits."""
        with self._reader.afresh():
            before = self._retrieve(key)
            page = self._reader.again(page)
            is_absent = self._lacks(page, self._known[key])
            after = self._retrieve(key)
        if before is None or after is None:
            del self._known[key]
            return False
        self._known[key] = after
        filters = self._listing.filters
        is_unchanged = all(list_filter.values(before) == list_filter.values(after) for list_filter in filters)
        if not (is_absent and is_unchanged and fits_all(after, page.filters, filters)):
            return False
        if not self._may_go_on(page):
            return True
        # It may have slipped between two pages, unless paging works and the list stood still.
        return self._paging.check(page.filters) and self._reader.again(page).fingerprint == page.fingerprint

    # Asking the Seller

    def _may_go_on(self, page: Page) -> bool:
        """Whether entries may follow this page. A Seller may cut a list unasked, and not say so."""
        if page.says_more:
            return True
        if page.total is not None:
            return False
        whole = self._sample.whole
        return page.is_full or (page.size >= whole.size and self._sample.extent != (whole.size, True))

    def _is_worth_reading(self, page: Page, due_count: int = 0) -> bool:
        """Whether to read a list to its end. Only a few of those that have several pages are, and no long one."""
        has_no_room_for_all_that_is_due = page.total is not None and page.total < due_count
        if not self._may_go_on(page) or has_no_room_for_all_that_is_due:
            return True
        if (page.total or due_count) > self._most_entries(page):
            return False
        self._long_walks += 1
        return self._long_walks <= _MAX_LONG_WALKS

    def _most_entries(self, page: Page) -> int:
        """How long a list with such pages can be, and still be read. The last page read must be empty."""
        return (self._listing.most_pages - 1) * page.size

    def _read_on(self, page: Page) -> Walk:
        if not self._listing.promises_paging and not self._may_go_on(page):
            return Walk([page], page.is_list)
        walk = self._reader.read_on(page)
        if self._listing.cut_rows and walk.size > page.size and not page.says_more:
            self._paging.check(page.filters)  # The first page was cut in silence.
        return walk

    def _lacks(self, page: Page, entry: JsonObject) -> bool:
        """Whether the entry is surely on no page of the list that starts with this one."""
        if page.has(entry) or (page.total or 0) > self._most_entries(page):
            return False
        return self._read_on(page).surely_lacks(entry)

    def _retrieve(self, key: str) -> JsonObject | None:
        """The entry as it is now, or None if it is gone. Where retrieval does not work, what is known must do."""
        answer = self._reader.retrieve(key) if self._listing.promises_ids else None
        if answer and answer.succeeded and isinstance(answer.json, dict) and answer.at("/id") == key:
            return dict(answer.json)
        if answer and answer.status == 404:
            return None
        return self._known.get(key)

    def _with_fewest_filters(self, page: Page, is_wrong: Callable[[Page], bool]) -> Page:
        """The page without the filters that play no part in the fault, so that the finding names those that do."""
        for name in list(page.filters):
            fewer = {other: value for other, value in page.filters.items() if other != name}
            simpler = self._reader.first_page(fewer)
            if is_wrong(simpler):
                page = simpler
        return page

    # Blame

    def _is_blamed(self, page: Page) -> bool:
        return any(names <= page.filters.keys() for names in self._blamed)

    def _blame(self, page: Page, breach: Breach) -> None:
        if page.filters:
            self._blamed.append(set(page.filters))
        self._listing.report(breach)

    def _blame_filter(self, list_filter: ListFilter, breach: Breach) -> None:
        self._blamed.append({list_filter.name})
        self._listing.report(breach)


def _named(page: Page) -> str:
    if not page.filters:
        return "The list with no filter"
    return "The list by " + " and ".join(f"`{name}`" for name in sorted(page.filters))

"""A filtered list against the entries that we know. Each may have changed, so it is retrieved before any blame."""

from collections.abc import Callable
from functools import partial

from conformance.apis.products.lists.filters import Exact, Query, fits_all, misfit
from conformance.apis.products.lists.paging import Paging, rows_of
from conformance.apis.products.lists.reading import Page, key_of
from conformance.apis.products.lists.sample import Sample
from conformance.clients.outcomes import Breach
from conformance.jsondata import ABSENT, JsonObject
from conformance.probing.pages import walk_pages

_MAX_SUSPECTS = 6
_MAX_LONG_WALKS = 6
_WALKED_PAGES = 3


class Filtering:
    def __init__(self, sample: Sample, paging: Paging, known: dict[str, JsonObject]) -> None:
        self._client, self._reader, self._filters = sample.client, sample.reader, sample.filters
        self._sample, self._paging, self._known = sample, paging, known
        self._blamed: list[set[str]] = []
        self._suspects = self._long_walks = 0

    def due(self, query: Query) -> list[str]:
        return [name for name, entry in self._known.items() if fits_all(entry, query, self._filters)]

    def check(self, page: Page) -> None:
        """`page` is the first of its list. A filter that was blamed is not blamed again beside others."""
        if any(names <= page.filters.keys() for names in self._blamed):
            return
        if page.is_refused and page.filters:
            self._check_refusal(page)
        elif page.is_list:
            self._check_what_entries_hide(page)
            self._check_for_losses(page)
            whole = self._sample.whole
            is_odd = page.size < whole.size or (page.total is not None and page.total == whole.total)
            if page.says_more and is_odd and len(self.due(page.filters)) < len(self._known):
                self._paging.check(page.filters)

    def _check_refusal(self, page: Page) -> None:
        status, query = page.answer.status, page.filters
        is_choice = len(query) == 1 and any(each.name in query for each in self._sample.enumerated)
        if self.due(query) or (is_choice and status != 404):
            page = self._smallest(page, lambda each: bool(each.filters) and each.answer.status == status)
            self._blame(page, page.answer.fail("", 200, status, f"{_named(page)} was refused.", "status"))
        elif status >= 500:  # A rule judges a 404.
            breach = page.answer.fail("", 200, status, "A list that should find nothing was refused.", "status")
            self._client.hold([breach], *rows_of(self._client, "nothing_found_is_no_error"))

    def _check_what_entries_hide(self, page: Page) -> None:
        """A rule judges what an entry shows. For an attribute that it lacks, or may show in part, we retrieve it."""
        for each in [each for each in self._filters if isinstance(each, Exact) and each.name in page.filters]:
            value = page.filters[each.name]
            doubtful = [
                name
                for entry in page.entries
                if (not each.values(entry) or ("*" in each.path and each.fits(entry, value) is False))
                and (name := entry.get("id"))
                and not each.fits(self._known.get(key_of(entry), {}), value)
            ]
            # A Seller may filter by an attribute that it never shows.
            if doubtful and not each.choices and any(map(each.values, self._known.values())):
                for name in sorted(map(str, doubtful), key=lambda name: name not in self._known)[:2]:
                    if self._is_misfit(page, each, name):
                        return

    def _is_misfit(self, page: Page, each: Exact, name: str) -> bool:
        def is_off(entry: JsonObject | None) -> bool:
            return entry is not None and (not each.values(entry) or each.fits(entry, value) is False)

        value = page.filters[each.name]
        if not is_off(self._retrieved(name)):
            return False
        with self._reader.afresh():
            before, page, after = self._retrieved(name), self._reader.again(page), self._retrieved(name)
        if not (after is not None and is_off(before) and is_off(after) and name in page.ids):
            return False
        pointer = f"/{list(map(key_of, page.entries)).index(name)}"
        finding = misfit(each, value, pointer, after.get(each.attribute, ABSENT))
        self._blamed.append({each.name})
        self._client.hold([Breach(finding, page.answer.exchange)], *rows_of(self._client, "well_formed_page"))
        return True

    def _check_for_losses(self, page: Page) -> None:
        due = self.due(page.filters)
        if set(due) <= page.ids or self._suspects >= _MAX_SUSPECTS:
            return
        if self._may_go_on(page) and (page.total is None or page.total >= len(due)):
            self._long_walks += (is_short := (page.total or len(due)) <= _WALKED_PAGES * page.size)
            if not is_short or self._long_walks > _MAX_LONG_WALKS:
                return
        ids = self._every_id(page)
        if ids and len(ids) > page.size and not page.says_more:
            self._paging.check(page.filters)
        for name in [each for each in due if ids is not None and each not in ids][:2]:
            self._suspects += 1
            if self._is_lost(page, name):
                page = self._smallest(page, partial(self._lacks, name=name))
                message = f"{_named(page)} lacks an entry that belongs in it."
                self._blame(page, page.answer.fail("", f"a list with {name}", sorted(page.ids), message))
                del self._known[name]
                return

    def _is_lost(self, page: Page, name: str) -> bool:
        with self._reader.afresh():
            before, page = self._retrieved(name), self._reader.again(page)
            is_absent, after = self._lacks(page, name), self._retrieved(name)
        if before is None or after is None:
            del self._known[name]
            return False
        self._known[name] = after
        is_same = all(each.values(before) == each.values(after) for each in self._filters)
        if not (is_absent and is_same and fits_all(after, page.filters, self._filters)):
            return False
        # Otherwise it may have slipped between two pages.
        return not self._may_go_on(page) or (
            self._paging.check(page.filters) and self._reader.again(page).gist == page.gist
        )

    def _may_go_on(self, page: Page) -> bool:
        is_cut = bool(self._sample.far_pages) and page.size >= self._sample.whole.size
        return page.says_more or (page.total is None and (page.is_full or is_cut))

    def _every_id(self, page: Page) -> set[str] | None:
        """None for a list that cannot be read to its end in a few pages."""
        if not page.size:
            return set() if page.is_list and not page.says_more else None
        walked = walk_pages(
            lambda limit, offset: self._reader.get(page.filters, limit, offset).answer,
            page.size,
            page.size,
            _WALKED_PAGES + 1,
        )
        if not (walked.is_complete or page.says_more) and len(walked.entries) > page.size:
            self._paging.check(page.filters)
        return page.ids | set(map(key_of, walked.entries)) if walked.is_complete else None

    def _lacks(self, page: Page, name: str) -> bool:
        ids = None if name in page.ids or (page.total or 0) > _WALKED_PAGES * page.size else self._every_id(page)
        return ids is not None and name not in ids

    def _retrieved(self, name: str) -> JsonObject | None:
        """None for an entry that is gone. Where retrieval does not work, what we knew must do."""
        answer = self._reader.retrieve(name)
        if answer and answer.succeeded and isinstance(answer.json, dict) and answer.at("/id") == name:
            return dict(answer.json)
        return None if answer and answer.status == 404 else self._known.get(name)

    def _smallest(self, page: Page, is_wrong: Callable[[Page], bool]) -> Page:
        """Without the filters that play no part, so that the finding names those that do."""
        for name in list(page.filters):
            fewer = self._reader.first_page({other: value for other, value in page.filters.items() if other != name})
            page = fewer if is_wrong(fewer) else page
        return page

    def _blame(self, page: Page, breach: Breach) -> None:
        self._blamed += [set(page.filters)] if page.filters else []
        self._client.hold([breach], *rows_of(self._client, "well_formed_page"))


def _named(page: Page) -> str:
    names = " and ".join(f"`{name}`" for name in sorted(page.filters))
    return f"The list by {names}" if names else "The list with no filter"

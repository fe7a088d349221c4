"""Answers against answers: each filtered and paged list is derived from the whole one."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from conformance.clients.answer import Answer, Ask
from conformance.clients.base import ApiClient
from conformance.clients.outcomes import Breach
from conformance.jsondata import Json, JsonObject, token, value_at
from conformance.probing.pages import (
    MAX_PAGES,
    Whole,
    against_the_whole,
    false_headers,
    is_throttled,
    total_of,
    walk_pages,
)
from conformance.probing.pairs import SET, UNSET, Factors, Row, all_pairs, covering, pairs_in
from conformance.text import counted
from conformance.traffic.exchange import Intent

PAGING: dict[str, dict[str, str]] = {
    "whole": {},
    "limit": {"limit": "1"},
    "offset": {"offset": "1"},
    "both": {"limit": "2", "offset": "1"},
}
PAGE = "paging"
_NONSENSE = "zq0xv9jk7"


@dataclass(frozen=True)
class Filter:
    name: str
    values_of: Callable[[JsonObject], list[Json]]
    """The values with which it must find an entry."""
    excludes: Callable[[JsonObject, Json], bool] | None = None
    """Whether an entry surely does not fit a value. None where that is the Seller's choice, as with free text."""
    finds: Callable[[JsonObject, Json], bool] | None = None
    """Whether an entry surely fits a value, if it does so for more values than its own."""
    others: tuple[Json, ...] = ()
    """Values to try although no entry has them."""

    def must_find(self, entry: JsonObject, value: Json) -> bool:
        return self.finds(entry, value) if self.finds else value in self.values_of(entry)


def by_attribute(name: str, pointer: str = "", others: Iterable[Json] = ()) -> Filter:
    """A filter on the attribute of its own name, or at `pointer`."""
    return Filter(
        name, lambda entry: list(filter(None, [value_at(entry, pointer or token(name))])), others=tuple(others)
    )


@dataclass
class Listing:
    """One list, and what its standard promises of it."""

    client: ApiClient
    ask: Callable[[JsonObject, dict[str, str]], Ask]
    """The request for some filters and some paging."""
    filters: list[Filter]
    scope: str = ""
    """Tells this list from the API's others, when pairs are counted."""
    has_pages: bool = False
    promises_paging: bool = False
    promises_and: bool = False
    """A second filter only ever narrows the first. Otherwise that is an advisory."""
    is_live: bool = False
    """Others may change the list meanwhile, so nothing is remembered, and a breach must show twice."""
    most_pages: int = MAX_PAGES
    _page_size: float = field(default=math.inf, init=False)

    def breaches(self, known: list[JsonObject] | None = None, *, in_depth: bool = True) -> list[Breach]:
        """`known` entries must be in the list. By default they are those that it shows unfiltered."""
        found = list(self._relations(known, in_depth))
        if found and self.is_live:
            again = {each.finding.message for each in self._relations(known, in_depth)}
            return [each for each in found if each.finding.message in again]
        return found

    def read(self, filters: JsonObject) -> Whole:
        return self._read_all([filters])[0]

    def _relations(self, known: list[JsonObject] | None, in_depth: bool) -> Iterator[Breach]:
        whole = self.read({})
        known = whole.entries if known is None else known
        yield from self._against(known, {}, whole)
        # When the plain request fails, no filter or page is to blame. Only a list that is too long needs them.
        if not known or not (whole.first.succeeded or "tooManyRecords" in whole.first.error_codes):
            return
        usable = {each.name: each for each in self.filters if any(map(each.values_of, known))}
        # The last entry is the one that a list loses when it is cut before it is filtered.
        focus = max(reversed(known), key=lambda entry: sum(bool(each.values_of(entry)) for each in usable.values()))
        sources = [focus, *known[:2], *known[-2:]] if in_depth else [focus]
        values = {
            name: _distinct([*(value for entry in sources for value in each.values_of(entry)), *each.others])[
                : 2 if in_depth else 1
            ]
            for name, each in usable.items()
        }
        singles = [{name: value} for name in values for value in values[name]]
        alone = dict(zip(map(repr, singles), self._read_all(singles), strict=True))
        for filters in singles:
            yield from self._against(known, filters, alone[repr(filters)])
        own = {name: each.values_of(focus)[0] for name, each in usable.items() if each.values_of(focus)}
        if self.promises_paging:
            narrower = [each for each in singles if 1 < len(alone[repr(each)].entries) < len(whole.entries)]
            yield from self._walks([({}, whole), *((each, alone[repr(each)]) for each in narrower[:1])], in_depth)
        if in_depth:
            yield from self._pairs(known, own, values, alone)
            self._advise_on_nonsense(own)

    def _pairs(
        self, known: list[JsonObject], own: JsonObject, values: dict[str, list[Json]], alone: dict[str, Whole]
    ) -> Iterator[Breach]:
        paging = {PAGE: list(PAGING)} if self.promises_paging else {}
        rows = covering(paging | {name: [SET, UNSET] for name in own}, [dict.fromkeys(own, UNSET) | {PAGE: "whole"}])
        chosen = [{name: own[name] for name in own if row[name] == SET} for row in rows]
        # With values of two different entries, a filter that the others override shows.
        crossed = [own | {name: others[1]} for name, others in values.items() if len(others) > 1 and len(own) > 1]
        lists = self._read_all([*chosen, own, *crossed])
        for filters, listed in zip([*chosen, own, *crossed], lists, strict=True):
            yield from self._against(known, filters, listed)
            yield from self._only_narrows(known, filters, listed, alone)
        paged = [
            (filters, PAGING[row[PAGE]], listed)
            for row, filters, listed in zip(rows, chosen, lists, strict=False)
            if row.get(PAGE, "whole") != "whole" and listed.first.succeeded
        ]
        pages = self.client.send_all([self._ask(filters, query) for filters, query, _ in paged])
        for (_, query, listed), page in zip(paged, pages, strict=True):
            yield from against_the_whole(page, int(query.get("offset", 0)), listed)
        count_pairs(self.client, self.scope, [each.name for each in self.filters], paging, rows, own)

    def _walks(self, lists: list[tuple[JsonObject, Whole]], in_depth: bool) -> Iterator[Breach]:
        for filters, whole in lists:
            size = len(whole.entries)
            for limit in (1, 2) if in_depth and not filters else (1,):
                walked = self._walk(filters, max(limit, size // (MAX_PAGES - 2) + limit - 1), size)
                yield from walked.breaches
                for entry in [each for each in whole.entries if walked.is_complete and not walked.has(each)][:1]:
                    actual = f"{counted(len(walked.entries), 'entry', 'entries')} without it"
                    yield walked.first.fail("", f"{entry.get('id')} on some page", actual, "Paging loses an entry.")

    def _against(self, known: list[JsonObject], filters: JsonObject, listed: Whole) -> Iterator[Breach]:
        first, used = listed.first, [(each, filters[each.name]) for each in self.filters if each.name in filters]
        due = [entry for entry in known if all(each.must_find(entry, value) for each, value in used)]
        if not first.succeeded:
            if (due or first.status >= 500) and "tooManyRecords" not in first.error_codes:
                what = "A search by a listed entry's own values" if used else "The plain list, with no filter,"
                yield first.fail("", 200, first.status, f"{what} was refused.", "status")
            return
        yield from listed.breaches
        for entry in [each for each in due if listed.is_complete and not listed.has(each)][:1]:
            message = (
                "A filter with a listed entry's own value lost that entry." if used else "A known entry is not listed."
            )
            yield first.fail("", f"a list with {entry.get('id')}", [each.get("id") for each in listed.entries], message)
        ids = [entry.get("id") for entry in first.entries]
        for index, entry in enumerate(first.entries):
            if entry.get("id") and entry["id"] in ids[:index]:
                yield first.fail(f"/{index}/id", "each entry once", entry["id"], "A list has one id twice.")
        for entry in listed.entries:
            for each, value in used:
                if each.excludes and each.excludes(entry, value):
                    yield first.fail("", f"only {each.name}={value}", entry, "A listed entry does not fit the filter.")

    def _only_narrows(
        self, known: list[JsonObject], filters: JsonObject, listed: Whole, alone: dict[str, Whole]
    ) -> Iterator[Breach]:
        """However loosely a filter matches, what it leaves out by itself it leaves out beside another."""
        for name, value in filters.items():
            single = alone.get(repr({name: value}))
            for entry in known if single and single.is_complete else ():
                if single and listed.has(entry) and not single.has(entry):
                    message = "A filter is ignored beside another: alone, it leaves out an entry that is listed here."
                    breach = listed.first.fail("", f"no {entry.get('id')}, by `{name}`", entry, message)
                    if self.promises_and:
                        yield breach
                    else:
                        self.client.advise(breach)

    def _advise_on_nonsense(self, own: JsonObject) -> None:
        free = [each.name for each in self.filters if each.name in own and not (each.others or each.excludes)]
        with self.client.session.store(f"nonsense-{self.client.standard.id}") as tried:
            free = [name for name in free if name not in tried]
            tried |= dict.fromkeys(free)
        asks = [self._ask({name: _nonsense(own[name])}, {}) for name in free]
        for answer in filter(None, self.client.try_all(asks, Intent.GENERATED)):
            with self.client.advising():
                answer.expect(
                    not answer.entries, "", [], "A filter seems to be ignored: nonsense in it still finds entries."
                )

    def _ask(self, filters: JsonObject, paging: dict[str, str]) -> Ask:
        return replace(self.ask(filters, paging), fresh=self.is_live)

    def _walk(self, filters: JsonObject, limit: int, known: int) -> Whole:
        def get(limit: int, offset: int) -> Answer:
            return self.client.send(self._ask(filters, {"limit": str(limit), "offset": str(offset)}))

        return walk_pages(get, limit, known, self.most_pages)

    def _read_all(self, queries: list[JsonObject]) -> list[Whole]:
        firsts = self.client.send_all([self._ask(filters, {}) for filters in queries])
        return [self._read_on(filters, first) for filters, first in zip(queries, firsts, strict=True)]

    def _read_on(self, filters: JsonObject, first: Answer) -> Whole:
        """A Seller may cut a list unasked, and need not say so."""
        size, total = len(first.entries), total_of(first)
        says_more = is_throttled(first) or (total or 0) > size
        whole = Whole(first, first.entries, first.succeeded and not says_more)
        may_be_cut = total is None and size > 0 and (not filters or size >= self._page_size)
        if not (self.has_pages and first.succeeded and (says_more or may_be_cut)):
            return whole
        rest = self.client.send(self._ask(filters, {"limit": str(size or 1), "offset": str(size)}))
        if rest.entries:
            self._page_size = min(self._page_size, size)
            # From the start again: a list without paging may come in another order.
            walked = self._walk(filters, max(size, (total or 0) // (self.most_pages - 2) + 1), size)
            if self.promises_paging or walked.is_complete:
                whole = replace(walked, first=first)
            else:
                whole.is_complete = False
        else:
            whole.is_complete = not (is_throttled(first) and not self.promises_paging)
        whole.breaches += false_headers(first, size, whole)
        return whole


def count_pairs(
    client: ApiClient, scope: str, filters: list[str], paging: Factors, rows: list[Row], usable: Iterable[str]
) -> None:
    """For the report's depth. A filter is `usable` when some entry has a value for it."""
    possible = all_pairs(paging | {name: [SET, UNSET] for name in filters})
    unset, scope = dict.fromkeys(filters, UNSET), f"list {scope}"
    client.depth.count(scope, possible, {pair for row in rows for pair in pairs_in(unset | row)})
    for name in unset.keys() - usable:
        client.depth.lacking[scope, ((name, SET), (name, SET))] = ("A listed entry with a value for the filter", name)


def _distinct(values: list[Json]) -> list[Json]:
    return list({repr(each): each for each in values}.values())


def _nonsense(value: Json) -> Json:
    if isinstance(value, list):
        return [_nonsense(each) for each in value]
    return {name: _nonsense(each) for name, each in value.items()} if isinstance(value, dict) else _NONSENSE

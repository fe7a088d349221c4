"""The probes of lists against a made-up list, with no network: what fails a row depends on what is promised."""

import json
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest

from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Record, Unexamined
from conformance.probing.lists.checks import check_list
from conformance.probing.lists.filters import Exact, by_attribute
from conformance.probing.lists.listing import Listing
from conformance.probing.lists.reading import Reader
from conformance.report.depth import Probed
from conformance.traffic.exchange import Exchange, Request, Response

BOOKS = [{"id": f"b{number}", "author": f"A{number % 2}", "shelf": f"S{number % 3}"} for number in range(6)]
PAGED = {"has_pages": True, "promises_paging": True}


class Library:
    """Stands in for a client and its Seller. `serve` takes a query, and gives the entries and their total."""

    def __init__(self, serve):
        self.serve = serve
        self.queries = []
        self.failures = []
        self.advisories = []
        self.depth = Probed()
        self.standard = SimpleNamespace(id="library", sharing=lambda rule: [])
        self.session = SimpleNamespace(record=Record(), store=lambda name: nullcontext({}))

    def send_all(self, asks, intent=None):
        return [self.answer(ask.query) for ask in asks]

    try_all = send_all

    def answer(self, query):
        self.queries.append(query)
        entries, total = self.serve(query)
        headers = () if total is None else (("X-Total-Count", str(total)),)
        response = Response(status=200, headers=headers, body=json.dumps(entries).encode())
        exchange = Exchange(request=Request(method="GET", url="http://library.invalid/book"), response=response)
        return Answer(exchange, SimpleNamespace(breaches=[]), {})

    def hold(self, breaches, *rows):
        self.failures += [(*rows, breach.finding.message) for breach in breaches]

    def advise(self, breach):
        self.advisories.append(breach.finding.message)

    def note(self, text):
        pass

    @contextmanager
    def checking(self, *rows):
        with pytest.raises(Unexamined):
            yield

    def listing(self, **promises):
        filters = [by_attribute("author"), by_attribute("shelf")]
        listing = Listing(self, lambda query, paging: Ask("GET /book", query=query | paging), filters, rows=["L1"])
        return replace(listing, **promises)


def faultless(query, books=BOOKS):
    matches = [book for book in books if all(query.get(name, book[name]) == book[name] for name in ("author", "shelf"))]
    return matches[int(query.get("offset", 0)) :][: int(query.get("limit", 20))], len(matches)


def without(query, *names):
    return {name: value for name, value in query.items() if name not in names}


def checked(serve, **promises):
    library = Library(serve)
    check_list(library.listing(**promises))
    return library


def loses_the_author_beside_a_shelf(query):
    return faultless(without(query, "author") if "shelf" in query else query)


def cuts_in_silence(query):
    return faultless(query)[0][:2], None


def ignores_paging(query):
    return faultless(without(query, "limit", "offset"))


def finds_nothing_by_shelf(query):
    return ([], 0) if "shelf" in query else faultless(query)


@pytest.mark.parametrize("promises", [{}, {"has_pages": True}, PAGED | {"promises_and": True, "cut_rows": ["L2"]}])
def test_a_faultless_list_is_not_blamed(promises):
    library = checked(faultless, **promises)
    assert (library.failures, library.advisories) == ([], [])


def test_a_list_without_pages_is_never_sent_paging():
    assert not any(query.keys() & {"limit", "offset"} for query in checked(faultless).queries)


def test_a_loss_names_only_the_filter_at_fault():
    assert checked(finds_nothing_by_shelf).failures == [
        ("L1", "The list by `shelf` lacks an entry that belongs in it.")
    ]


def test_a_loss_that_does_not_show_again_is_not_blamed():
    requests = count()

    def loses_once(query):
        return ([], 0) if "shelf" in query and next(requests) == 0 else faultless(query)

    assert checked(loses_once).failures == []


def test_a_filter_ignored_beside_another_fails_only_where_that_is_promised():
    promised = checked(loses_the_author_beside_a_shelf, promises_and=True)
    assert [message.partition(":")[0] for _, message in promised.failures] == [
        "The filter `author` is ignored beside others"
    ]
    unpromised = checked(loses_the_author_beside_a_shelf)
    assert unpromised.advisories and not unpromised.failures


def test_an_exact_filter_on_what_entries_do_not_show_must_narrow_too():
    def hides_the_author(query):
        entries, total = loses_the_author_beside_a_shelf(query)
        return [without(entry, "author") for entry in entries], total

    library = Library(hides_the_author)
    filters = [Exact("author", choices=("A0", "A1")), Exact("shelf")]
    check_list(library.listing(filters=filters, promises_and=True, promises_ids=True), BOOKS)
    assert "`author` is ignored" in library.failures[0][1]


def test_a_silent_cut_fails_only_the_rows_that_forbid_it():
    assert checked(cuts_in_silence, **PAGED).failures == []
    assert {row for row, _ in checked(cuts_in_silence, **PAGED, cut_rows=["L2"]).failures} == {"L2"}


def test_an_ignored_offset_fails_only_where_paging_is_promised():
    assert checked(ignores_paging, has_pages=True).failures == []
    assert "Pages overlap" in checked(ignores_paging, **PAGED).failures[0][1]


def test_ids_that_are_minted_anew_lose_no_entry_and_hide_no_false_total():
    numbers = count()

    def mints_ids(query, surplus=0):
        entries, total = faultless(query)
        return [entry | {"id": f"n{next(numbers)}"} for entry in entries], total + surplus

    assert checked(mints_ids, **PAGED).failures == []
    assert "total" in checked(lambda query: mints_ids(query, surplus=1), **PAGED).failures[0][1]


def test_one_id_twice_fails():
    def shares_ids(query):
        entries, total = faultless(query)
        return [entry | {"id": "b"} for entry in entries], total

    assert ("L1", "A list has one id twice.") in checked(shares_ids).failures


def test_a_long_list_without_a_total_is_measured_in_few_requests():
    books = [BOOKS[0] | {"id": f"b{number}"} for number in range(777)]
    library = Library(lambda query: (faultless(query, books)[0], None))
    reader = Reader(library.listing(**PAGED))
    extent, probes = reader.measure([reader.plain])
    assert extent == (777, True) and len(probes) < 15


def test_the_released_ways_in_still_work():
    from conformance.probing.pages import against_the_whole, walk_pages

    library = Library(finds_nothing_by_shelf)
    assert len(library.listing().breaches()) == 1 and library.failures == []
    assert Library(cuts_in_silence).listing(has_pages=True).read({}).entries == BOOKS
    whole = walk_pages(lambda limit, offset: library.answer({"limit": limit, "offset": offset}), 4, 6)
    assert (whole.entries, whole.is_complete, whole.breaches) == (BOOKS, True, [])
    assert not list(against_the_whole(library.answer({"offset": 1}), 1, whole))
    assert list(against_the_whole(library.answer({}), 1, whole))


def test_even_a_short_list_is_asked_for_less_than_it_holds():
    library = checked(lambda query: faultless(query, BOOKS[:3]), **PAGED)
    assert {"limit": "1", "offset": "0"} in library.queries

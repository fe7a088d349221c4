"""Lists of 50,000 entries. They get a verdict, and nobody asks for all of one."""

import operator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from urllib.parse import urlencode

import pytest
from harness import json_response
from test_lists import BOOKS, PAGED, Library, checked, faultless

from conformance.apis.inventory.stock import PRODUCTS
from conformance.probing.lists.checks import check_list
from conformance.probing.lists.reading import LARGE_LIMIT

SIZE = 50_000
STATUSES = ["active", "active", "active", "suspended", "terminated"]
START = datetime(2020, 1, 1, tzinfo=UTC)
UNLISTED = {"relatedContactInformation": PRODUCTS[0]["relatedContactInformation"]}
OLD = {
    "mef87": {"state": "done.ready"},
    "mef115": {"state": "expired", "quoteLevel": "firm", "quoteDate": START.isoformat()},
}
WHOLE_STOCK = PAGED | {"promises_every_entry": True}
REFUSAL = [{"code": "tooManyRecords", "reason": "The list is too long."}]


def product(number):
    return {
        "id": str(number),
        "status": STATUSES[number % 5],
        "externalId": f"x-{number}",
        "startDate": (START + timedelta(hours=number)).isoformat(),
        "productSpecification": {"id": f"type-{number // 10_000}"},
        # A value that few of the sampled entries have, and yet thousands in all.
        "billingAccount": {"id": f"account-{number % 11}"},
    }


@cache
def numbers_that_fit(name, value):
    """The numbers of the products that one filter finds."""
    if name.startswith("startDate."):
        hours = (datetime.fromisoformat(value) - START) / timedelta(hours=1)
        is_within = operator.gt if name.endswith(".gt") else operator.lt
        return frozenset(number for number in range(SIZE) if is_within(number, hours))
    return frozenset(index().get((name, value), ()))


@cache
def index():
    numbers = {}
    for number in range(SIZE):
        entry = product(number)
        values = {name: entry[name] for name in ("status", "externalId")}
        values |= {f"{name}Id": entry[name]["id"] for name in ("productSpecification", "billingAccount")}
        for name_and_value in values.items():
            numbers.setdefault(name_and_value, []).append(number)
    return numbers


class Server:
    """Serves pages of a long list, by default as long as they are asked for. `sizes` has the length of each."""

    def __init__(self, *, counts=True, refuses_above=None, most_by_limit=None, cuts_at=None, needs_a_filter=False):
        self.sizes = []
        self.counts = counts
        self.refuses_above = refuses_above
        self.most_by_limit = most_by_limit
        self.cuts_at = cuts_at
        self.needs_a_filter = needs_a_filter

    def page(self, matches, query, entry_of):
        page = matches[int(query.get("offset", 0)) :]
        if "limit" in query:
            page = page[: int(query["limit"])][: self.most_by_limit]
        page = page[: self.cuts_at]
        if self.refuses_above and len(page) > self.refuses_above:
            return json_response(422, REFUSAL)
        self.sizes.append(len(page))
        headers = {"X_Total_Count": str(len(matches))} if self.counts else {}
        return json_response(200, [entry_of(match) for match in page], **headers)

    async def inventory(self, request, inner):
        built_in = await inner(request)
        last_step = request.parts.path.rpartition("/")[2]
        if last_step.isdecimal() and last_step.isascii() and last_step == str(int(last_step) % SIZE):
            return json_response(200, UNLISTED | product(int(last_step)))
        if last_step != "product" or built_in.status == 400:
            return built_in
        filters = filters_in(request)
        if self.needs_a_filter and not filters:
            return json_response(400, {"code": "invalidQuery", "reason": "Give a filter."})
        found = [numbers_that_fit(name, value) for name, value in filters.items()]
        matches = sorted(frozenset.intersection(*found)) if found else range(SIZE)
        return self.page(matches, request.query, product)


def filters_in(request):
    return {name: value for name, value in request.query.items() if value and name not in ("limit", "offset")}


def run_inventory(bench, server, match):
    target = bench.seller("mef116", wrap=server.inventory)
    target["standards"]["mef116"]["match"] = [match]
    return bench.run(target | {"headers": {"X-Api-Key": "key-0123456789"}}, fuzz=2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("habits", "match"),
    [
        ({}, {"status": "suspended"}),
        ({}, {"externalId": "x-7"}),
        ({"counts": False}, {"status": "suspended"}),
        ({"refuses_above": 100}, {"status": "suspended"}),
        ({"refuses_above": 5000, "counts": False}, {"productSpecificationId": "type-3"}),
        ({"cuts_at": 100}, {"status": "suspended"}),
    ],
    ids=str,
)
def test_an_inventory_of_50000_is_conformant(bench, habits, match):
    server = Server(**habits)
    outcome = run_inventory(bench, server, match)
    assert outcome.report["verdict"] == "conformant", outcome.text
    assert "limit" in bench.requests[0].query
    assert max(server.sizes) <= LARGE_LIMIT
    assert len(bench.requests) <= 400
    is_bound_shown = habits.get("refuses_above") == 100 or "cuts_at" in habits
    assert outcome.rows()["O1"]["status"] == ("pass" if is_bound_shown else "untested")


@pytest.mark.slow
def test_a_huge_answer_that_could_not_be_foreseen_is_asked_for_once(bench):
    server = Server(most_by_limit=100)
    outcome = run_inventory(bench, server, {"status": "suspended"})
    assert outcome.report["verdict"] == "conformant", outcome.text
    assert [size for size in server.sizes if size > 100] == [SIZE]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("habits", "row"), [({"needs_a_filter": True}, "R11"), ({"cuts_at": 100, "counts": False}, "R15")], ids=str
)
def test_a_fault_in_an_inventory_of_50000_fails_its_row_alone(bench, habits, row):
    assert run_inventory(bench, Server(**habits), {"status": "suspended"}).with_status("fail") == {row}


@pytest.mark.slow
@pytest.mark.parametrize("habits", [{}, {"counts": False}, {"refuses_above": 100}], ids=str)
@pytest.mark.parametrize("standard_id", ["mef87", "mef115"])
def test_a_list_of_50000_older_requests_is_conformant(bench, standard_id, habits):
    server = Server(**habits)

    async def with_a_history(request, inner):
        """After the run's own entries come those of years past, which differ only in their ids."""
        response = await inner(request)
        if request.method != "GET" or response.status != 200 or not isinstance(response.json, list):
            return response
        own_entries = await all_pages(request, inner)
        old = OLD[standard_id]
        fits = all(fits_filter(old, name, value) for name, value in filters_in(request).items())
        matches = [*own_entries, *(range(SIZE) if fits else ())]
        return server.page(
            matches, request.query, lambda match: old | {"id": f"old-{match}"} if isinstance(match, int) else match
        )

    outcome = bench.run(bench.seller(standard_id, wrap=with_a_history), fuzz=2)
    assert outcome.report["verdict"] == "conformant", outcome.text
    assert 0 < max(server.sizes) <= LARGE_LIMIT


def fits_filter(entry, name, value):
    attribute, _, bound = name.partition(".")
    if bound and attribute in entry:
        is_within = operator.gt if bound == "gt" else operator.lt
        return is_within(datetime.fromisoformat(entry[attribute]), datetime.fromisoformat(value))
    return entry.get(name) == value


async def all_pages(request, inner):
    entries = []
    while True:
        query = filters_in(request) | {"offset": len(entries)}
        url = request.parts._replace(query=urlencode(query)).geturl()
        page = (await inner(replace(request, url=url))).json
        if not page:
            return entries
        entries += page


def test_a_short_list_is_still_asked_for_without_a_limit():
    queries = checked(faultless, **WHOLE_STOCK).queries
    assert "limit" in queries[0]
    assert {} in queries and {"author": "A1"} in queries


def test_large_entries_are_asked_for_in_smaller_pages():
    books = [BOOKS[number % 6] | {"id": f"b{number}", "text": "x" * 10_000} for number in range(3000)]
    sizes = []

    def never_cuts(query):
        entries, total = faultless({"limit": len(books)} | query, books)
        sizes.append(len(entries))
        return entries, total

    library = Library(never_cuts)
    check_list(library.listing(**WHOLE_STOCK, cut_rows=["L2"]))
    assert library.failures == []
    assert max(sizes) < 300

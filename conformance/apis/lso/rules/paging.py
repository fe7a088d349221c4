"""The rules on one page of a list, and on the headers that count it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self
from urllib.parse import urlencode

from conformance.aliases import keep
from conformance.jsondata import objects_in
from conformance.probing.lists.answers import is_throttled, repeated_ids, total_of
from conformance.probing.lists.filters import Exact, ListFilter, misfit
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.registry import shared_rule
from conformance.rules.shared import Located
from conformance.text import whole_number
from conformance.traffic.exchange import Intent, Response

_SAME_LIST_SECONDS = 60
"""Two recorded pages that are closer in time than this are taken to be of one list."""
_END_OF_A_LIST = "end of a list"


@dataclass
class Listed(View):
    """A successful answer to the API's list operation: one page, with its entries."""

    response: Response
    entries: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == call.standard.query_operation and call.answer and isinstance(call.result, list):
            return cls(call, call.answer, objects_in(call.result))
        return None

    @property
    def is_throttled(self) -> bool:
        return is_throttled(self.response)

    @property
    def total(self) -> int | None:
        return total_of(self.response)

    @property
    def limit(self) -> int | None:
        """The `limit` that was asked for. None for 0, which some servers read as no limit, and no guide says."""
        return whole_number(self.call.request.query.get("limit")) or None

    @property
    def size(self) -> int:
        return len(self.call.result)

    @property
    def reached(self) -> int:
        """How many entries there are up to the end of this page."""
        offset = whole_number(self.call.request.query.get("offset")) or 0
        return offset + self.size

    @property
    def is_full(self) -> bool:
        return self.limit is not None and self.size >= self.limit

    @property
    def says_more(self) -> bool:
        """Whether a header says that more entries follow these."""
        return bool(self.entries) and (self.is_throttled or (self.total or 0) > self.reached)


@shared_rule(proves=False)
def count_headers(listed: Listed) -> Findings:
    result_count = whole_number(listed.response.header("X-Result-Count"))
    if result_count not in (None, listed.size):
        yield Finding("X-Result-Count", listed.size, result_count, "The header miscounts the list.", "header")
    total = listed.total
    if total is not None and listed.size and total < listed.reached:
        message = "The total is less than was listed."
        yield Finding("X-Total-Count", f"at least {listed.reached}", total, message, "header")
    query = listed.call.request.query
    asks_for_the_start = query.get("offset", "0") == "0" and query.get("limit") != "0"
    if total and not listed.size and asks_for_the_start and not listed.is_throttled:
        message = "The total counts matches, and the list from its start is empty."
        yield Finding("X-Total-Count", 0, total, message, "header")


@shared_rule(proves=False)
def total_without_paging(listed: Listed) -> Findings:
    """For a list that has no `offset`. It is complete unless it says that it is throttled, so its total is its size."""
    total = listed.total
    if total is not None and total > listed.size and not listed.is_throttled:
        yield Finding("X-Total-Count", listed.size, total, "The total is more than a complete list holds.", "header")


@shared_rule(proves=False)
def well_formed_page(listed: Listed) -> Findings:
    if listed.limit and listed.size > listed.limit:
        message = "The page is longer than `limit`."
        yield Finding("", f"at most {listed.limit} entries", f"{listed.size} entries", message)
    yield from repeated_ids(listed.entries)
    # Only in a recording: a run goes on to find out which of the two headers is false.
    if listed.call.exchange.intent is Intent.RECORDED and listed.is_throttled and listed.total == listed.reached:
        message = "The header promises more entries than X-Total-Count has."
        yield Finding("X-Pagination-Throttled", "absent, or false", "true", message, "header")


@shared_rule(proves=lambda listed: listed.says_more)
def cut_pages(listed: Listed) -> Findings:
    """Finds a page that was cut in silence, in a recording. A run can ask again, and does so in a scenario."""
    call = listed.call
    if call.exchange.intent is not Intent.RECORDED or not listed.entries:
        return
    filters = {name: value for name, value in call.request.query.items() if name not in ("limit", "offset")}
    list_key = urlencode(sorted(filters.items()), errors="backslashreplace")
    end, seen_at = call.memory.recall(_END_OF_A_LIST, list_key) or (None, 0)
    # One more entry may just be a new one.
    if end and listed.reached > end + 1 and call.exchange.started - seen_at < _SAME_LIST_SECONDS:
        message = "An earlier page of this list was cut short, and no header said that more follows."
        yield Finding("", f"no more than {end} entries in all", f"{listed.reached} or more", message)
    if not (listed.is_full or listed.says_more):
        call.memory.remember(_END_OF_A_LIST, list_key, [listed.reached, call.exchange.started])


def misfits(listed: Listed, filters: Sequence[ListFilter]) -> Iterator[Finding]:
    """For a rule: the entries that plainly do not fit the request's filters."""
    query = listed.call.request.query
    for list_filter in filters:
        if list_filter.name in query and _can_be_judged(list_filter, listed.call):
            value = query[list_filter.name]
            for pointer, entry in listed.entries:
                if list_filter.fits(entry, value) is False:
                    yield misfit(list_filter, value, pointer, entry[list_filter.attribute])


def _can_be_judged(list_filter: ListFilter, call: Call) -> bool:
    if not isinstance(list_filter, Exact):
        return True
    # An entry may show only part of a list, which is another fault. A run retrieves the entry to tell.
    if list_filter.reads_a_list and call.exchange.intent is not Intent.RECORDED:
        return False
    # How generated text matches is the Seller's choice.
    return bool(list_filter.choices) or not call.generated


keep(__name__)

"""Lists, and the headers that count them."""

import re
from dataclasses import dataclass
from typing import Self

from conformance.jsondata import objects_in
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.registry import shared_rule
from conformance.rules.shared import Located
from conformance.text import whole_number
from conformance.traffic.exchange import Intent, Response

_TOO_LONG = re.compile(rb"(?i)tooManyRecords|too (many|long|large|big)|exceed")
_MOMENT = 60
"""Seconds within which two recorded pages are taken to be of one list."""


def is_too_long(response: Response | None) -> bool:
    """The guides name no code for it, so the reason may say it too."""
    return bool(response and response.status == 422 and _TOO_LONG.search(response.body or b""))


@dataclass
class Listed(View):
    response: Response
    entries: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == call.standard.query_operation and call.answer and isinstance(call.result, list):
            return cls(call, call.answer, objects_in(call.result))
        return None

    @property
    def is_throttled(self) -> bool:
        return (self.response.header("X-Pagination-Throttled") or "").strip().lower() == "true"

    @property
    def total(self) -> int | None:
        return whole_number(self.response.header("X-Total-Count"))

    @property
    def limit(self) -> int | None:
        """Some servers read a limit of 0 as no limit, and no guide says."""
        return whole_number(self.call.request.query.get("limit")) or None

    @property
    def reached(self) -> int:
        """How many entries there are up to the end of this page."""
        return (whole_number(self.call.request.query.get("offset")) or 0) + len(self.call.result)

    @property
    def is_full(self) -> bool:
        return self.limit is not None and len(self.call.result) >= self.limit

    @property
    def says_more(self) -> bool:
        return bool(self.entries) and (self.is_throttled or (self.total or 0) > self.reached)


@shared_rule(proves=False)
def count_headers(listed: Listed) -> Findings:
    size = len(listed.call.result)
    result_count, total = (whole_number(listed.response.header(name)) for name in ("X-Result-Count", "X-Total-Count"))
    if result_count not in (None, size):
        yield Finding("X-Result-Count", size, result_count, "The header miscounts the list.", "header")
    reached = size and size + (whole_number(listed.call.request.query.get("offset")) or 0)
    if total is not None and total < reached:
        yield Finding("X-Total-Count", f"at least {reached}", total, "The total is less than was listed.", "header")
    query = listed.call.request.query
    if total and not size and query.get("offset", "0") == "0" and query.get("limit") != "0" and not listed.is_throttled:
        yield Finding(
            "X-Total-Count", 0, total, "The total counts matches, and the list from its start is empty.", "header"
        )


@shared_rule(proves=False)
def total_without_paging(listed: Listed) -> Findings:
    """For a list that has no `offset`: what it does not show, and does not call throttled, cannot be had."""
    total, size = whole_number(listed.response.header("X-Total-Count")), len(listed.call.result)
    if total is not None and total > size and not listed.is_throttled:
        yield Finding("X-Total-Count", size, total, "The total is more than a complete list holds.", "header")


@shared_rule(proves=False)
def well_formed_page(listed: Listed) -> Findings:
    size = len(listed.call.result)
    if listed.limit and size > listed.limit:
        yield Finding("", f"at most {listed.limit} entries", f"{size} entries", "The page is longer than `limit`.")
    seen = set()
    for pointer, entry in listed.entries:
        if entry.get("id") and isinstance(entry["id"], str):
            if entry["id"] in seen:
                yield Finding(f"{pointer}/id", "each entry once", entry["id"], "A list has one id twice.")
            seen.add(entry["id"])
    # A run goes on to find out which of the two is false.
    if listed.call.exchange.intent is Intent.RECORDED and listed.is_throttled and listed.total == listed.reached:
        message = "The header promises more entries than X-Total-Count has."
        yield Finding("X-Pagination-Throttled", "absent, or false", "true", message, "header")


@shared_rule(proves=lambda listed: listed.says_more)
def cut_pages(listed: Listed) -> Findings:
    """A run can ask again, and does so in a scenario. In a recording, one more entry may just be a new one."""
    call = listed.call
    if call.exchange.intent is not Intent.RECORDED or not listed.entries:
        return
    query = repr(sorted(pair for pair in call.request.query.items() if pair[0] not in ("limit", "offset")))
    end, seen_at = call.memory.recall("end of a list", query) or (None, 0)
    if end and listed.reached > end + 1 and call.exchange.started - seen_at < _MOMENT:
        message = "An earlier page of this list was cut short, and no header said that more follows."
        yield Finding("", f"no more than {end} entries in all", f"{listed.reached} or more", message)
    if not (listed.is_full or listed.says_more):
        call.memory.remember("end of a list", query, [listed.reached, call.exchange.started])

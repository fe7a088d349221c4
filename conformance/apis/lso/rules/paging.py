"""Lists, and the headers that count them."""

from dataclasses import dataclass
from typing import Self

from conformance.jsondata import objects_in
from conformance.rules.call import Call, View
from conformance.rules.finding import Finding, Findings
from conformance.rules.registry import shared_rule
from conformance.rules.shared import Located
from conformance.text import whole_number
from conformance.traffic.exchange import Response


@dataclass
class Listed(View):
    response: Response
    entries: Located

    @classmethod
    def of(cls, call: Call) -> Self | None:
        if call.operation == call.standard.case_operation and call.answer and isinstance(call.result, list):
            return cls(call, call.answer, objects_in(call.result))
        return None

    @property
    def is_throttled(self) -> bool:
        return (self.response.header("X-Pagination-Throttled") or "").strip().lower() == "true"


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

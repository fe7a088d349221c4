"""What one answer to a list request says about itself. Rules use this too, so it touches no network."""

import re
from collections.abc import Iterable, Iterator
from typing import Protocol

from conformance.jsondata import JsonObject
from conformance.rules.finding import Finding
from conformance.text import whole_number
from conformance.traffic.exchange import Response

_TOO_LONG = re.compile(rb"(?i)tooManyRecords|too (many|long|large|big)|exceed")


class _HasHeaders(Protocol):
    """A `Response`, or a client's `Answer`."""

    def header(self, name: str) -> str | None: ...


def total_of(page: _HasHeaders) -> int | None:
    """How many entries the whole list has, if the Seller says so."""
    return whole_number(page.header("X-Total-Count"))


def is_throttled(page: _HasHeaders) -> bool:
    """Whether the Seller says that it held entries back."""
    return (page.header("X-Pagination-Throttled") or "").strip().lower() == "true"


def is_too_long(response: Response | None) -> bool:
    """Whether a list was refused for its length. Not every guide names a code for that, so the reason counts too."""
    if response is None or response.status != 422:
        return False
    return _TOO_LONG.search(response.body or b"") is not None


def repeated_ids(entries: Iterable[tuple[str, JsonObject]]) -> Iterator[Finding]:
    """A finding for each entry, given with its pointer, whose id an earlier entry has."""
    seen = set()
    for pointer, entry in entries:
        entry_id = entry.get("id")
        if entry_id and isinstance(entry_id, str | int):
            if entry_id in seen:
                yield Finding(f"{pointer}/id", "each entry once", entry_id, "A list has one id twice.")
            seen.add(entry_id)

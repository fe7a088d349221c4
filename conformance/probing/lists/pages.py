"""One page of a list: what was asked for, and what came."""

import json
from typing import NamedTuple

from propcache.api import cached_property

from conformance.aliases import keep
from conformance.clients.answer import Answer
from conformance.jsondata import JsonObject, content_of
from conformance.probing.lists.answers import is_throttled, is_too_long, total_of
from conformance.probing.lists.filters import Query


class Wanted(NamedTuple):
    """A page to ask for. A `limit` or an `offset` of None is not sent."""

    filters: Query
    limit: int | None = None
    offset: int | None = None

    @property
    def is_paged(self) -> bool:
        return bool(self.limit or self.offset)


class Extent(NamedTuple):
    """The length of a list, as far as it is known."""

    size: int
    is_exact: bool
    """Otherwise the list has at least that many entries."""


def key_of(entry: JsonObject) -> str:
    """What tells an entry from others: its id, or else its content."""
    return str(entry.get("id") or content_of(entry))


def query_key(query: Query) -> str:
    """A query as a key for a dict. The order counts, since a faulty Seller may overlook the last filter."""
    return json.dumps(query)


class Page:
    """The answer to a request for a page. It may be a refusal, which has no entries."""

    def __init__(self, wanted: Wanted, answer: Answer, *, has_stable_ids: bool = True) -> None:
        self.wanted = wanted
        self.answer = answer
        self.filters = wanted.filters
        self._has_stable_ids = has_stable_ids

        self.is_list = answer.succeeded and isinstance(answer.json, list)
        # The right code under a wrong status is for the rules to report.
        self.is_too_long = is_too_long(answer.exchange.response) or (
            not answer.succeeded and "tooManyRecords" in answer.error_codes
        )
        self.is_refused = not (answer.succeeded or self.is_too_long)

        self.entries = answer.entries
        self.ids = {key_of(entry) for entry in self.entries}
        self.size = len(answer.json) if self.is_list else 0
        self.start = wanted.offset or 0
        self.reached = self.start + self.size
        """How many entries the list has up to the end of this page."""

        self.total = total_of(answer) if self.is_list else None
        self.is_throttled = self.is_list and is_throttled(answer)
        self.says_more = self.is_throttled or (self.is_list and (self.total or 0) > self.reached)
        self.is_full = wanted.limit is not None and self.size >= wanted.limit

    def has(self, entry: JsonObject) -> bool:
        """Whether the entry is on this page: by its id or, where ids may be minted anew, by its content."""
        if key_of(entry) in self.ids:
            return True
        return not self._has_stable_ids and content_of(entry) in self._contents

    @cached_property
    def fingerprint(self) -> object:
        """A value that is equal for two answers from a list that stood still, in whatever order the entries come."""
        if self._has_stable_ids:
            entries = [json.dumps(entry, sort_keys=True) for entry in self.entries]
        else:
            entries = [content_of(entry) for entry in self.entries]
        return self.answer.status, self.total, sorted(entries)

    @cached_property
    def _contents(self) -> set[str]:
        return {content_of(entry) for entry in self.entries}


keep(__name__)

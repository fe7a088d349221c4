"""Reading a recording's entries in order of time.

Most recordings are in order already, and are streamed as they are. Any other is sorted on disk, so that memory does
not grow with the file.
"""

import marshal
import math
import re
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from conformance.jsondata import Json
from conformance.traffic.exchange import Exchange
from conformance.traffic.har_files import HarFiles, har_files
from conformance.traffic.har_reader import exchange_from
from conformance.traffic.har_sharing import entries_within_the_limit
from conformance.traffic.har_stream import text_of

_STARTED = re.compile(r'"startedDateTime"\s{0,64}:\s{0,64}"([^"]{0,64})"')
_LONGEST_MATCH = 256
"""No match of `_STARTED` is longer."""
_CHUNK = 256 * 1024


class Entry(NamedTuple):
    """One entry of a recording, as parsed JSON."""

    number: int
    """Its place in the file, from 1."""
    raw: Json
    files: HarFiles

    def exchange(self) -> Exchange:
        return exchange_from(self.raw, self.files)


def entries_by_time(path: Path) -> Iterator[Entry]:
    with har_files(path) as files:
        numbered: Iterator[tuple[int, Json]] = enumerate(entries_within_the_limit(files), 1)
        if not files.can_be_read_twice or not _is_in_order(files):
            numbered = _sorted_on_disk(numbered)
        for number, raw in numbered:
            yield Entry(number, raw, files)


def _timestamp(written: Json) -> float | None:
    """A `startedDateTime` in seconds, or None when it is unreadable. Without a zone it is in UTC."""
    if not isinstance(written, str):
        return None
    try:
        moment = datetime.fromisoformat(written.strip().upper())
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=UTC)
        return moment.timestamp()
    except (ValueError, OverflowError):
        return None


def _is_in_order(files: HarFiles) -> bool:
    """Whether the times in the file never go back.

    It searches the text, which is far cheaper than parsing it. That also finds the times of a browser's pages, which
    can at worst cause a needless sort.
    """
    latest = -math.inf
    carried_over = ""
    with text_of(files) as file:
        while chunk := file.read(_CHUNK):
            text = carried_over + chunk
            end_of_last_match = 0
            for match in _STARTED.finditer(text):
                end_of_last_match = match.end()
                # Some recorders escape the plus sign of a time zone.
                started = _timestamp(match[1].replace("\\u002B", "+").replace("\\u002b", "+"))
                if started is None:
                    continue
                if started < latest:
                    return False
                latest = started
            # The chunk may end in the middle of a match.
            carried_over = text[max(end_of_last_match, len(text) - _LONGEST_MATCH) :]
    return True


def _sorted_on_disk(numbered: Iterator[tuple[int, Json]]) -> Iterator[tuple[int, Json]]:
    """Write the entries to a temporary file and their times to a temporary database, and read them back in order."""
    with closing(sqlite3.connect("")) as index, tempfile.TemporaryFile() as spool:
        index.execute("pragma journal_mode = off")
        index.execute("create table entries (number integer primary key, started real, place integer, size integer)")
        previous = -math.inf
        time_rises = False
        time_falls = False
        for number, raw in numbered:
            started = _timestamp(raw.get("startedDateTime")) if isinstance(raw, dict) else None
            if started is None:
                started = previous  # An entry without a time stays with the one before it.
            if started < previous:
                time_falls = True
            elif started > previous and previous != -math.inf:
                time_rises = True
            entry = marshal.dumps(raw)
            index.execute("insert into entries values (?, ?, ?, ?)", (number, started, spool.tell(), len(entry)))
            spool.write(entry)
            previous = started

        # In a file that runs newest first, so do the entries that have the same time.
        is_newest_first = time_falls and not time_rises
        order = "started, number desc" if is_newest_first else "started, number"
        for number, place, size in index.execute(f"select number, place, size from entries order by {order}"):
            spool.seek(place)
            yield number, marshal.loads(spool.read(size))

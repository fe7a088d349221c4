"""A recording's entries in order of time. Only one that is out of order is sorted, and that on disk."""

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
from conformance.traffic.har_stream import entries_in, text_of

_STARTED = re.compile(r'"startedDateTime"\s{0,64}:\s{0,64}"([^"]{0,64})"')
_LONGEST_MATCH = 256
_CHUNK = 256 * 1024


class Entry(NamedTuple):
    number: int
    """Its place in the file, from 1."""
    raw: Json
    files: HarFiles

    def exchange(self) -> Exchange:
        return exchange_from(self.raw, self.files)


def entries_by_time(path: Path) -> Iterator[Entry]:
    with har_files(path) as files:
        numbered = enumerate(entries_in(files), 1)
        for number, raw in numbered if files.can_be_read_twice and _is_in_order(files) else _sorted(numbered):
            yield Entry(number, raw, files)


def _instant(written: Json) -> float | None:
    try:
        moment = datetime.fromisoformat(written.strip().upper())
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (AttributeError, ValueError, OverflowError):
        return None


def _is_in_order(files: HarFiles) -> bool:
    """A search of the text, far cheaper than parsing it. A page's time can at worst cause a needless sort."""
    latest, rest = -math.inf, ""
    with text_of(files) as file:
        while more := file.read(_CHUNK):
            text, end = rest + more, 0
            for match in _STARTED.finditer(text):
                end = match.end()
                if (instant := _instant(match[1].replace("\\u002B", "+").replace("\\u002b", "+"))) is not None:
                    if instant < latest:
                        return False
                    latest = instant
            rest = text[max(end, len(text) - _LONGEST_MATCH) :]
    return True


def _sorted(numbered: Iterator[tuple[int, Json]]) -> Iterator[tuple[int, Json]]:
    with closing(sqlite3.connect("")) as index, tempfile.TemporaryFile() as spool:
        index.execute("pragma journal_mode = off")
        index.execute("create table entries (number integer primary key, started real, place integer, size integer)")
        previous, rises, falls = -math.inf, False, False
        for number, raw in numbered:
            instant = _instant(raw.get("startedDateTime")) if isinstance(raw, dict) else None
            # An entry without a time stays with the one before it.
            started = previous if instant is None else instant
            rises, falls = rises or started > previous > -math.inf, falls or started < previous
            entry = marshal.dumps(raw)
            index.execute("insert into entries values (?, ?, ?, ?)", (number, started, spool.tell(), len(entry)))
            spool.write(entry)
            previous = started
        # In a file that runs newest first, so do the entries of one instant.
        order = "started, number desc" if falls and not rises else "started, number"
        for number, place, size in index.execute(f"select number, place, size from entries order by {order}"):
            spool.seek(place)
            yield number, marshal.loads(spool.read(size))

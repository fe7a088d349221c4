"""What rules remember between exchanges."""

import hashlib
import json
import sqlite3
from functools import lru_cache

from conformance.jsondata import Json

_MAX_HELD = 8 * 1024 * 1024
"""The bytes that are held in memory before they are moved to the file."""
_ENTRY_OVERHEAD = 200
"""Roughly, the bytes that Python needs for an entry beside its text."""
_MAX_CACHED_TEXT = 64 * 1024
_DATABASE_CACHE_KILOBYTES = 32_000

_parse_cached = lru_cache(maxsize=128)(json.loads)
# A large quote is read again for each event about one of its items.
_parse_large_cached = lru_cache(maxsize=4)(json.loads)


class Memory:
    """JSON values, each under a topic and a name.

    They move to a temporary SQLite file as they add up, so that a long recording needs no more memory than a short one.
    """

    def __init__(self) -> None:
        self.flags: set[str] = set()
        """Facts that need no value, such as that the API has answered."""
        self._held: dict[tuple[str, str], str] = {}
        self._held_size = 0
        self._database: sqlite3.Connection | None = None

    def close(self) -> None:
        if self._database:
            self._database.close()

    def recall(self, topic: str, name: str) -> Json:
        """A copy of what was last remembered, or None."""
        return json.loads(self._text(topic, name))

    def peek(self, topic: str, name: str) -> Json:
        """As `recall`, and quicker for what is often asked. The value is shared, so the caller must not change it."""
        text = self._text(topic, name)
        return _parse_cached(text) if len(text) < _MAX_CACHED_TEXT else _parse_large_cached(text)

    def remember(self, topic: str, name: str, value: Json = True) -> None:
        text = json.dumps(value)
        earlier_text = self._held.get((topic, name))
        self._held[topic, name] = text
        if earlier_text is None:
            self._held_size += len(name) + len(text) + _ENTRY_OVERHEAD
        else:
            self._held_size += len(text) - len(earlier_text)
        if self._held_size > _MAX_HELD:
            self._move_to_file()

    def _text(self, topic: str, name: str) -> str:
        if (topic, name) in self._held or self._database is None:
            return self._held.get((topic, name), "null")
        row = self._database.execute("select value from memory where key = ?", (_key(topic, name),)).fetchone()
        return str(row[0]) if row else "null"

    def _move_to_file(self) -> None:
        if self._database is None:
            self._database = _temporary_database()
        rows = sorted((_key(topic, name), text) for (topic, name), text in self._held.items())
        self._database.executemany("replace into memory values (?, ?)", rows)
        self._held = {}
        self._held_size = 0


def _temporary_database() -> sqlite3.Connection:
    # With no name, SQLite makes a file that it deletes on closing.
    database = sqlite3.connect("", check_same_thread=False)
    database.execute("pragma journal_mode = off")
    database.execute(f"pragma cache_size = -{_DATABASE_CACHE_KILOBYTES}")
    database.execute("create table memory (key blob primary key, value text)")
    return database


def _key(topic: str, name: str) -> bytes:
    return hashlib.blake2b(f"{topic}\0{name}".encode("utf-8", "replace"), digest_size=16).digest()

"""What rules remember between exchanges. It spills to a temporary file, so a long recording needs no more memory."""

import hashlib
import json
import sqlite3
from functools import lru_cache

from conformance.jsondata import Json

_MAX_HELD = 8 * 1024 * 1024
_OVERHEAD = 200
"""Roughly, the bytes that Python needs for an entry beside its text."""
_MAX_PARSED = 64 * 1024
_parsed = lru_cache(maxsize=128)(json.loads)


class Memory:
    def __init__(self) -> None:
        self.flags: set[str] = set()
        self._held: dict[tuple[str, str], str] = {}
        self._held_size = 0
        self._database: sqlite3.Connection | None = None

    def close(self) -> None:
        if self._database:
            self._database.close()

    def recall(self, topic: str, name: str) -> Json:
        return json.loads(self._text(topic, name))

    def peek(self, topic: str, name: str) -> Json:
        """Quicker for what is often asked. The caller must not change it."""
        text = self._text(topic, name)
        return _parsed(text) if len(text) < _MAX_PARSED else json.loads(text)

    def _text(self, topic: str, name: str) -> str:
        if (topic, name) in self._held or self._database is None:
            return self._held.get((topic, name), "null")
        row = self._database.execute("select value from memory where key = ?", (_key(topic, name),)).fetchone()
        return str(row[0]) if row else "null"

    def remember(self, topic: str, name: str, value: Json = True) -> None:
        text, earlier = json.dumps(value), self._held.get((topic, name))
        self._held[topic, name] = text
        self._held_size += len(text) - len(earlier) if earlier else len(name) + len(text) + _OVERHEAD
        if self._held_size > _MAX_HELD:
            self._spill()

    def _spill(self) -> None:
        if self._database is None:
            self._database = sqlite3.connect("", check_same_thread=False)
            self._database.execute("pragma journal_mode = off")
            self._database.execute("pragma cache_size = -32000")  # Kilobytes.
            self._database.execute("create table memory (key blob primary key, value text)")
        rows = sorted((_key(*key), text) for key, text in self._held.items())
        self._database.executemany("replace into memory values (?, ?)", rows)
        self._held, self._held_size = {}, 0


def _key(topic: str, name: str) -> bytes:
    return hashlib.blake2b(f"{topic}\0{name}".encode("utf-8", "replace"), digest_size=16).digest()

"""What rules remember between exchanges. It spills to a temporary file, so a long recording needs no more memory."""

import hashlib
import json
import sqlite3

from conformance.jsondata import Json


class Memory:
    def __init__(self) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.execute("pragma journal_mode = off")
        self._database.execute("create table memory (key blob primary key, value text)")
        self.flags: set[str] = set()

    def close(self) -> None:
        self._database.close()

    def recall(self, topic: str, name: str) -> Json:
        row = self._database.execute("select value from memory where key = ?", (_key(topic, name),)).fetchone()
        return row and json.loads(row[0])

    def remember(self, topic: str, name: str, value: Json = True) -> None:
        self._database.execute("replace into memory values (?, ?)", (_key(topic, name), json.dumps(value)))


def _key(topic: str, name: str) -> bytes:
    return hashlib.blake2b(f"{topic}\0{name}".encode("utf-8", "replace"), digest_size=16).digest()

"""The entries of a HAR file, one at a time, so that memory does not grow with the file.

The standard decoder does the parsing. ijson refuses the lone surrogates that browsers write for binary bodies.
"""

import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO, cast

from conformance.errors import InputError
from conformance.files import MEGABYTE, encoding_of
from conformance.jsondata import Json
from conformance.traffic.har_files import HarFiles, har_files

MAX_ENTRY = 32 * MEGABYTE
MAX_VALUES_IN_ENTRY = 1_000_000
_CHUNK = 256 * 1024
_SPACE = re.compile(r"\s*")
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+("|\\?$)', re.DOTALL)
_AFTER_A_TOKEN = re.compile(r"[,\]}]")
_DECODER = json.JSONDecoder(strict=False)
_CUT_OFF = "ends too early: the recording is truncated. Export it again"


def har_entries(path: Path) -> Iterator[Json]:
    with har_files(path) as files:
        yield from entries_in(files)


def entries_in(files: HarFiles) -> Iterator[Json]:
    with text_of(files) as file:
        yield from _Scanner(file, files.path).entries()


@contextmanager
def text_of(files: HarFiles) -> Iterator[TextIO]:
    with files.open() as opened:
        raw = cast(io.BufferedReader, opened)  # A member of a zip can peek too.
        yield io.TextIOWrapper(raw, _encoding(raw.peek(4)[:4], files.path), "replace", "")


def _encoding(start: bytes, path: Path) -> str:
    if start.startswith((b"\x1f\x8b", b"PK")):
        raise InputError(f"{path}: is compressed. Unpack it first.")
    return encoding_of(start)


class _Scanner:
    def __init__(self, file: TextIO, path: Path) -> None:
        self._file = file
        self._path = path
        self._text = ""
        self._at = 0
        self._lines_dropped = 0

    def entries(self) -> Iterator[Json]:
        if not self._fill() or self._peek() != "{":
            raise self._error("is not a HAR file: it must be a JSON object with log.entries")
        found = False
        for outer in self._keys():
            if outer != "log" or self._peek() != "{":
                self._value()
                continue
            for inner in self._keys():
                if inner == "entries" and self._peek() == "[":
                    found = True
                    yield from (self._value() for _ in self._members("]"))
                else:
                    self._value()
        if not found:
            raise self._error("is not a HAR file: it has no log.entries list")
        if (self._text[self._at :] + self._file.read(_CHUNK)).strip():
            raise self._error("has more text after the end of the recording. Keep one recording in a file")

    def _members(self, closing: str) -> Iterator[None]:
        self._at += 1
        if self._peek() != closing:
            yield
            while self._peek() == ",":
                self._at += 1
                yield
        self._expect(closing)

    def _keys(self) -> Iterator[Json]:
        for _ in self._members("}"):
            key = self._value()
            self._expect(":")
            yield key

    def _expect(self, char: str) -> None:
        if self._peek() != char:
            raise self._error(f"is not valid JSON: expected '{char}'")
        self._at += 1

    def _peek(self) -> str:
        while True:
            space = _SPACE.match(self._text, self._at)
            self._at = space.end() if space else self._at
            if self._at < len(self._text):
                return self._text[self._at]
            if not self._fill():
                raise self._error(_CUT_OFF)

    def _value(self) -> Json:
        self._peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except RecursionError:
                raise self._error("is nested too deeply to be a HAR file") from None
            except json.JSONDecodeError as error:
                # A token that the chunk cut in two is the last thing in it.
                if not error.msg.startswith("Unterminated") and _AFTER_A_TOKEN.search(self._text, error.pos):
                    self._at = error.pos
                    raise self._error(f"is not valid JSON: {error.msg}") from None
                if not self._fill():
                    raise self._error(_CUT_OFF) from None
                continue
            except ValueError:
                raise self._error("holds a number too long to read") from None
            # A number may go on in the next chunk.
            if not isinstance(value, int | float) or end < len(self._text) - 3 or not self._fill():
                self._at = end
                return value

    def _fill(self) -> bool:
        pending = len(self._text) - self._at
        if pending >= MAX_ENTRY:
            raise self._error(f"has an entry larger than the limit of {MAX_ENTRY // MEGABYTE} MB")
        more = self._file.read(min(max(_CHUNK, pending), MAX_ENTRY - pending))
        if more:
            self._lines_dropped += self._text.count("\n", 0, self._at)
            self._text, self._at = self._text[self._at :] + more, 0
        if pending > MEGABYTE and _STRING.sub("", self._text).count(",") > MAX_VALUES_IN_ENTRY:
            raise self._error(f"has an entry with more than the limit of {MAX_VALUES_IN_ENTRY} values")
        return bool(more)

    def _error(self, message: str) -> InputError:
        line = self._lines_dropped + self._text.count("\n", 0, self._at) + 1
        return InputError(f"{self._path}, line {line}: the file {message}.")

"""Reading the entries of a HAR file one at a time, so that memory does not grow with the file.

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
_LONGEST_NUMBER_TAIL = 3
"""A number that a chunk cuts off may leave a few characters that are not yet part of it, such as "e+"."""
_GZIP_AND_ZIP_SIGNATURES = (b"\x1f\x8b", b"PK")
_SPACE = re.compile(r"\s*")
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+("|\\?$)', re.DOTALL)
_AFTER_A_TOKEN = re.compile(r"[,\]}]")
_DECODER = json.JSONDecoder(strict=False)
_CUT_OFF = "ends too early: the recording is truncated. Export it again"


def har_entries(path: Path) -> Iterator[Json]:
    """The entries of the recording at `path`, in the order of the file."""
    with har_files(path) as files:
        yield from entries_in(files)


def entries_in(files: HarFiles) -> Iterator[Json]:
    with text_of(files) as file:
        yield from _Scanner(file, files.path).entries()


@contextmanager
def text_of(files: HarFiles) -> Iterator[TextIO]:
    """Open the HAR file as text, in the encoding that its first bytes show."""
    with files.open() as opened:
        raw = cast(io.BufferedReader, opened)  # A member of a zip can peek too.
        first_bytes = raw.peek(4)[:4]
        if first_bytes.startswith(_GZIP_AND_ZIP_SIGNATURES):
            raise InputError(f"{files.path}: is compressed. Unpack it first.")
        yield io.TextIOWrapper(raw, encoding_of(first_bytes), errors="replace", newline="")


class _Scanner:
    """A reader of the outer JSON of a HAR file. It holds little more text than the one value that it is parsing."""

    def __init__(self, file: TextIO, path: Path) -> None:
        self._file = file
        self._path = path
        self._buffer = ""
        self._position = 0
        """Where the unread text begins in the buffer."""
        self._lines_dropped = 0
        """How many lines of the file came before the buffer."""

    def entries(self) -> Iterator[Json]:
        """Each item of `log.entries`. Every other value is parsed and dropped."""
        if not self._read_more() or self._peek() != "{":
            raise self._error("is not a HAR file: it must be a JSON object with log.entries")
        has_entries = False
        for top_key in self._keys():
            if top_key != "log" or self._peek() != "{":
                self._read_value()
                continue
            for log_key in self._keys():
                if log_key != "entries" or self._peek() != "[":
                    self._read_value()
                    continue
                has_entries = True
                for _ in self._members("]"):
                    yield self._read_value()
        if not has_entries:
            raise self._error("is not a HAR file: it has no log.entries list")
        trailing_text = self._buffer[self._position :] + self._file.read(_CHUNK)
        if trailing_text.strip():
            raise self._error("has more text after the end of the recording. Keep one recording in a file")

    def _members(self, closing_bracket: str) -> Iterator[None]:
        """Step through the list or object that opens here, pausing before each member for the caller to read it."""
        self._position += 1
        if self._peek() != closing_bracket:
            yield
            while self._peek() == ",":
                self._position += 1
                yield
        self._expect(closing_bracket)

    def _keys(self) -> Iterator[Json]:
        """The keys of the object that opens here. The caller must read each key's value before it asks for the next."""
        for _ in self._members("}"):
            key = self._read_value()
            self._expect(":")
            yield key

    def _expect(self, char: str) -> None:
        if self._peek() != char:
            raise self._error(f"is not valid JSON: expected '{char}'")
        self._position += 1

    def _peek(self) -> str:
        """Skip white space, and return the next character without consuming it."""
        while True:
            if space := _SPACE.match(self._buffer, self._position):
                self._position = space.end()
            if self._position < len(self._buffer):
                return self._buffer[self._position]
            if not self._read_more():
                raise self._error(_CUT_OFF)

    def _read_value(self) -> Json:
        """Parse the next value, reading more of the file until the buffer holds all of it."""
        self._peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._buffer, self._position)
            except RecursionError:
                raise self._error("is nested too deeply to be a HAR file") from None
            except json.JSONDecodeError as error:
                if not self._may_be_incomplete(error):
                    self._position = error.pos
                    raise self._error(f"is not valid JSON: {error.msg}") from None
                if not self._read_more():
                    raise self._error(_CUT_OFF) from None
                continue
            except ValueError:
                raise self._error("holds a number too long to read") from None
            may_go_on = isinstance(value, int | float) and end >= len(self._buffer) - _LONGEST_NUMBER_TAIL
            if may_go_on and self._read_more():
                continue
            self._position = end
            return value

    def _may_be_incomplete(self, error: json.JSONDecodeError) -> bool:
        """Whether more text could mend the error. A token that the chunk cut in two is the last thing in it."""
        return error.msg.startswith("Unterminated") or not _AFTER_A_TOKEN.search(self._buffer, error.pos)

    def _read_more(self) -> bool:
        """Drop the text that has been read, and add to the buffer. Returns False at the end of the file."""
        unread = len(self._buffer) - self._position
        if unread >= MAX_ENTRY:
            raise self._error(f"has an entry larger than the limit of {MAX_ENTRY // MEGABYTE} MB")
        # The buffer doubles, so that a large entry is parsed only a few times before it is whole.
        wanted = max(_CHUNK, unread)
        chunk = self._file.read(min(wanted, MAX_ENTRY - unread))
        if chunk:
            self._lines_dropped += self._buffer.count("\n", 0, self._position)
            self._buffer = self._buffer[self._position :] + chunk
            self._position = 0
        if unread > MEGABYTE:
            commas_outside_strings = _STRING.sub("", self._buffer).count(",")
            if commas_outside_strings > MAX_VALUES_IN_ENTRY:
                raise self._error(f"has an entry with more than the limit of {MAX_VALUES_IN_ENTRY} values")
        return bool(chunk)

    def _error(self, message: str) -> InputError:
        line = self._lines_dropped + self._buffer.count("\n", 0, self._position) + 1
        return InputError(f"{self._path}, line {line}: the file {message}.")

"""Reading a journal's file, appending to it, and keeping a second run out of it."""

import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import ValidationError

from conformance import TOOL
from conformance.errors import InputError
from conformance.journal.entries import ENTRY, FORMAT_VERSION, Entry, Run

_SECONDS_TO_GET_THE_LOCK = 3.0
"""A run whose parent was killed takes a moment to end."""


class JournalInUseError(InputError):
    """Another process is working on the run."""


def read_entries(path: Path) -> Iterator[Entry]:
    """The entries in order. A last line without its line feed was torn by a crash, and is left out.

    Raises `InputError` for a file that is damaged, or is from a newer release.
    """
    try:
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n"):
                    return
                if line.strip():
                    yield _parsed(path, number, line)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _parsed(path: Path, number: int, line: bytes) -> Entry:
    try:
        content = json.loads(line)
    except (ValueError, RecursionError):
        raise damaged(path, f"line {number} is not JSON") from None
    version = content.get("formatVersion") if isinstance(content, dict) else None
    if number == 1 and isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: this journal has format version {version}, from a newer release. "
            f"This one reads version {FORMAT_VERSION}. Upgrade {TOOL}."
        )
    try:
        entry = ENTRY.validate_python(content)
    except ValidationError:
        raise damaged(path, f"line {number} is not an entry of a journal") from None
    if isinstance(entry, Run) != (number == 1):
        raise damaged(path, f"line {number} is out of place: the first line, and only that, describes the run")
    return entry


def damaged(path: Path, problem: str) -> InputError:
    return InputError(
        f"{path}: the journal is damaged: {problem}. Restore the file from a copy. Without one, "
        f"close what is marked {path.stem} at the Seller yourself, and delete the file."
    )


@contextmanager
def locked(path: Path, seconds: float = _SECONDS_TO_GET_THE_LOCK) -> Iterator[None]:
    """Hold the journal for this process. The system lets go of it when the process dies."""
    lock = FileLock(path.with_suffix(".lock"), thread_local=False)
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        raise JournalInUseError(
            f"{path}: another process is working on this run. Wait for it to end, or stop it."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be locked: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


def cut_off_torn_line(path: Path) -> None:
    """Make the file end in a whole line, so that the next entry starts on one of its own."""
    try:
        with path.open("r+b") as file:
            file.truncate(sum(len(line) for line in file if line.endswith(b"\n")))
    except OSError as error:
        raise _unwritable(path, error) from None


class Appender:
    """Adds entries to a journal's file. Each is one write of a whole line, so threads and workers can share it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._error: InputError | None = None
        try:
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise _unwritable(path, error) from None

    @property
    def error(self) -> InputError | None:
        """Why an entry could not be written. None is added after it, so that the file stays whole."""
        return self._error

    def append(self, entry: Entry, *, durably: bool = False) -> None:
        """With `durably`, the entry is on the disk when this returns, and survives a loss of power too."""
        content = {"kind": entry.kind} | entry.model_dump(by_alias=True, exclude_defaults=True)
        line = json.dumps(content, separators=(",", ":")).encode() + b"\n"
        with self._lock:
            if self._error or self._file.closed:
                return
            try:
                while line:
                    line = line[self._file.write(line) :]
                if durably:
                    os.fsync(self._file.fileno())
            except OSError as error:
                self._error = _unwritable(self._path, error)

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._file.close()


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {error.strerror}.")

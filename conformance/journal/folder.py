"""The journals under one `--out` folder: finding them, starting one, and taking one up again."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from conformance import __version__
from conformance.errors import InputError
from conformance.files import make_folder
from conformance.journal.entries import FORMAT_VERSION, Ended, Resumed, Run, RunOptions, Write
from conformance.journal.file import Appender, JournalInUseError, cut_off_torn_line, locked, read_entries

FOLDER_NAME = "journal"


@dataclass(frozen=True)
class StoredRun:
    """A journal's file, and what it says of its run as a whole."""

    path: Path
    run: Run
    ended: Ended | None
    has_written: bool

    @property
    def can_be_resumed(self) -> bool:
        return self.ended is None

    @property
    def needs_clean_up(self) -> bool:
        return self.ended is None or not self.ended.is_clean

    @property
    def title(self) -> str:
        """The run's id, and when it began."""
        return f"{self.run.id} of {datetime.fromtimestamp(self.run.at, UTC):%Y-%m-%d %H:%M} UTC"


def journal_path(out: Path, run_id: str) -> Path:
    return out / FOLDER_NAME / f"{run_id}.jsonl"


def journal_paths(out: Path) -> list[Path]:
    return sorted((out / FOLDER_NAME).glob("*.jsonl"))


def read_run(path: Path) -> StoredRun | None:
    """None for a file with no whole line: its run died before it sent anything. Raises `InputError` for a bad file."""
    entries = read_entries(path)
    run = next(entries, None)
    if not isinstance(run, Run):
        return None
    ended = None
    has_written = False
    for entry in entries:
        if isinstance(entry, Ended):
            ended = entry
        elif isinstance(entry, Write):
            has_written = True
    return StoredRun(path, run, ended, has_written)


def stored_runs(out: Path) -> list[StoredRun]:
    """The runs in the folder, the latest last."""
    runs = filter(None, map(read_run, journal_paths(out)))
    return sorted(runs, key=lambda stored: stored.run.at)


@contextmanager
def starting(path: Path, seller: dict[str, str], options: RunOptions) -> Iterator[None]:
    """Write the first line of a new run's journal, and hold the journal for the length of the block."""
    make_folder(path.parent)
    run = Run(
        format_version=FORMAT_VERSION,
        tool_version=__version__,
        at=time.time(),
        id=path.stem,
        seller=seller,
        options=options,
        mask=uuid.uuid4().hex[:12],
    )
    with locked(path):
        _append(path, run)
        yield


@contextmanager
def taking_up(path: Path) -> Iterator[StoredRun]:
    """Hold an earlier run's journal for the block. The run is read anew, once nobody else can add to it."""
    with locked(path):
        stored = read_run(path)
        if stored is None:
            raise InputError(f"{path}: the journal is empty.")
        if stored.needs_clean_up:
            cut_off_torn_line(path)
            _append(path, Resumed(at=time.time()))
        yield stored


def _append(path: Path, entry: Run | Resumed) -> None:
    appender = Appender(path)
    appender.append(entry, durably=True)
    appender.close()
    if appender.error:
        raise appender.error


def review_older_runs(out: Path) -> list[str]:
    """For a new run: delete the journals that nothing needs any more, and return a note on each one that stays."""
    notes = []
    for path in journal_paths(out):
        try:
            with locked(path, seconds=0):
                stored = read_run(path)
                if stored and stored.needs_clean_up:
                    notes.append(_note_on(stored))
                    continue
                with suppress(OSError):
                    path.unlink()
                    path.with_suffix(".lock").unlink()
        except JournalInUseError:
            notes.append(f"The run {path.stem} is under way in the same folder. The last to end writes the report.")
        except InputError as error:
            notes.append(f"An earlier run's journal is kept, and cannot be used. {error}")
    return notes


def _note_on(stored: StoredRun) -> str:
    if not stored.can_be_resumed:
        return (
            f"The earlier run {stored.title} could not close all its work. `cleanup` tries again, from {stored.path}."
        )
    state = "is unfinished, and its work may be open at the Seller" if stored.has_written else "is unfinished"
    return f"The earlier run {stored.title} {state}. Its journal {stored.path} is kept, for `resume` or `cleanup`."

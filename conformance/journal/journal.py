"""`Journal`: what a run has done, in this process and in earlier ones."""

import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar, cast

from conformance.journal.entries import Ended, Entry, Exchanged, Resumed, Run, Value, Write
from conformance.journal.file import Appender, damaged, read_entries
from conformance.journal.storing import Storing
from conformance.jsondata import ABSENT, Json
from conformance.traffic.exchange import ANSWER_LOST, Exchange
from conformance.traffic.redaction import Secrets

T = TypeVar("T")


def new_run_id() -> str:
    """It does not come from the seed, or two runs with one seed would find each other's resources at the Seller."""
    return f"lso-conformance-{uuid.uuid4().hex[:10]}"


@dataclass
class _Process:
    """When an earlier process began to work on the run, and when it was last known to be alive."""

    started: float
    last_seen: float


class Journal:
    """A run's exchanges and values, each under a key that is the same whenever the run gets to that point.

    A resumed run starts its scenarios anew, and takes from here whatever has been done before. Without a file, as in a
    dry run, the journal lasts only as long as the process.
    """

    def __init__(self) -> None:
        self.run_id = new_run_id()
        self.started = time.time()
        self.is_resumed = False
        """Whether an earlier process has worked on the run."""
        self._exchanges: dict[str, Exchange] = {}
        self._write_keys: set[str] = set()
        self._values: dict[str, Json] = {}
        self._processes: list[_Process] = []
        self._lock = threading.Lock()  # Answers and events come in threads of their own.
        self._appender: Appender | None = None
        self._storing: Storing | None = None

    def open(self, path: Path, secrets: Secrets) -> None:
        """Read the file, and append to it from now on. `secrets` must still be those of the target alone."""
        entries = read_entries(path)
        run = cast(Run, next(entries))
        self.run_id = run.id
        self.started = run.at
        self._storing = Storing(secrets, list(secrets.values), run.mask)
        self.read(path)
        self._appender = Appender(path)

    def read(self, path: Path) -> None:
        """Take in all that the file holds. Workers append to it too, so their controller reads it again at the end."""
        self._processes = []
        unanswered_keys: dict[str, list[str]] = {}
        """By standard, the requests that have gone unanswered since the Seller last answered one."""
        for entry in read_entries(path):
            if isinstance(entry, Run | Resumed):
                self._forget_outage(unanswered_keys)
                self._processes.append(_Process(entry.at, entry.at))
                self.is_resumed = isinstance(entry, Resumed)
            self._processes[-1].last_seen = entry.at
            if isinstance(entry, Value):
                self._values[entry.key] = entry.value
            elif isinstance(entry, Write | Exchanged):
                try:
                    self._take_in(entry, unanswered_keys)
                except ValueError:
                    raise damaged(path, f"the body of `{entry.key}` cannot be decoded") from None

    def _take_in(self, entry: Write | Exchanged, unanswered_keys: dict[str, list[str]]) -> None:
        assert self._storing
        exchange = self._storing.restored(entry.exchange)
        self._exchanges[entry.key] = exchange
        if isinstance(entry, Write):
            self._write_keys.add(entry.key)
        elif exchange.answer:
            unanswered_keys[exchange.standard] = []
        elif entry.key not in self._write_keys or not exchange.is_in_doubt:
            unanswered_keys.setdefault(exchange.standard, []).append(entry.key)

    def _forget_outage(self, unanswered_keys: dict[str, list[str]]) -> None:
        """A process that ended in an outage has not done those last requests, so the next one sends them."""
        for keys in unanswered_keys.values():
            for key in keys:
                self._exchanges.pop(key, None)
                self._write_keys.discard(key)
        unanswered_keys.clear()

    def close(self) -> None:
        if self._appender:
            self._appender.close()

    @property
    def problem(self) -> str:
        """Why the file cannot be written, if so. A write must not be sent then, since nothing would remember it."""
        return str(self._appender.error or "") if self._appender else ""

    # Exchanges

    def exchange(self, key: str) -> Exchange | None:
        return self._exchanges.get(key)

    def exchanges_of(self, standard_id: str) -> list[Exchange]:
        """All of the run's exchanges with one API, in order of time. A write that is under way has no response."""
        with self._lock:
            exchanges = [exchange for exchange in self._exchanges.values() if exchange.standard == standard_id]
        return sorted(exchanges, key=lambda exchange: exchange.started)

    def writes_of(self, standard_id: str) -> dict[str, Exchange]:
        """The run's writes to one API, by key."""
        with self._lock:
            writes = {key: exchange for key, exchange in self._exchanges.items() if key in self._write_keys}
        return {key: exchange for key, exchange in writes.items() if exchange.standard == standard_id}

    def announce_write(self, key: str, unsent: Exchange) -> None:
        """Enter a write just before it is sent. It counts as lost until `add_exchange` says how it ended."""
        lost = replace(unsent, failure=ANSWER_LOST)
        with self._lock:
            self._write_keys.add(key)
            self._exchanges[key] = lost
        if self._storing:
            self._append(Write(at=time.time(), key=key, exchange=self._storing.stored(lost)), durably=True)

    def add_exchange(self, key: str, exchange: Exchange) -> None:
        with self._lock:
            self._exchanges[key] = exchange
        if self._storing:
            self._append(Exchanged(at=time.time(), key=key, exchange=self._storing.stored(exchange)))

    # Values

    def value(self, key: str) -> Json:
        """ABSENT if the run has not set it."""
        return self._values.get(key, ABSENT)

    def set_value(self, key: str, value: Json) -> None:
        """`value` must hold no text of the Seller's, since it is not searched for secrets."""
        self._values[key] = value
        self._append(Value(at=time.time(), key=key, value=value))

    def once(self, key: str, make: Callable[[], T]) -> T:
        """What `make` gave the first time that the run came here. It must be JSON."""
        if key not in self._values:
            self.set_value(key, make())
        return cast(T, self._values[key])

    # The processes

    def end_of_process_at(self, moment: float) -> float | None:
        """When the process that was running at `moment` was last known to be alive. None if it is this one."""
        earlier = self._processes[:-1]
        if not earlier or moment >= self._processes[-1].started:
            return None
        return max((process.last_seen for process in earlier if process.started <= moment), default=moment)

    def end(self, *, is_clean: bool, exit_code: int | None = None) -> None:
        """Enter that the run can no longer be resumed."""
        self._append(Ended(at=time.time(), is_clean=is_clean, exit_code=exit_code), durably=True)

    def _append(self, entry: Entry, *, durably: bool = False) -> None:
        if self._appender:
            self._appender.append(entry, durably=durably)

"""Keeping to `limits.concurrency`, `limits.rate` and Retry-After, alone or as one of several workers."""

import asyncio
import math
import time
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path

from conformance.target.model import Limits
from conformance.traffic.exchange import Response

MAX_ATTEMPTS = 6
BACKOFF = (0.25, 0.5, 1.0)


@dataclass(frozen=True)
class Share:
    """This process's place among the workers of one run."""

    index: int = 0
    count: int = 1
    lock_folder: Path | None = None


class _Slots:
    """A semaphore with two queues."""

    def __init__(self, size: int) -> None:
        self._free = size
        self._first: deque[asyncio.Future[None]] = deque()
        self._others: deque[asyncio.Future[None]] = deque()

    @asynccontextmanager
    async def taken(self, goes_first: bool) -> AsyncIterator[None]:
        granted = asyncio.get_running_loop().create_future()
        (self._first if goes_first else self._others).append(granted)
        self._grant()
        try:
            # One that need not wait must not overtake one that has just been woken.
            await (asyncio.sleep(0) if granted.done() else granted)
            yield
        finally:
            self._free += not granted.cancelled()
            self._grant()

    def _grant(self) -> None:
        while self._free and (queue := self._first or self._others):
            if not (granted := queue.popleft()).cancelled():
                self._free -= 1
                granted.set_result(None)


class Pacer:
    def __init__(self, limits: Limits, share: Share) -> None:
        self._limits = limits
        self._share = share
        self._in_flight = _Slots(max(1, limits.concurrency // share.count))
        self._last_slot = -math.inf
        self._quiet_until = 0.0

    def hold_back(self, seconds: float) -> None:
        """A Retry-After is addressed to the client, so every request waits for it."""
        self._quiet_until = max(self._quiet_until, time.time() + seconds)

    @asynccontextmanager
    async def turn(self, *, goes_first: bool = False) -> AsyncIterator[None]:
        async with self._in_flight.taken(goes_first), self._turn_among_workers():
            yield

    async def wait(self) -> None:
        while True:
            await asyncio.sleep(max(0.0, self._next_start() - time.time()))
            if time.time() >= self._quiet_until:
                return

    def _next_start(self) -> float:
        earliest = max(time.time(), self._quiet_until)
        if self._limits.rate is None:
            return earliest
        # The clock is cut into slots of 1/rate seconds and dealt to the workers in turn, so they need not talk.
        index, count = self._share.index, self._share.count
        slot = max(math.ceil(earliest * self._limits.rate), self._last_slot + 1)
        self._last_slot = slot + (index - slot) % count
        return self._last_slot / self._limits.rate

    @asynccontextmanager
    async def _turn_among_workers(self) -> AsyncIterator[None]:
        folder = self._share.lock_folder
        if folder is None or self._share.count <= self._limits.concurrency:
            yield
            return
        from filelock import AsyncFileLock

        lock = AsyncFileLock(folder / f"turn-{self._share.index % self._limits.concurrency}", run_in_executor=False)
        async with await lock.acquire(poll_interval=0.005):
            yield


def backoff(retries: int) -> float:
    """The shortest pause before another try, whatever Retry-After says."""
    return BACKOFF[min(retries, len(BACKOFF) - 1)]


def _timestamp(http_date: str) -> float:
    moment = parsedate_to_datetime(http_date)
    # The asctime form names no zone, and every HTTP date is in UTC.
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def retry_after(response: Response) -> float | None:
    value = (response.header("retry-after") or "").strip()
    try:
        seconds = float(value) if value[:1].isdigit() else _timestamp(value) - time.time()
    except (ValueError, OverflowError):
        return None
    return max(0.0, seconds)

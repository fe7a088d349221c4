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

from conformance.aliases import keep
from conformance.target.model import Limits
from conformance.traffic.exchange import Response

MAX_ATTEMPTS = 6
BACKOFF = (0.25, 0.5, 1.0)
"""The seconds to wait before the first retry, the second, and any later one."""
_HEAD_START_OF_A_RETRY = 0.05
"""Seconds. If all started together after a pause, the same request could come last, and be throttled, every time."""
_LOCK_POLL_SECONDS = 0.005


@dataclass(frozen=True)
class Share:
    """This process's place among the workers of one run."""

    index: int = 0
    count: int = 1
    lock_folder: Path | None = None


class _PrioritySemaphore:
    """A semaphore with two queues. Whoever waits in the priority queue is let in before all the others."""

    def __init__(self, size: int) -> None:
        self._free = size
        self._priority_queue: deque[asyncio.Future[None]] = deque()
        self._ordinary_queue: deque[asyncio.Future[None]] = deque()

    @asynccontextmanager
    async def acquired(self, goes_first: bool) -> AsyncIterator[None]:
        granted = asyncio.get_running_loop().create_future()
        queue = self._priority_queue if goes_first else self._ordinary_queue
        queue.append(granted)
        self._grant_free_slots()
        try:
            if granted.done():
                # A task that need not wait must not overtake one that has just been woken.
                await asyncio.sleep(0)
            else:
                await granted
            yield
        finally:
            # A task that was cancelled while it waited never had a slot to give back.
            if not granted.cancelled():
                self._free += 1
            self._grant_free_slots()

    def _grant_free_slots(self) -> None:
        for queue in (self._priority_queue, self._ordinary_queue):
            while self._free and queue:
                waiter = queue.popleft()
                if not waiter.cancelled():
                    self._free -= 1
                    waiter.set_result(None)


class Pacer:
    """Decides when a request may start. A sender holds a `slot`, and calls `wait` before each attempt."""

    def __init__(self, limits: Limits, share: Share) -> None:
        self._limits = limits
        self._share = share
        self._in_flight = _PrioritySemaphore(max(1, limits.concurrency // share.count))
        self._last_tick = -math.inf
        self._paused_until = 0.0

    def hold_back(self, seconds: float) -> None:
        """Start no request for this long. A Retry-After is addressed to the client, so every request waits for it."""
        self._paused_until = max(self._paused_until, time.time() + seconds)

    @asynccontextmanager
    async def slot(self, *, goes_first: bool = False) -> AsyncIterator[None]:
        """Wait for one of the `limits.concurrency` slots for a request in flight, and hold it."""
        async with self._in_flight.acquired(goes_first), self._slot_among_workers():
            yield

    async def wait(self, *, is_retry: bool = False) -> None:
        """Sleep until `limits.rate` and any Retry-After allow the next request."""
        delay = 0.0 if is_retry else _HEAD_START_OF_A_RETRY
        while True:
            await asyncio.sleep(max(0.0, self._reserve_start_time(self._paused_until + delay) - time.time()))
            # Another request may have got a Retry-After in the meantime.
            if time.time() >= self._paused_until + delay:
                return

    def _reserve_start_time(self, not_before: float) -> float:
        earliest = max(time.time(), not_before)
        rate = self._limits.rate
        if rate is None:
            return earliest
        # The clock ticks `rate` times a second. Of n workers each owns every nth tick, so they need not talk.
        next_tick = max(math.ceil(earliest * rate), self._last_tick + 1)
        ticks_until_ours = (self._share.index - next_tick) % self._share.count
        self._last_tick = next_tick + ticks_until_ours
        return self._last_tick / rate

    @asynccontextmanager
    async def _slot_among_workers(self) -> AsyncIterator[None]:
        """With more workers than slots, several workers share each slot through a file lock."""
        folder = self._share.lock_folder
        if folder is None or self._share.count <= self._limits.concurrency:
            yield
            return
        from filelock import AsyncFileLock

        slot_number = self._share.index % self._limits.concurrency
        lock = AsyncFileLock(folder / f"slot-{slot_number}", run_in_executor=False)
        async with await lock.acquire(poll_interval=_LOCK_POLL_SECONDS):
            yield


def backoff(retries: int) -> float:
    """The shortest pause before another try, whatever Retry-After says."""
    return BACKOFF[min(retries, len(BACKOFF) - 1)]


def retry_after(response: Response) -> float | None:
    """The seconds that Retry-After asks for, as a number or as a date. None when it is missing or unreadable."""
    value = (response.header("retry-after") or "").strip()
    try:
        seconds = float(value) if value[:1].isdigit() else _timestamp(value) - time.time()
    except (ValueError, OverflowError):
        return None
    return max(0.0, seconds)


def _timestamp(http_date: str) -> float:
    moment = parsedate_to_datetime(http_date)
    if moment.tzinfo is None:
        # The asctime form names no zone, and every HTTP date is in UTC.
        moment = moment.replace(tzinfo=UTC)
    return moment.timestamp()


keep(__name__)

"""Runs jobs that mostly wait, side by side.

Each job has a lane, which is a thread. Only one lane runs at a time, and it lets the others run only while it is in
`wait`, so a job's code needs no locks. Outside a lane, `wait` is a plain wait.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from conformance.aliases import keep

_INTERRUPT_CHECK_SECONDS = 0.05
"""How long a wait goes on before it looks for Ctrl-C again."""


@dataclass
class _Group:
    """What the lanes of one `side_by_side` share."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    """Held by the lane that is running."""
    interrupts: int = 0
    """How often Ctrl-C was pressed."""


@dataclass
class _Lane:
    """The state of one job's thread."""

    group: _Group
    interrupts_raised: int = 0
    is_cleaning_up: bool = False
    keeps_lock_until: float = 0.0


_current: ContextVar[_Lane | None] = ContextVar("lane", default=None)


def side_by_side(jobs: Iterable[Callable[[], None]]) -> None:
    """Run each job in a lane of its own. Once all have ended, return, or raise the error of the first that failed.

    `jobs` is read in a lane too, so a generator may wait before it yields the next job.
    """
    group = _Group()
    outcomes: list[futures.Future[None]] = []
    with _counting_interrupts(group):
        try:
            with _in_lane(group):
                for job in jobs:
                    outcome: futures.Future[None] = futures.Future()
                    outcomes.append(outcome)
                    threading.Thread(target=_run, args=(job, group, outcome), daemon=True).start()
        finally:
            # In short waits, so that the main thread gets to count each Ctrl-C.
            while futures.wait(outcomes, _INTERRUPT_CHECK_SECONDS).not_done:
                pass
    if group.interrupts:
        raise KeyboardInterrupt
    for outcome in outcomes:
        outcome.result()


def wait(until: futures.Future[Any] | None = None, seconds: float = math.inf) -> None:
    """Let the other lanes run until the future is done, or for `seconds`, whichever comes first."""
    if until is None:
        until = futures.Future()  # One that is never done.
    deadline = time.monotonic() + seconds
    while not until.done():
        seconds_left = deadline - time.monotonic()
        if seconds_left <= 0:
            return
        with _letting_others_run():
            futures.wait([until], min(seconds_left, _INTERRUPT_CHECK_SECONDS))
        raise_if_interrupted()


def pause(seconds: float) -> None:
    """Sleep, and let the other lanes run meanwhile."""
    wait(seconds=seconds)


def raise_if_interrupted() -> None:
    """Raise `KeyboardInterrupt` if Ctrl-C was pressed since this lane last raised it. The first spares a clean-up."""
    lane = _current.get()
    if lane is None:
        return
    interrupts = lane.group.interrupts
    if interrupts == lane.interrupts_raised or (lane.is_cleaning_up and interrupts == 1):
        return
    lane.interrupts_raised = interrupts
    raise KeyboardInterrupt


@contextmanager
def cleaning_up() -> Iterator[None]:
    """Mark a block as a clean-up, which it takes a second Ctrl-C to interrupt."""
    lane = _current_lane_or_a_dummy()
    lane.is_cleaning_up = True
    try:
        yield
    finally:
        lane.is_cleaning_up = False


@contextmanager
def running_alone(seconds: float) -> Iterator[None]:
    """Keep the other lanes from running during a block, for `seconds` at most. This is for a race with the Seller."""
    lane = _current_lane_or_a_dummy()
    lane.keeps_lock_until = time.monotonic() + seconds
    try:
        yield
    finally:
        lane.keeps_lock_until = 0.0


def _current_lane_or_a_dummy() -> _Lane:
    return _current.get() or _Lane(_Group())


def _run(job: Callable[[], None], group: _Group, outcome: futures.Future[None]) -> None:
    try:
        with _in_lane(group):
            job()
    except BaseException as error:
        outcome.set_exception(error)
    else:
        outcome.set_result(None)


@contextmanager
def _in_lane(group: _Group) -> Iterator[None]:
    """Run a block as a new lane of the group, once no other is running."""
    token = _current.set(_Lane(group))
    try:
        with group.lock:
            yield
    finally:
        _current.reset(token)


@contextmanager
def _letting_others_run() -> Iterator[None]:
    lane = _current.get()
    if lane is None or time.monotonic() < lane.keeps_lock_until:
        yield
        return
    lane.group.lock.release()
    try:
        yield
    finally:
        lane.group.lock.acquire()


@contextmanager
def _counting_interrupts(group: _Group) -> Iterator[None]:
    """Count each Ctrl-C for the lanes to act on. Python itself would raise it in the main thread alone, at any line."""

    def count(signal_number: int, frame: object) -> None:
        group.interrupts += 1
        if group.interrupts > 1:
            signal.signal(signal.SIGINT, earlier_handler)  # A third does not wait for the lanes.

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier_handler = signal.signal(signal.SIGINT, count)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier_handler)


keep(__name__)

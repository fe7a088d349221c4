"""Work that mostly waits, side by side. A lane is a thread, and only one runs at a time, so its code needs no locks.

A lane gives way only in `wait`. Outside a lane, that is a plain wait.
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

_GLANCE = 0.05
"""Seconds between two looks for Ctrl-C."""


@dataclass
class _Road:
    turn: threading.Lock = field(default_factory=threading.Lock)
    interrupts: int = 0


@dataclass
class _Lane:
    road: _Road
    interrupts_heeded: int = 0
    is_cleaning_up: bool = False
    hurried_until: float = 0.0


_current: ContextVar[_Lane | None] = ContextVar("lane", default=None)


def side_by_side(jobs: Iterable[Callable[[], None]]) -> None:
    """Returns, or raises what a job raised, once all have ended. Yielding the next job may wait too."""
    road = _Road()
    ends: list[futures.Future[None]] = []
    with _counting_interrupts(road):
        try:
            with _in_lane(road):
                for job in jobs:
                    ends.append(futures.Future())
                    threading.Thread(target=_run, args=(job, road, ends[-1]), daemon=True).start()
        finally:
            while futures.wait(ends, _GLANCE).not_done:
                pass
    if road.interrupts:
        raise KeyboardInterrupt
    for end in ends:
        end.result()


def wait(until: futures.Future[Any] | None = None, seconds: float = math.inf) -> None:
    until, end = until or futures.Future(), time.monotonic() + seconds
    while not until.done() and (left := end - time.monotonic()) > 0:
        with _giving_way():
            futures.wait([until], min(left, _GLANCE))
        heed_interrupt()


def pause(seconds: float) -> None:
    wait(seconds=seconds)


def heed_interrupt() -> None:
    """Each Ctrl-C reaches each lane, but the first spares a clean-up."""
    lane = _current.get()
    if lane and lane.road.interrupts > max(lane.interrupts_heeded, lane.is_cleaning_up):
        lane.interrupts_heeded = lane.road.interrupts
        raise KeyboardInterrupt


@contextmanager
def cleaning_up() -> Iterator[None]:
    lane = _current.get() or _Lane(_Road())
    lane.is_cleaning_up = True
    try:
        yield
    finally:
        lane.is_cleaning_up = False


@contextmanager
def hurrying(seconds: float) -> Iterator[None]:
    """For a race with the Seller: the other lanes stand still, for so long at most."""
    lane = _current.get() or _Lane(_Road())
    lane.hurried_until = time.monotonic() + seconds
    try:
        yield
    finally:
        lane.hurried_until = 0.0


def _run(job: Callable[[], None], road: _Road, end: futures.Future[None]) -> None:
    try:
        with _in_lane(road):
            job()
    except BaseException as error:
        end.set_exception(error)
    else:
        end.set_result(None)


@contextmanager
def _in_lane(road: _Road) -> Iterator[None]:
    outer = _current.set(_Lane(road))
    try:
        with road.turn:
            yield
    finally:
        _current.reset(outer)


@contextmanager
def _giving_way() -> Iterator[None]:
    lane = _current.get()
    if lane is None or time.monotonic() < lane.hurried_until:
        yield
        return
    lane.road.turn.release()
    try:
        yield
    finally:
        lane.road.turn.acquire()


@contextmanager
def _counting_interrupts(road: _Road) -> Iterator[None]:
    """Python raises Ctrl-C in the main thread alone, and at any line."""

    def count(*given: object) -> None:
        road.interrupts += 1
        if road.interrupts > 1:
            signal.signal(signal.SIGINT, handler)  # A third does not wait for the lanes.

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, count)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)

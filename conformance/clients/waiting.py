"""A run's clock, and saying what it waits for. Under plain pytest, `--log-cli-level=INFO` shows it."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from conformance import lanes

FIRST_NOTICE = 1.0
"""Seconds before a wait is first logged."""
NEXT_NOTICE = 15.0
"""Seconds between further notices."""
_LOG = logging.getLogger(__name__)


class Clock:
    """What every wait for a Seller goes by. A test puts one of its own in `clock`, and so waits a day in no time."""

    def now(self) -> float:
        """Seconds since some fixed moment."""
        return time.monotonic()

    def pause(self, seconds: float, until: Future[None] | None = None) -> None:
        """Let the other lanes run for `seconds`, or `until` the future is done."""
        lanes.wait(until, seconds)


clock = Clock()


class Wait:
    """A stopwatch for one wait, which logs now and then what the run is waiting for. It does not sleep itself."""

    def __init__(self, setting: str, seconds: float) -> None:
        """`setting` names the option in the target file that limits the wait to `seconds`."""
        self._bound = f"of at most {seconds:g} s (`{setting}`)"
        self._started = clock.now()
        self._next_notice = FIRST_NOTICE

    @property
    def seconds(self) -> float:
        """How long the wait has lasted."""
        return clock.now() - self._started

    def goes_on(self, what: str) -> None:
        """Log that the run is still waiting for `what`, if a notice is due."""
        waited = self.seconds
        if waited >= self._next_notice:
            self._next_notice = waited + NEXT_NOTICE
            _LOG.info("Waiting for %s: %.0f s %s.", what, waited, self._bound)


@contextmanager
def announcing(show: Callable[[str], None]) -> Iterator[None]:
    """Within the block, pass each notice of a wait to `show`."""

    class Handler(logging.Handler):
        """A log handler that passes the bare message on."""

        def emit(self, record: logging.LogRecord) -> None:
            show(record.getMessage())

    handler = Handler()
    earlier_level = _LOG.level
    _LOG.addHandler(handler)
    _LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        _LOG.removeHandler(handler)
        _LOG.setLevel(earlier_level)

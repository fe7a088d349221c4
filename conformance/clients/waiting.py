"""Saying what a run waits for, and for how long. Under plain pytest, `--log-cli-level=INFO` shows it."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

FIRST_NOTICE = 1.0
"""Seconds before a wait is first logged."""
NEXT_NOTICE = 15.0
"""Seconds between further notices."""
_LOG = logging.getLogger(__name__)


class Wait:
    """A stopwatch for one wait, which logs now and then what the run is waiting for. It does not sleep itself."""

    def __init__(self, setting: str, seconds: float) -> None:
        """`setting` names the option in the target file that limits the wait to `seconds`."""
        self._bound = f"of at most {seconds:g} s (`{setting}`)"
        self._started = time.monotonic()
        self._next_notice = FIRST_NOTICE

    @property
    def seconds(self) -> float:
        """How long the wait has lasted."""
        return time.monotonic() - self._started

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

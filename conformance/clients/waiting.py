"""Saying what a run waits for, and for how long. Under plain pytest, `--log-cli-level=INFO` shows it."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

FIRST_NOTICE, NEXT_NOTICE = 1.0, 15.0
_LOG = logging.getLogger(__name__)


class Wait:
    def __init__(self, setting: str, seconds: float) -> None:
        self._bound = f"of at most {seconds:g} s (`{setting}`)"
        self._started = time.monotonic()
        self._due = FIRST_NOTICE

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def goes_on(self, what: str) -> None:
        if (waited := self.seconds) >= self._due:
            self._due = waited + NEXT_NOTICE
            _LOG.info("Waiting for %s: %.0f s %s.", what, waited, self._bound)


@contextmanager
def announcing(show: Callable[[str], None]) -> Iterator[None]:
    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            show(record.getMessage())

    handler, level = Handler(), _LOG.level
    _LOG.addHandler(handler)
    _LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        _LOG.removeHandler(handler)
        _LOG.setLevel(level)

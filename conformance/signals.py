"""The ways in which a run is told to stop. All become Ctrl-C, so that it cleans up and writes its report."""

import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any

_SECONDS_BETWEEN_CHECKS = 0.05


def treat_as_ctrl_c() -> Callable[[], None]:
    """Make SIGINT, SIGTERM and SIGHUP raise `KeyboardInterrupt`. Returns a function that undoes this.

    CI ends a job with SIGTERM, a closed terminal sends SIGHUP, and a background job starts with SIGINT ignored.
    """
    if threading.current_thread() is not threading.main_thread():
        return lambda: None
    handlers: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: _interrupt}
    if hangs_up():
        handlers[signal.SIGHUP] = _interrupt_once
    earlier_handlers = {number: signal.signal(number, handler) for number, handler in handlers.items()}

    def undo() -> None:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)

    return undo


def hangs_up() -> bool:
    """Whether SIGHUP is meant to stop this process. Under `nohup` it is not, and Windows has none."""
    return hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN


def _interrupt(number: int, frame: object) -> None:
    signal.raise_signal(signal.SIGINT)


def _interrupt_once(number: int, frame: object) -> None:
    """The terminal and the shell may each send it, and a second interrupt would skip the clean-up."""
    signal.signal(number, lambda number, frame: None)
    signal.raise_signal(signal.SIGINT)


def interrupt_this_process() -> None:
    """As Ctrl-C does, from any thread."""
    signal.raise_signal(signal.SIGINT)


def when(condition: Callable[[], bool], act: Callable[[], None]) -> None:
    """Call `act` once, in a thread of its own, as soon as `condition` holds."""

    def watch() -> None:
        while not condition():
            time.sleep(_SECONDS_BETWEEN_CHECKS)
        act()

    threading.Thread(target=watch, daemon=True).start()


def when_orphaned(parent_id: int, act: Callable[[], None]) -> None:
    """Call `act` when the process that started this one has died. A killed parent has no chance to say so."""
    when(lambda: os.getppid() != parent_id, act)

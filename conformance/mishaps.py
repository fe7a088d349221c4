"""Turns a failure of our own, or of the machine, into a message and an exit code.

None may show a traceback, or exit with 1, which means that the party under test is nonconformant.
"""

import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from conformance import TOOL
from conformance.errors import InputError
from conformance.text import printable

_VERDICT_CODES = (0, 1)
BAD_INPUT = 2
INCOMPLETE = 3


def explain(error: BaseException) -> tuple[str, int]:
    """The message to show for an error, and the exit code."""
    if isinstance(error, InputError):
        return printable(str(error), keep="\n"), BAD_INPUT
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return printable(f"The system refused: {where}{error.strerror or type(error).__name__}."), BAD_INPUT
    if isinstance(error, ImportError):
        return printable(f"The installation is not whole: {error}. Install {TOOL} again."), BAD_INPUT
    # Without the error's own text, which may quote a secret.
    message = f"{TOOL} failed with {type(error).__name__}{_where_raised(error)}."
    return printable(f"{message} This says nothing of the party under test. Please report it."), INCOMPLETE


def _where_raised(error: BaseException) -> str:
    """Such as ` at rules/judge.py, line 12`. Empty for an error that was never raised."""
    frames = traceback.extract_tb(error.__traceback__)
    if not frames:
        return ""
    folder_and_file = "/".join(Path(frames[-1].filename).parts[-2:])
    return f" at {folder_and_file}, line {frames[-1].lineno}"


class Output:
    """A guard on stdout and stderr, which keeps a closed pipe or a full disk from stopping a run's clean-up."""

    def __init__(self) -> None:
        self.is_lost = False
        """Whether anything could not be written."""
        for stream in (sys.__stdout__, sys.__stderr__):
            if stream is None:
                continue
            # In place, because click, rich and pytest each hold on to the stream, and each exits 1 when it fails.
            for name in ("write", "flush"):
                setattr(stream, name, self._guarded(getattr(stream, name)))

    def exit_code(self, intended: int) -> int:
        """The code to exit with: `intended`, unless that is a verdict whose output was lost."""
        if sys.__stdout__:
            with suppress(ValueError):  # It is closed already.
                sys.__stdout__.flush()
        return BAD_INPUT if self.is_lost and intended in _VERDICT_CODES else intended

    def _guarded(self, method: Callable[..., Any]) -> Callable[..., Any]:
        """A stream's `write` or `flush`, made to report its first failure and then to pretend that all is written."""

        def call(*texts: str) -> Any:
            try:
                return method(*texts)
            except OSError as error:
                if not self.is_lost:
                    self.is_lost = True  # Before printing, which may fail too.
                    print(f"Error: the output cannot be written: {error.strerror}.", file=sys.stderr)
                return sum(len(text) for text in texts)

        return call


@cache
def guarded_output() -> Output:
    """The process's one guard, which the first call installs."""
    return Output()

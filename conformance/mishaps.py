"""Failures of our own, or of the machine. None may show a traceback, or exit 1, which means nonconformant."""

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

BAD_INPUT = 2
INCOMPLETE = 3


def explain(error: BaseException) -> tuple[str, int]:
    """The message and the exit code."""
    if isinstance(error, InputError):
        return printable(str(error), keep="\n"), BAD_INPUT
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return printable(f"The system refused: {where}{error.strerror or type(error).__name__}."), BAD_INPUT
    if isinstance(error, ImportError):
        return printable(f"The installation is not whole: {error}. Install {TOOL} again."), BAD_INPUT
    # Without the error's own text, which may quote a secret.
    frames = traceback.extract_tb(error.__traceback__)
    place = "".join(f" at {'/'.join(Path(each.filename).parts[-2:])}, line {each.lineno}" for each in frames[-1:])
    message = f"{TOOL} failed with {type(error).__name__}{place}. This says nothing of the party under test."
    return printable(f"{message} Please report it."), INCOMPLETE


class Output:
    """The process's own streams, made to outlive a closed pipe or a full disk, so that a run still cleans up."""

    def __init__(self) -> None:
        self.is_lost = False
        for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
            # In place, because click, rich and pytest each hold on to the stream, and each exits 1 when it fails.
            for name in ("write", "flush"):
                setattr(stream, name, self._tolerant(getattr(stream, name)))

    def exit_code(self, intended: int) -> int:
        if sys.__stdout__:
            with suppress(ValueError):
                sys.__stdout__.flush()
        return BAD_INPUT if self.is_lost and intended in (0, 1) else intended

    def _tolerant(self, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*text: str) -> Any:
            try:
                return method(*text)
            except OSError as error:
                was_lost, self.is_lost = self.is_lost, True
                if not was_lost:
                    print(f"Error: the output cannot be written: {error.strerror}.", file=sys.stderr)
                return sum(map(len, text))

        return call


@cache
def guarded_output() -> Output:
    return Output()

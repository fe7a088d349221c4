"""The marks that show a run going on."""

import click

_MARKS = {"failed": "F", "passed": ".", "skipped": "s"}
"""The most telling first."""
_SCENARIOS_TO_A_MARK = 8


class Progress:
    def __init__(self, width: int, *, verbose: bool) -> None:
        self._width = width
        self._group = 1 if verbose else _SCENARIOS_TO_A_MARK
        self._waiting: list[str] = []
        self._column = 0

    def add(self, outcome: str) -> None:
        self._waiting.append(outcome)
        if len(self._waiting) == self._group:
            self._mark()

    def finish(self) -> None:
        if self._waiting:
            self._mark()
        if self._column:
            click.echo()

    def _mark(self) -> None:
        self._column = (self._column + 1) % self._width
        click.echo(next(mark for outcome, mark in _MARKS.items() if outcome in self._waiting), nl=not self._column)
        self._waiting.clear()

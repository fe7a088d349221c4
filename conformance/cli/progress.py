"""What shows a run going on: marks for one target, and a line each for several."""

from collections.abc import Iterator
from contextlib import contextmanager

import click
from rich.console import Console, Group
from rich.live import Live

from conformance.plugin.plan import Plan
from conformance.report.terminal import fit, plain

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

    def break_line(self) -> None:
        if self._column:
            click.echo()
        self._column = 0

    def finish(self) -> None:
        if self._waiting:
            self._mark()
        self.break_line()

    def _mark(self) -> None:
        self._column = (self._column + 1) % self._width
        click.echo(next(mark for outcome, mark in _MARKS.items() if outcome in self._waiting), nl=not self._column)
        self._waiting.clear()


class Board:
    """A terminal keeps a line for each target up to date. A log gets a line when there is news."""

    def __init__(self, plans: list[Plan], out: Console) -> None:
        self._out = out
        self._lines = {plan.options.out: _line(plan, "waits its turn") for plan in plans}

    @contextmanager
    def shown(self) -> Iterator[None]:
        if not self._out.is_terminal:
            yield
            return
        with Live(console=self._out, get_renderable=lambda: Group(*map(plain, self._lines.values())), transient=True):
            yield

    def show(self, plan: Plan, state: str, *, is_news: bool = True) -> None:
        self._lines[plan.options.out] = _line(plan, state)
        if is_news and not self._out.is_terminal:
            fit(self._out, _line(plan, state))


def _line(plan: Plan, state: str) -> str:
    return f"[{plan.options.out.name}] {state}"

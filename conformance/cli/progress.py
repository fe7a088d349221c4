"""Showing that a run is going on: a row of marks for one target, and a line each for several."""

from collections.abc import Iterator
from contextlib import contextmanager

import click
from rich.console import Console, Group
from rich.live import Live

from conformance.plugin.plan import Plan
from conformance.report.terminal import fit, plain

_SCENARIOS_PER_MARK = 8


class Progress:
    """A row of marks, as pytest prints them. Unless it is `verbose`, one mark stands for several scenarios."""

    def __init__(self, width: int, *, verbose: bool) -> None:
        self._width = width
        self._scenarios_per_mark = 1 if verbose else _SCENARIOS_PER_MARK
        self._unmarked_outcomes: list[str] = []
        self._column = 0

    def add(self, outcome: str) -> None:
        """Count a scenario that "passed", "failed" or was "skipped"."""
        self._unmarked_outcomes.append(outcome)
        if len(self._unmarked_outcomes) == self._scenarios_per_mark:
            self._print_mark()

    def break_line(self) -> None:
        """End the row of marks, if one is begun, so that other text can be printed."""
        if self._column:
            click.echo()
        self._column = 0

    def finish(self) -> None:
        if self._unmarked_outcomes:
            self._print_mark()
        self.break_line()

    def _print_mark(self) -> None:
        click.echo(_mark_for(self._unmarked_outcomes), nl=False)
        self._unmarked_outcomes.clear()
        self._column += 1
        if self._column == self._width:
            self.break_line()


def _mark_for(outcomes: list[str]) -> str:
    if "failed" in outcomes:
        return "F"
    return "." if "passed" in outcomes else "s"


class Board:
    """The state of each of several targets.

    In a terminal, each has a line that is kept up to date. A log gets a new line whenever there is news.
    """

    def __init__(self, plans: list[Plan], out: Console) -> None:
        self._out = out
        self._lines = {plan.options.out: _line(plan, "queued") for plan in plans}

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Keep the lines at the bottom of the terminal for the length of the block."""
        if not self._out.is_terminal:
            yield
            return
        with Live(console=self._out, get_renderable=self._render, transient=True):
            yield

    def show(self, plan: Plan, state: str, *, is_news: bool = True) -> None:
        """Set a target's state. One that is not news, such as a count of scenarios, stays out of a log."""
        line = _line(plan, state)
        self._lines[plan.options.out] = line
        if is_news and not self._out.is_terminal:
            fit(self._out, line)

    def _render(self) -> Group:
        return Group(*map(plain, self._lines.values()))


def _line(plan: Plan, state: str) -> str:
    return f"[{plan.options.out.name}] {state}"

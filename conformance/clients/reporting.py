"""The part of a client by which a scenario says what it has found, row by row."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from conformance.clients.answer import Answer
from conformance.clients.outcomes import Breach, Failure, Unexamined
from conformance.clients.sending import A, Sending
from conformance.report.depth import Probed
from conformance.report.model import PathStep
from conformance.rules.judge import ADVISORY


class Reporting(Sending[A]):
    @contextmanager
    def checking(self, *rows: str) -> Iterator[None]:
        """A part of a scenario that stands for `rows` alone. The scenario goes on, whatever becomes of it."""
        ids = self._own_numbers(rows)
        try:
            yield
        except (AssertionError, Unexamined) as outcome:
            self.session.record.settle(self.standard.id, ids, outcome)
        else:
            self.session.record.settle(self.standard.id, ids, None)

    @contextmanager
    def advising(self) -> Iterator[None]:
        """A part of a scenario whose unmet expectations are advisories."""
        try:
            yield
        except Breach as breach:
            self.advise(breach)

    def advise(self, breach: Breach) -> None:
        for each in (breach, *breach.others):
            self.session.record.failures.append(Failure(self.standard.id, ADVISORY, each.finding, each.exchange))

    @contextmanager
    def holding(self, *rows: str) -> Iterator[None]:
        """A part of a scenario that can fail `rows` and never passes them. The scenario goes on."""
        try:
            yield
        except Breach as breach:
            self.hold([breach], *rows)

    def hold(self, breaches: Iterable[Breach], *rows: str) -> None:
        for breach in breaches:
            self.session.record.settle(self.standard.id, self._own_numbers(rows), breach)

    def _own_numbers(self, rows: Iterable[str]) -> list[str]:
        numbering = self.standard.follows or self.standard.id
        return [row.id for name in rows for row in self.standard.rows_for(numbering, name)]

    @property
    def depth(self) -> Probed:
        return self.session.record.probed.setdefault(self.standard.id, Probed())

    def leave_to_the_rules(self) -> None:
        """For a scenario that expects only that no rule is broken. Its rows pass where a rule examined them."""
        record = self.session.record
        record.is_left_to_rules = True
        if not record.used:
            raise Unexamined("There was nothing to send.")
        assert not record.rule_failures

    def note(self, text: str) -> None:
        self.session.record.notes.append(text)

    def step(self, action: str, outcome: str, answer: Answer | None = None, *, adds_up: bool = True) -> None:
        """One step on a Buyer's path through several APIs, for the report."""
        step = PathStep(standard=self.standard.id, action=action, outcome=outcome, adds_up=adds_up)
        self.session.record.steps.append((step, answer.exchange if answer else None))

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
    """The methods of a client that enter results, advisories and notes in the running scenario's record."""

    @contextmanager
    def checking(self, *rows: str) -> Iterator[None]:
        """A block that passes or fails `rows` alone. The scenario goes on, however the block ends."""
        ids = self._row_ids(rows)
        try:
            yield
        except (AssertionError, Unexamined) as outcome:
            self.session.record.settle(self.standard.id, ids, outcome)
        else:
            self.session.record.settle(self.standard.id, ids, None)

    @contextmanager
    def advising(self) -> Iterator[None]:
        """A block whose unmet expectations are advisories, and fail no row. The scenario goes on."""
        try:
            yield
        except Breach as breach:
            self.advise(breach)

    def advise(self, breach: Breach) -> None:
        """Report `breach`, and those found together with it, as advisories."""
        for unmet in (breach, *breach.others):
            self.session.record.failures.append(Failure(self.standard.id, ADVISORY, unmet.finding, unmet.exchange))

    @contextmanager
    def holding(self, *rows: str) -> Iterator[None]:
        """A block that can fail `rows` and never passes them. The scenario goes on."""
        try:
            yield
        except Breach as breach:
            self.hold([breach], *rows)

    def hold(self, breaches: Iterable[Breach], *rows: str) -> None:
        """Hold `breaches` against `rows`, which then fail. The scenario goes on."""
        for breach in breaches:
            self.session.record.settle(self.standard.id, self._row_ids(rows), breach)

    def _row_ids(self, rows: Iterable[str]) -> list[str]:
        """This standard's ids for `rows`, which are numbered as in the standard that it follows, if any."""
        numbering = self.standard.follows or self.standard.id
        return [row.id for name in rows for row in self.standard.rows_for(numbering, name)]

    @property
    def depth(self) -> Probed:
        """Where probes count the pairs that they reached, for the report."""
        return self.session.record.probed.setdefault(self.standard.id, Probed())

    def leave_to_the_rules(self) -> None:
        """End a scenario that expects only that no rule is broken. Its rows pass where a rule examined them."""
        record = self.session.record
        record.is_left_to_rules = True
        if not record.used:
            raise Unexamined("There was nothing to send.")
        assert not record.rule_failures

    def withhold(self, reason: str, *rows: str) -> None:
        """Say that a limit of ours kept back a request for `rows`. They may pass, but are never not applicable."""
        self.session.record.gaps += [(self.standard.id, row, "withheld", reason) for row in self._row_ids(rows)]

    def note(self, text: str) -> None:
        """Add a remark to the report. It bears on no row."""
        self.session.record.notes.append(text)

    def step(self, action: str, outcome: str, answer: Answer | None = None, *, adds_up: bool = True) -> None:
        """Report one step on a Buyer's path through several APIs."""
        step = PathStep(standard=self.standard.id, action=action, outcome=outcome, adds_up=adds_up)
        self.session.record.steps.append((step, answer.exchange if answer else None))

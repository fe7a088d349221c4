"""How a scenario can end, and the record that it leaves."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from conformance.report.depth import Probed
from conformance.report.ledger import Gap
from conformance.report.model import PathStep
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange


class Unexamined(Exception):
    """Raised by a scenario that could not examine its rows, which are then reported as untested.

    Without a message, the report says what the catalogue says the rows need.

    Example:
        if not answer.entries:
            raise Unexamined("No book was listed, so none could be retrieved.")
    """

    gap: ClassVar[Gap] = "unexamined"


class Blocked(Unexamined):
    """A request got no answer."""

    gap = "blocked"


class Refused(Blocked):
    """A request got 401 or 403 while others are answered. Nothing was created."""


class NotApplicable(Unexamined):
    """Raised by a scenario whose rows concern an option that this Seller does not offer.

    Example:
        if "city" not in match:
            raise NotApplicable("Points and labels have no city.")
    """

    gap = "not-applicable"


class NeedsPeople(Unexamined):
    """Raised by a scenario whose rows this Seller's messages cannot show, so that a person must check them.

    Example:
        if answer.at("/reminderBy") == "post":
            raise NeedsPeople("Reminders go by post, so ask the Seller to show one.")
    """

    gap = "manual"


class Suspended(Exception):
    """A resumable run goes no further with one API for now. Its scenarios go on from here when the run is resumed.

    Without a standard, it is the whole run that has had to stop sending, and `awaited` is why.
    """

    def __init__(self, standard_id: str, awaited: str) -> None:
        if standard_id:
            super().__init__(f"The run is suspended: it waits for {awaited}.")
        else:
            super().__init__(f"The run was cut short: {awaited}.")
        self.standard_id = standard_id
        self.awaited = awaited


class LeftBehind(NamedTuple):
    """Something that a run has made at the Seller and that is still there, or may be."""

    note: str
    """The sentence for the report."""
    is_open: bool = True
    """False for what needs no closing, such as a finished qualification."""
    can_be_retried: bool = False
    """Whether a later `cleanup` may close it."""


class Breach(AssertionError):
    """A scenario's expectation that an answer did not meet."""

    def __init__(self, finding: Finding, exchange: Exchange) -> None:
        super().__init__(finding.message)
        self.finding = finding
        self.exchange = exchange
        self.others: list[Breach] = []
        """The further breaches of the same `together` block."""


_gathered: ContextVar[list[Breach] | None] = ContextVar("gathered", default=None)
"""The breaches of the `together` block that is running, if any."""


@contextmanager
def together() -> Iterator[None]:
    """Check every `expect` in the block, so that one breach hides no other. If any fails, stop at the block's end.

    Example:
        with together():
            answer.expect_status(201, "A new loan did not get 201.")
            answer.expect(answer.at("/id"), "/id", "an id", "A new loan has no id.")
    """
    if _gathered.get() is not None:
        yield
        return
    breaches: list[Breach] = []
    reset_token = _gathered.set(breaches)
    try:
        yield
    except Breach as breach:
        breaches += [breach, *breach.others]
    except Unexamined:
        if not breaches:
            raise
    finally:
        _gathered.reset(reset_token)
    if breaches:
        breaches[0].others = breaches[1:]
        raise breaches[0]


def report_breach(breach: Breach) -> None:
    """Raise `breach`, or keep it for the end of the `together` block that is running."""
    breaches = _gathered.get()
    if breaches is None:
        raise breach
    if not _follows_from_a_wrong_status(breach, breaches):
        breaches.append(breach)


def _follows_from_a_wrong_status(breach: Breach, earlier_breaches: list[Breach]) -> bool:
    """Whether the answer is an error that was already reported in place of a success.

    Such an error lacks all that the result would have, and that is one breach.
    """
    response = breach.exchange.response
    if response is None or response.status < 300:
        return False
    for earlier in earlier_breaches:
        expected_success = earlier.finding.part == "status" and str(earlier.finding.expected).startswith("2")
        if expected_success and earlier.exchange is breach.exchange:
            return True
    return False


@dataclass(frozen=True)
class Failure:
    """A finding against one row of a standard, with the exchange that shows it."""

    standard: str
    row: str
    finding: Finding
    exchange: Exchange | None


@dataclass
class Record:
    """All that one scenario adds to the report. It travels from a worker to the process that writes it."""

    scenario: str = ""
    new_exchanges: list[Exchange] = field(default_factory=list)
    """The exchanges that no earlier scenario has recorded."""
    used: list[Exchange] = field(default_factory=list)
    """The exchanges that count for this scenario, including those that an earlier one had sent."""
    failures: list[Failure] = field(default_factory=list)
    """The scenario's own expectations that were not met."""
    rule_failures: list[Failure] = field(default_factory=list)
    """Only for failing the test. The report judges all exchanges anew and in order, across the workers."""
    kept: list[tuple[str, str, int]] = field(default_factory=list)
    """For each row that passed: the standard, the row, and the number of exchanges that showed it."""
    gaps: list[tuple[str, str, Gap, str]] = field(default_factory=list)
    """For each row that was not examined: the standard, the row, the kind of gap, and the reason."""
    notes: list[str] = field(default_factory=list)
    base_urls: dict[str, str] = field(default_factory=dict)
    unreachable: dict[str, str] = field(default_factory=dict)
    secrets: list[str] = field(default_factory=list)
    """The values that the report must redact."""
    stopped: str = ""
    """Why no more requests are sent, if so."""
    crash: str = ""
    is_left_to_rules: bool = False
    """Whether the scenario expects nothing itself, so that its rows pass only where a rule examined them."""
    probed: dict[str, Probed] = field(default_factory=dict)
    steps: list[tuple[PathStep, Exchange | None]] = field(default_factory=list)
    awaited: dict[str, str] = field(default_factory=dict)
    """By standard, what a suspended API waits for."""

    def settle(self, standard: str, rows: list[str], error: BaseException | None) -> None:
        """Enter how a scenario, or a part of one, ended for its rows. `error` is what it raised, if anything."""
        for row in rows:
            if self.is_left_to_rules:
                self.gaps.append((standard, row, "unexamined", ""))
            elif error is None:
                if self.used:
                    self.kept.append((standard, row, len(self.used)))
            elif isinstance(error, Unexamined):
                self.gaps.append((standard, row, error.gap, str(error)))
            elif isinstance(error, Breach):
                for breach in (error, *error.others):
                    self.failures.append(Failure(standard, row, breach.finding, breach.exchange))
            elif not any(failure.row == row for failure in self.rule_failures):
                # A plain `assert` failed, and no rule has a better account of why.
                finding = Finding("", "the scenario's assertion holds", str(error) or "it does not")
                last_exchange = self.used[-1] if self.used else None
                self.failures.append(Failure(standard, row, finding, last_exchange))

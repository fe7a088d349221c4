"""How a scenario can end, and the record that it leaves."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import ClassVar

from conformance.report.depth import Probed
from conformance.report.ledger import Gap
from conformance.report.model import PathStep
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange


class Unexamined(Exception):
    """The scenario could not examine its rows. Without a message, the report says what the catalogue says they need."""

    gap: ClassVar[Gap] = "unexamined"


class Blocked(Unexamined):
    """A request got no answer."""

    gap = "blocked"


class Refused(Blocked):
    """A request got 401 or 403 while others are answered. Nothing was created."""


class NotApplicable(Unexamined):
    """The rows concern an option that this Seller does not offer."""

    gap = "not-applicable"


class NeedsPeople(Unexamined):
    """This Seller's messages cannot show the rows."""

    gap = "manual"


class Breach(AssertionError):
    """A scenario's expectation that an answer did not meet."""

    def __init__(self, finding: Finding, exchange: Exchange) -> None:
        super().__init__(finding.message)
        self.finding = finding
        self.exchange = exchange
        self.others: list[Breach] = []
        """Found together with this one."""


_gathered: ContextVar[list[Breach] | None] = ContextVar("gathered", default=None)


@contextmanager
def together() -> Iterator[None]:
    """Every `expect` within is checked, so that one breach hides no other. The scenario stops at the block's end."""
    if _gathered.get() is not None:
        yield
        return
    breaches: list[Breach] = []
    outer = _gathered.set(breaches)
    try:
        yield
    except Breach as breach:
        breaches += [breach, *breach.others]
    except Unexamined:
        if not breaches:
            raise
    finally:
        _gathered.reset(outer)
    if breaches:
        breaches[0].others = breaches[1:]
        raise breaches[0]


def report_breach(breach: Breach) -> None:
    """Raise it, or keep it for the end of `together`."""
    breaches = _gathered.get()
    if breaches is None:
        raise breach
    # An error in place of a result lacks all that the result has, and that is one breach.
    response = breach.exchange.response
    is_explained = any(
        each.exchange is breach.exchange and each.finding.part == "status" and str(each.finding.expected)[:1] == "2"
        for each in breaches
    )
    if not (is_explained and response and response.status >= 300):
        breaches.append(breach)


@dataclass(frozen=True)
class Failure:
    standard: str
    row: str
    finding: Finding
    exchange: Exchange | None


@dataclass
class Record:
    """All that one scenario adds to the report. It travels from a worker to the process that writes it."""

    scenario: str = ""
    new_exchanges: list[Exchange] = field(default_factory=list)
    used: list[Exchange] = field(default_factory=list)
    """Also those that an earlier scenario had sent already."""
    failures: list[Failure] = field(default_factory=list)
    rule_failures: list[Failure] = field(default_factory=list)
    """For failing the test. The report judges all exchanges anew and in order, across the workers."""
    kept: list[tuple[str, str, int]] = field(default_factory=list)
    gaps: list[tuple[str, str, Gap, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    base_urls: dict[str, str] = field(default_factory=dict)
    unreachable: dict[str, str] = field(default_factory=dict)
    secrets: list[str] = field(default_factory=list)
    stopped: str = ""
    crash: str = ""
    is_left_to_rules: bool = False
    probed: dict[str, Probed] = field(default_factory=dict)
    steps: list[tuple[PathStep, Exchange | None]] = field(default_factory=list)

    def settle(self, standard: str, rows: list[str], error: BaseException | None) -> None:
        """Enter how a scenario, or a part of one, ended for its rows."""
        for row in rows:
            if self.is_left_to_rules:
                self.gaps.append((standard, row, "unexamined", ""))
            elif error is None and self.used:
                self.kept.append((standard, row, len(self.used)))
            elif isinstance(error, Unexamined):
                self.gaps.append((standard, row, error.gap, str(error)))
            elif isinstance(error, Breach):
                self.failures += [
                    Failure(standard, row, each.finding, each.exchange) for each in (error, *error.others)
                ]
            elif error is not None and not any(each.row == row for each in self.rule_failures):
                self.failures.append(
                    Failure(standard, row, _from_assertion(error), self.used[-1] if self.used else None)
                )


def _from_assertion(error: BaseException) -> Finding:
    return Finding("", "the scenario's assertion holds", str(error) or "it does not")

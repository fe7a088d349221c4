"""How a scenario can end, and the record that it leaves."""

from dataclasses import dataclass, field
from typing import ClassVar

from conformance.report.depth import Probed
from conformance.report.ledger import Gap
from conformance.rules.finding import Finding
from conformance.traffic.exchange import Exchange


class Unexamined(Exception):
    """The scenario could not examine its rows. Without a message, the report says what the catalogue says they need."""

    gap: ClassVar[Gap] = "unexamined"


class Blocked(Unexamined):
    """A request got no answer."""

    gap = "blocked"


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
                self.failures.append(Failure(standard, row, error.finding, error.exchange))
            elif error is not None and not any(each.row == row for each in self.rule_failures):
                self.failures.append(
                    Failure(standard, row, _from_assertion(error), self.used[-1] if self.used else None)
                )


def _from_assertion(error: BaseException) -> Finding:
    return Finding("", "the scenario's assertion holds", str(error) or "it does not")

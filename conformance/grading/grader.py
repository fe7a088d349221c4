"""What `audit` and `serve` share: a ledger for each standard that is met, and the report over them."""

import time
from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from conformance.catalogue import Role, Standard
from conformance.contract.model import Contract
from conformance.contract.products import Products
from conformance.report.evidence import Presenter
from conformance.report.ledger import Ledger
from conformance.report.model import Report, Subject, Traffic
from conformance.report.verdict import conclude
from conformance.report.versions import version_addressed, version_note
from conformance.rules.judge import Judge
from conformance.target.load import agreed_contract
from conformance.target.sections import Terms
from conformance.traffic.exchange import Exchange
from conformance.traffic.redaction import Secrets

PROBE_REASON = "marked by the harness as invalid on purpose"


@dataclass(frozen=True)
class Agreement:
    """The terms that the two parties agreed, and the file that states them."""

    terms: Terms
    file: Path
    """Schemas of extra types are relative to it."""


class Grader:
    """Collects the results of judging someone else's traffic, and makes the report."""

    def __init__(
        self,
        role: Role,
        mode: Literal["audit", "serve"],
        *,
        strict: bool = False,
        spec: Path | None = None,
        products: Products | None = None,
    ) -> None:
        self.role = role
        self.secrets = Secrets()
        self.ledgers: dict[Standard, Ledger] = {}
        self.used = 0
        """How many exchanges were judged."""
        self.left_out: Counter[str] = Counter()
        """How many were not, by reason."""
        self._mode = mode
        self._strict = strict
        self._spec = spec
        self._products = products
        self._started = time.time()
        self._other_version_note = ""

    def open(self, standard: Standard, agreement: Agreement) -> Ledger:
        """A new ledger, which judges by the standard's contract as the agreement amends it."""
        contract = agreed_contract(standard, agreement.terms, agreement.file, self._spec)
        return self.open_with(standard, contract, agreement.terms)

    def open_with(self, standard: Standard, contract: Contract, terms: Terms) -> Ledger:
        """A new ledger, which judges by this contract."""
        if self._products:
            contract = replace(contract, products=self._products)
        return Ledger(Judge(standard, contract, terms, self.role), Presenter(self.secrets), self._mode)

    def look_for_another_version(self, exchange: Exchange, standard: Standard) -> None:
        """Note a request to another version of the API, for the report to mention if no entry turns out usable.

        Such a recording is left out whole, so no answer is there to tell which version it is.
        """
        if self.used or self._other_version_note:
            return
        if other := version_addressed(exchange, standard):
            self._other_version_note = version_note(standard, other, "the requests are to its operations")

    def report(self, subject: Subject, notes: list[str]) -> Report:
        standards = sorted(self.ledgers, key=lambda standard: (standard.stage, standard.id))
        ledgers = [self.ledgers[standard] for standard in standards]
        notes = [*notes, *self._notes(ledgers)]
        report = Report(
            schema_version=1,
            verdict="incomplete",
            mode=self._mode,
            target=subject,
            started_at=datetime.fromtimestamp(self._started, UTC),
            seconds=round(time.time() - self._started, 3),
            strict=self._strict,
            notes=notes,
            traffic=Traffic(used=self.used, left_out=dict(self.left_out)),
            standards=[ledger.result() for ledger in ledgers],
            advisories=[advisory for ledger in ledgers for advisory in ledger.advisories()],
        )
        return conclude(report)

    def _notes(self, ledgers: list[Ledger]) -> list[str]:
        notes: list[str] = []
        for ledger in ledgers:
            if self._mode == "audit":
                notes += ledger.notes()
            else:
                notes += ledger.unjudged.notes(ledger.judge.standard.id)
        if self._mode == "audit" and self._other_version_note and not self.used:
            notes.append(self._other_version_note)
        return notes

"""What `audit` and `serve` share: ledgers that open as standards are met, and the report over them."""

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
    terms: Terms
    file: Path
    """Schemas of extra types are relative to it."""


class Grader:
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
        self.left_out: Counter[str] = Counter()
        self._mode = mode
        self._strict = strict
        self._spec = spec
        self._products = products
        self._started = time.time()
        self._other_version = ""

    def open(self, standard: Standard, agreement: Agreement) -> Ledger:
        contract = agreed_contract(standard, agreement.terms, agreement.file, self._spec)
        return self.open_with(standard, contract, agreement.terms)

    def open_with(self, standard: Standard, contract: Contract, terms: Terms) -> Ledger:
        contract = replace(contract, products=self._products) if self._products else contract
        return Ledger(Judge(standard, contract, terms, self.role), Presenter(self.secrets), self._mode)

    def look_for_another_version(self, exchange: Exchange, standard: Standard) -> None:
        """A recording of another version is left out whole, so no answer is there to tell which it is."""
        if not (self.used or self._other_version) and (other := version_addressed(exchange, standard)):
            self._other_version = version_note(standard, other, "the requests are to its operations")

    def report(self, subject: Subject, notes: list[str]) -> Report:
        ledgers = [self.ledgers[each] for each in sorted(self.ledgers, key=lambda each: (each.stage, each.id))]
        if self._mode == "audit":
            notes = [*notes, *(note for ledger in ledgers for note in ledger.notes())]
            notes += [self._other_version] if self._other_version and not self.used else []
        else:
            notes = [*notes, *(note for each in ledgers for note in each.unjudged.notes(each.judge.standard.id))]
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

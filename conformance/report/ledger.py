"""Judgements and scenario outcomes, added up to a status for every row of one standard."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from conformance.catalogue import Row
from conformance.report.evidence import MAX_CAUSES, Causes, Presenter
from conformance.report.model import Advisory, ContractUsed, Requirement, StandardResult, Status
from conformance.rules.call import Route
from conformance.rules.finding import Finding
from conformance.rules.judge import ADVISORY, Judge, Judgement
from conformance.text import counted
from conformance.traffic.exchange import Exchange

Gap = Literal["blocked", "not-applicable", "manual", "unexamined"]
"""Why a scenario did not examine a row. Only `blocked`, a case that got no answer, outweighs a pass elsewhere."""


@dataclass
class _Tally:
    by_rules: int = 0
    by_scenarios: int = 0
    glimpses: int = 0
    causes: Causes = field(default_factory=Causes)
    gaps: dict[Gap, str] = field(default_factory=dict)


class Ledger:
    def __init__(self, judge: Judge, presenter: Presenter, mode: str) -> None:
        self.judge = judge
        self.base_url = ""
        self.why_unexamined = ""
        """Replaces the advice on what to supply, when supplying it would not have helped."""
        self._presenter = presenter
        self._mode = mode
        self._tallies: defaultdict[str, _Tally] = defaultdict(_Tally)

    def add_exchange(self, exchange: Exchange, entry: int, route: Route | None = None) -> Judgement:
        judgement = self.judge.judge(exchange, route)
        for row in judgement.examined:
            self._tallies[row].by_rules += 1
        for row in judgement.glimpsed - judgement.examined:
            self._tallies[row].glimpses += 1
        for row, reason in judgement.exempt.items():
            self.add_gap(row, "not-applicable", reason)
        for row, reason in judgement.crashes.items():
            self.add_gap(row, "blocked", reason)
        for row, finding in judgement.findings:
            self.add_finding(row, finding, exchange, entry)
        return judgement

    def add_finding(self, row: str, finding: Finding, exchange: Exchange | None, entry: int) -> None:
        self._tallies[row].causes.add(finding, exchange, entry)

    def add_kept(self, row: str, exchanges: int) -> None:
        self._tallies[row].by_scenarios += exchanges

    def add_gap(self, row: str, gap: Gap, reason: str) -> None:
        gaps = self._tallies[row].gaps
        gaps[gap] = gaps.get(gap) or reason

    def advisories(self) -> list[Advisory]:
        causes = self._tallies[ADVISORY].causes.kept.values()
        return [Advisory(standard=self.judge.standard.id, **dict(self._presenter.evidence(each))) for each in causes]

    def result(self) -> StandardResult:
        """Its verdict is for `verdict.conclude` to settle."""
        standard = self.judge.standard
        return StandardResult(
            id=standard.id,
            title=standard.title,
            role=self.judge.role,
            verdict="incomplete",
            base_url=self._presenter.text(self.base_url),
            contracts=[ContractUsed(source=each.source, sha256=each.sha256) for each in self.judge.contract.documents],
            agreed=self.judge.terms.given(),
            requirements=[self._requirement(row) for row in standard.rows.values()],
        )

    def _requirement(self, row: Row) -> Requirement:
        tally = self._tallies[row.id]
        examined = max(tally.by_rules, tally.by_scenarios, tally.causes.exchanges)
        examined = examined and max(examined, tally.by_rules + tally.glimpses)
        evidence = [self._presenter.evidence(cause) for cause in tally.causes.kept.values()]
        status, reason = self._status(row, tally, examined)
        if status == "fail":
            more = f" Only the first {MAX_CAUSES} causes are shown." * tally.causes.overflowed
            share = f"Seen in {tally.causes.exchanges} of {counted(examined, 'exchange')}."
            reason = " ".join(filter(None, (evidence[0].message, evidence[0].hint, share))) + more
        return Requirement(
            id=row.id,
            level=row.level,
            status=status,
            reason=self._presenter.text(reason),
            summary=row.summary,
            section=row.section,
            party=row.party,
            ours=row.ours,
            examined=examined,
            failed=tally.causes.exchanges,
            evidence=evidence,
        )

    def _status(self, row: Row, tally: _Tally, examined: int) -> tuple[Status, str]:
        gaps = tally.gaps
        if not row.binds(self.judge.role):
            return "not-applicable", f"It binds the {row.party.title()}."
        if tally.causes.exchanges:
            return "fail", ""
        if "blocked" in gaps:
            return "untested", gaps["blocked"]
        if examined:
            return "pass", f"{counted(examined, 'exchange')} examined."
        if row.term and row.term not in self.judge.terms.given():
            return "manual", f"It depends on what the parties agreed. `agreed.{row.term}` puts it to the test."
        if gaps.get("not-applicable"):
            return "not-applicable", gaps["not-applicable"]
        if row.manual or row.party == "agreement" or "manual" in gaps or (row.else_manual and self._mode != "run"):
            return "manual", gaps.get("manual", "No message showed it, so people must confirm it.")
        thin = (
            f"Only errors, or answers too bare to show it, were seen. It needs {row.needs or 'an answer with content'}."
        )
        thin *= bool(tally.glimpses)
        return "untested", self.why_unexamined or thin or gaps.get("unexamined") or self._what_to_supply(row, tally)

    def _what_to_supply(self, row: Row, tally: _Tally) -> str:
        if self.judge.role == "buyer":
            return f"The Buyer has not shown it. It needs {row.needs or 'a request'}."
        if self._mode == "run" and not tally.gaps:
            return "No selected scenario examines it."
        if self._mode == "run":
            return f"It needs {row.needs}." if row.needs else "No answer showed it."
        if row.id in self.judge.proved_by_rules():
            return "No entry of the recording shows it."
        return "It needs a known outcome, which a recording does not give. `run` with a target file can show it."

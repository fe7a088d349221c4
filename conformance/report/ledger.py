"""Judgements and scenario outcomes, added up to a status for every row of one standard."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from conformance.catalogue import Row
from conformance.report.basis import basis_of
from conformance.report.error_text import error_text, status_in_words
from conformance.report.evidence import MAX_CAUSES, Cause, Causes, Presenter
from conformance.report.model import Advisory, ContractUsed, Evidence, Requirement, StandardResult, Status
from conformance.report.unjudged import UnjudgedParts
from conformance.report.versions import VersionFit
from conformance.rules.call import Route
from conformance.rules.finding import Finding
from conformance.rules.judge import ADVISORY, Judge, Judgement
from conformance.rules.products import CONTRACT_ONLY
from conformance.rules.wording import is_crash
from conformance.text import counted
from conformance.traffic.exchange import Exchange, Intent, Response

Gap = Literal["blocked", "not-applicable", "manual", "unexamined"]
"""Why a scenario did not examine a row. Only `blocked`, a case that got no answer, outweighs a pass elsewhere."""


@dataclass(frozen=True)
class Obstacle:
    """What a row's cases got in place of an answer that shows it."""

    text: str
    entries: list[int] = field(default_factory=list)
    is_whole_reason: bool = False
    """Whatever else a scenario gave as its reason only follows from this."""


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
        self.obstacle_to: Callable[[Row], Obstacle | None] = lambda row: None
        self._versions = VersionFit(judge.standard, judge.contract)
        self._succeeded: set[str] = set()
        self._first_crashes: dict[str, Response] = {}
        self._presenter = presenter
        self.unjudged = UnjudgedParts(presenter)
        self._mode = mode
        self._tallies: defaultdict[str, _Tally] = defaultdict(_Tally)

    def add_exchange(self, exchange: Exchange, entry: int, route: Route | None = None) -> Judgement:
        route = route or self.judge.router.route(exchange, ours=True)
        judgement = self.judge.judge(exchange, route)
        if route and route.operation and route.operation.requester == "buyer":
            self._versions.add(exchange, route.operation)
            self._note_status(exchange, route.operation.key)
        for row in judgement.examined:
            self._tallies[row].by_rules += 1
        for row in judgement.glimpsed - judgement.examined:
            self._tallies[row].glimpses += 1
        for row, reason in judgement.exempt.items():
            self.add_gap(row, "not-applicable", reason)
        for row, reason in judgement.crashes.items():
            self.add_gap(row, "blocked", reason)
        for row, reason in judgement.unjudged:
            self.unjudged.add(row, reason)
        for row, finding in judgement.findings:
            self.add_finding(row, finding, exchange, entry)
        return judgement

    def _note_status(self, exchange: Exchange, operation: str) -> None:
        answer = exchange.answer
        if answer is None or exchange.intent not in (Intent.SCRIPTED, Intent.GENERATED, Intent.RECORDED):
            return
        if answer.status < 300:
            self._succeeded.add(operation)
        elif is_crash(answer.status):
            self._first_crashes.setdefault(operation, answer)

    def operation_of(self, exchange: Exchange | None) -> str:
        route = exchange and self.judge.router.route(exchange, ours=True)
        return route.operation.key if route and route.operation else ""

    def notes(self) -> list[str]:
        """On the answers as a whole. A run has scenarios to fail for a crash, and a recording only this."""
        crashes = [
            f"No `{operation}` succeeded. It gets "
            f"{status_in_words(answer.status, error_text(answer, self._presenter.secrets))}."
            for operation, answer in self._first_crashes.items()
            if self._mode == "audit" and operation not in self._succeeded
        ]
        basis = filter(None, [basis_of(self.judge)])
        return [*basis, *self.unjudged.notes(self.judge.standard.id), *self._versions.notes(), *crashes]

    def add_finding(self, row: str, finding: Finding, exchange: Exchange | None, entry: int) -> None:
        self._tallies[row].causes.add(finding, exchange, entry)

    def add_kept(self, row: str, exchanges: int) -> None:
        self._tallies[row].by_scenarios += exchanges

    def add_gap(self, row: str, gap: Gap, reason: str) -> None:
        gaps = self._tallies[row].gaps
        gaps[gap] = gaps.get(gap) or reason

    def advisories(self) -> list[Advisory]:
        causes = self._tallies[ADVISORY].causes.kept.values()
        return [Advisory(standard=self.judge.standard.id, **dict(self._evidence(each))) for each in causes]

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
            basis=basis_of(self.judge),
            contract_only=standard.id == CONTRACT_ONLY,
        )

    def _evidence(self, cause: Cause) -> Evidence:
        evidence = self._presenter.evidence(cause)
        evidence.operation = self.operation_of(cause.exchange)
        is_error = evidence.response is not None and evidence.response.status >= 400
        evidence.operation_always_fails = is_error and evidence.operation not in (*self._succeeded, "")
        return evidence

    def _requirement(self, row: Row) -> Requirement:
        tally = self._tallies[row.id]
        examined = max(tally.by_rules, tally.by_scenarios, tally.causes.exchanges)
        examined = examined and max(examined, tally.by_rules + tally.glimpses)
        evidence = [self._evidence(cause) for cause in tally.causes.kept.values()]
        status, reason = self._status(row, tally, examined)
        is_ours_to_explain = status == "untested" and not self.why_unexamined and (tally.gaps or tally.glimpses)
        obstacle = self.obstacle_to(row) if is_ours_to_explain else None
        if obstacle and "blocked" not in tally.gaps:
            own = "" if obstacle.is_whole_reason else tally.gaps.get("unexamined", "")
            reason = f"{own} {obstacle.text}".strip()
        if status == "fail":
            said = evidence[0].seller_said and f'The Seller said "{evidence[0].seller_said}".'
            more = f" Only the first {MAX_CAUSES} causes have an example." * tally.causes.overflowed
            share = f"Seen in {tally.causes.exchanges} of {counted(examined, 'exchange')}."
            reason = " ".join(filter(None, (evidence[0].message, evidence[0].hint, said, share))) + more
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
            blocked_by=obstacle.entries if obstacle else [],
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
        if reason := self.unjudged.reason(row.id):
            return "untested", reason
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

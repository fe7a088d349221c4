"""Adding up the rules' judgements and the scenarios' outcomes, to a status for every row of one standard."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from conformance.catalogue import Row
from conformance.report.basis import basis_of
from conformance.report.error_text import error_text, status_in_words, with_full_stop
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

Gap = Literal["blocked", "withheld", "not-applicable", "manual", "unexamined"]
"""Why a scenario did not examine a row. Only `blocked`, a case that got no answer, outweighs a pass elsewhere.

`withheld` is for a request that a limit of ours kept back. The row's condition might have arisen there.
"""


@dataclass(frozen=True)
class Obstacle:
    """Why a row is untested although it has test data: the responses that kept it from being examined."""

    text: str
    entries: list[int] = field(default_factory=list)
    """The HAR entries that failed another row, and so blocked this one."""
    is_whole_reason: bool = False
    """Whatever else a scenario gave as its reason only follows from this."""


@dataclass
class _Tally:
    """All that is known of one row. The numbers count exchanges."""

    by_rules: int = 0
    by_scenarios: int = 0
    inconclusive: int = 0
    """Those that a rule looked at, and that could have failed the row but cannot pass it."""
    causes: Causes = field(default_factory=Causes)
    gaps: dict[Gap, str] = field(default_factory=dict)
    """The first reason that was given for each kind of gap."""

    @property
    def examined(self) -> int:
        """How many exchanges put the row to the test. Inconclusive ones count only beside one that is not."""
        # Rules and scenarios look at the same exchanges, so their counts do not add up.
        conclusive = max(self.by_rules, self.by_scenarios, self.causes.exchanges)
        if not conclusive:
            return 0
        return max(conclusive, self.by_rules + self.inconclusive)


class Ledger:
    """Collects what was seen of one standard's rows, and gives each a status, a reason and its evidence.

    `mode` is the command: "run", "audit" or "serve". The advice on an untested row depends on it.
    """

    def __init__(self, judge: Judge, presenter: Presenter, mode: str) -> None:
        self.judge = judge
        self.base_url = ""
        self.why_unexamined = ""
        """Replaces the advice on what to supply, when supplying it would not have helped."""
        self.obstacle_to: Callable[[Row], Obstacle | None] = lambda row: None
        """Explains an untested row by what its cases got. Only a run has cases, and sets this."""
        self.unjudged = UnjudgedParts(presenter)
        self._presenter = presenter
        self._mode = mode
        self._tallies: defaultdict[str, _Tally] = defaultdict(_Tally)
        self._versions = VersionFit(judge.standard, judge.contract)
        self._operations_that_succeeded: set[str] = set()
        self._first_crashes: dict[str, Response] = {}

    def add_exchange(self, exchange: Exchange, entry: int, route: Route | None = None) -> Judgement:
        """Judge an exchange by the rules, and enter the result. `entry` is its number in the HAR file."""
        route = route or self.judge.router.route(exchange, ours=True)
        judgement = self.judge.judge(exchange, route)
        if route and route.operation and route.operation.requester == "buyer":
            self._versions.add(exchange, route.operation)
            self._note_status(exchange, route.operation.key)
        for row in judgement.examined:
            self._tallies[row].by_rules += 1
        for row in judgement.glimpsed - judgement.examined:
            self._tallies[row].inconclusive += 1
        for row, reason in judgement.exempt.items():
            self.add_gap(row, "not-applicable", reason)
        for row, reason in judgement.crashes.items():
            self.add_gap(row, "blocked", reason)
        for row, reason in judgement.unjudged:
            self.unjudged.add(row, reason)
        for row, finding in judgement.findings:
            self.add_finding(row, finding, exchange, entry)
        return judgement

    def add_finding(self, row: str, finding: Finding, exchange: Exchange | None, entry: int) -> None:
        self._tallies[row].causes.add(finding, exchange, entry)

    def add_kept(self, row: str, exchanges: int) -> None:
        """Enter that a scenario saw the row hold, in this many exchanges."""
        self._tallies[row].by_scenarios += exchanges

    def add_gap(self, row: str, gap: Gap, reason: str) -> None:
        """Enter why a scenario or a rule did not examine the row."""
        gaps = self._tallies[row].gaps
        if not gaps.get(gap):
            gaps[gap] = reason

    def operation_of(self, exchange: Exchange | None) -> str:
        """The method and path of an exchange as the contract has them, or nothing if the contract does not."""
        if exchange is None:
            return ""
        route = self.judge.router.route(exchange, ours=True)
        return route.operation.key if route and route.operation else ""

    def notes(self) -> list[str]:
        """What the report says of the answers as a whole."""
        notes = []
        if basis := basis_of(self.judge):
            notes.append(basis)
        notes += self.unjudged.notes(self.judge.standard.id)
        notes += self._versions.notes()
        # A run has scenarios that fail for a crash. A recording has only these notes.
        if self._mode == "audit":
            notes += self._notes_on_crashes()
        return notes

    def advisories(self) -> list[Advisory]:
        causes = self._tallies[ADVISORY].causes.kept.values()
        return [Advisory(standard=self.judge.standard.id, **dict(self._evidence(cause))) for cause in causes]

    def result(self) -> StandardResult:
        """Every row with its status. The verdict is left `incomplete`, for `verdict.conclude` to settle."""
        standard = self.judge.standard
        documents = self.judge.contract.documents
        return StandardResult(
            id=standard.id,
            title=standard.title,
            role=self.judge.role,
            verdict="incomplete",
            base_url=self._presenter.text(self.base_url),
            contracts=[ContractUsed(source=document.source, sha256=document.sha256) for document in documents],
            agreed=self.judge.terms.given(),
            requirements=[self._requirement(row) for row in standard.rows.values()],
            basis=basis_of(self.judge),
            contract_only=standard.id == CONTRACT_ONLY,
        )

    def _note_status(self, exchange: Exchange, operation: str) -> None:
        answer = exchange.answer
        if answer is None or exchange.intent not in (Intent.SCRIPTED, Intent.GENERATED, Intent.RECORDED):
            return
        if answer.status < 300:
            self._operations_that_succeeded.add(operation)
        elif is_crash(answer.status):
            self._first_crashes.setdefault(operation, answer)

    def _notes_on_crashes(self) -> list[str]:
        notes = []
        for operation, answer in self._first_crashes.items():
            if operation not in self._operations_that_succeeded:
                status = status_in_words(answer.status, error_text(answer, self._presenter.secrets))
                notes.append(with_full_stop(f"No `{operation}` succeeded. It gets {status}"))
        return notes

    def _evidence(self, cause: Cause) -> Evidence:
        evidence = self._presenter.evidence(cause)
        evidence.operation = self.operation_of(cause.exchange)
        if evidence.operation and evidence.response and evidence.response.status >= 400:
            evidence.operation_always_fails = evidence.operation not in self._operations_that_succeeded
        return evidence

    def _requirement(self, row: Row) -> Requirement:
        tally = self._tallies[row.id]
        evidence = [self._evidence(cause) for cause in tally.causes.kept.values()]
        status, reason = self._status(row, tally)
        obstacle = self._obstacle(row, tally) if status == "untested" else None
        if status == "fail":
            reason = _why_failed(evidence[0], tally)
        elif obstacle and tally.gaps.keys().isdisjoint(("blocked", "withheld")):
            scenarios_reason = "" if obstacle.is_whole_reason else tally.gaps.get("unexamined", "")
            reason = f"{scenarios_reason} {obstacle.text}".strip()
        return Requirement(
            id=row.id,
            level=row.level,
            status=status,
            reason=self._presenter.text(reason),
            summary=row.summary,
            section=row.section,
            party=row.party,
            ours=row.ours,
            examined=tally.examined,
            failed=tally.causes.exchanges,
            evidence=evidence,
            blocked_by=obstacle.entries if obstacle else [],
        )

    def _obstacle(self, row: Row, tally: _Tally) -> Obstacle | None:
        """What an untested row's cases got, unless the run as a whole explains the row or nothing tried it."""
        was_tried = tally.gaps or tally.inconclusive
        if self.why_unexamined or not was_tried:
            return None
        return self.obstacle_to(row)

    def _status(self, row: Row, tally: _Tally) -> tuple[Status, str]:
        """The row's status, and the reason for it. A failure's reason comes from its evidence, and is empty here."""
        gaps = tally.gaps
        if not row.binds(self.judge.role):
            return "not-applicable", f"It binds the {row.party.title()}."
        if tally.causes.exchanges:
            return "fail", ""
        if "blocked" in gaps:
            return "untested", gaps["blocked"]
        if tally.examined:
            return "pass", f"{counted(tally.examined, 'exchange')} examined."
        if reason := self.unjudged.reason(row.id):
            return "untested", reason
        if row.term and row.term not in self.judge.terms.given():
            return "manual", f"It depends on what the parties agreed. `agreed.{row.term}` puts it to the test."
        if "withheld" in gaps:
            return "untested", gaps["withheld"]
        if gaps.get("not-applicable"):
            return "not-applicable", gaps["not-applicable"]
        if "manual" in gaps:
            return "manual", gaps["manual"]
        if row.manual or row.party == "agreement" or (row.else_manual and self._mode != "run"):
            return "manual", "No message showed it, so people must confirm it."
        return "untested", self._why_untested(row, tally)

    def _why_untested(self, row: Row, tally: _Tally) -> str:
        if self.why_unexamined:
            return self.why_unexamined
        if tally.inconclusive:
            needs = row.needs or "an answer with content"
            return f"Only errors, or answers too bare to show it, were seen. It needs {needs}."
        if reason := tally.gaps.get("unexamined"):
            return reason
        if self.judge.role == "buyer":
            return f"The Buyer has not shown it. It needs {row.needs or 'a request'}."
        if self._mode == "run":
            if not tally.gaps:
                return "No selected scenario examines it."
            return f"It needs {row.needs}." if row.needs else "No answer showed it."
        if row.id in self.judge.proved_by_rules():
            return "No entry of the recording shows it."
        return "It needs a known outcome, which a recording does not give. `run` with a target file can show it."


def _why_failed(first_cause: Evidence, tally: _Tally) -> str:
    sentences = [first_cause.message, first_cause.hint]
    if first_cause.seller_said:
        sentences.append(with_full_stop(f'The Seller said "{first_cause.seller_said}"'))
    sentences.append(f"Seen in {tally.causes.exchanges} of {counted(tally.examined, 'exchange')}.")
    if tally.causes.overflowed:
        sentences.append(f"Only the first {MAX_CAUSES} causes have an example.")
    return " ".join(sentence for sentence in sentences if sentence)

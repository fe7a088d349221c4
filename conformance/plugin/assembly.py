"""Putting a run's report together from the scenarios' records, and writing its HAR file.

Every exchange is judged again here, in order of time, so that the report is the same with any number of workers.
"""

import time
from datetime import UTC, datetime

from conformance.catalogue import Standard
from conformance.clients.outcomes import Record
from conformance.clients.session import Session
from conformance.plugin.plan import Plan
from conformance.plugin.unexamined import CaseOutcomes
from conformance.report.depth import Probed, depth_of
from conformance.report.evidence import Presenter
from conformance.report.ledger import Ledger
from conformance.report.model import Depth, PathStep, Report, Subject, Traffic
from conformance.report.output import HAR_NAME
from conformance.report.verdict import conclude
from conformance.rules.judge import Judge
from conformance.target.model import Tls
from conformance.traffic.exchange import UNJUDGED_REASON, Exchange, Intent
from conformance.traffic.har_writer import har_entry, writing_har


def exchange_key(exchange: Exchange) -> tuple[object, ...]:
    """What identifies an exchange. One from a worker arrives as a new object with each record that mentions it."""
    return exchange.started, exchange.standard, exchange.request.url, exchange.request.body


class ReportAssembly:
    """Turns the records and exchanges of one finished run into its report, with a ledger for each standard.

    A ledger adds up the evidence for each row, which is one requirement of its standard.
    """

    def __init__(self, plan: Plan, session: Session, records: list[Record], exchanges: list[Exchange]) -> None:
        self._plan = plan
        self._target = plan.target_file.target
        self._session = session
        self._records = records
        self._exchanges = exchanges
        self._entries = {exchange_key(exchange): entry for entry, exchange in enumerate(exchanges, 1)}
        self._secrets = session.secrets
        self._presenter = Presenter(self._secrets, _curl_options(self._target.tls))
        self._ledgers = {standard.id: self._new_ledger(standard) for standard in plan.standards}

    def assemble(self, started: float, why_pytest_stopped: str) -> Report:
        """Write the HAR file, and return the report with its verdict. `started` is the run's `time.time()`."""
        # A worker may have learnt secrets, such as tokens, that this process never saw.
        self._secrets.add(*(secret for record in self._records for secret in record.secrets))
        cut_short = self._presenter.text(why_pytest_stopped or self._why_scenarios_stopped()).rstrip(".")
        if cut_short:
            for ledger in self._ledgers.values():
                ledger.why_unexamined = "The run was cut short."
        self._judge_and_write_har()
        for record in self._records:
            self._enter(record)
        for ledger in self._ledgers.values():
            # A function, which the ledger calls to explain a row that stayed untested.
            ledger.obstacle_to = self._case_outcomes(ledger).obstacle

        report = self._report(started, cut_short)
        for result in report.standards:
            result.depth = self._depth(result.id)
            self._ledgers[result.id].judge.close()
        baseline = (str(self._plan.options.baseline), self._plan.baseline) if self._plan.baseline else None
        return conclude(report, self._target.waivers, baseline)

    def _new_ledger(self, standard: Standard) -> Ledger:
        judge = Judge(standard, self._session.judge_of(standard).contract, self._target.terms_for(standard))
        ledger = Ledger(judge, self._presenter, "run")
        ledger.base_url = self._session.base_url(standard)
        return ledger

    def _entry_of(self, exchange: Exchange | None) -> int:
        """The exchange's number in the HAR file, counted from 1, or 0 if it has none."""
        return self._entries.get(exchange_key(exchange), 0) if exchange else 0

    def _why_scenarios_stopped(self) -> str:
        for record in self._records:
            if reason := record.stopped or record.crash:
                return reason
        return ""

    def _judge_and_write_har(self) -> None:
        # With these, `audit` can judge the file as this run does.
        contexts = {
            standard.id: {
                "standards": " ".join(self._ledgers),
                "agreed": self._plan.target_file.portable_terms(standard),
            }
            for standard in self._plan.standards
        }
        with writing_har(self._plan.options.out / HAR_NAME) as har:
            for entry, exchange in enumerate(self._exchanges, 1):
                self._ledgers[exchange.standard].add_exchange(exchange, entry)
                har.add(har_entry(self._secrets.exchange(exchange), contexts[exchange.standard]))

    def _enter(self, record: Record) -> None:
        """Enter one scenario's results in the ledgers: the rows that it passed, failed or could not examine."""
        ledgers = self._ledgers
        for standard_id, url in record.base_urls.items():
            ledgers[standard_id].base_url = url
        for standard_id, problem in record.unreachable.items():
            ledgers[standard_id].why_unexamined = problem
        for standard_id, row, count in record.kept:
            ledgers[standard_id].add_kept(row, count)
        for standard_id, row, gap, reason in record.gaps:
            ledgers[standard_id].add_gap(row, gap, reason)
        for failure in record.failures:
            entry = self._entry_of(failure.exchange)
            ledgers[failure.standard].add_finding(failure.row, failure.finding, failure.exchange, entry)

    def _case_outcomes(self, ledger: Ledger) -> CaseOutcomes:
        data = self._target.data_for(ledger.judge.standard)
        return CaseOutcomes(ledger, data, self._records, self._exchanges, self._entry_of, self._secrets)

    def _report(self, started: float, cut_short: str) -> Report:
        """The report, still without depth and verdict."""
        target = self._target
        redacted = self._presenter.text
        ledgers = self._ledgers.values()
        return Report(
            schema_version=1,
            verdict="incomplete",
            target=Subject(name=redacted(target.name), url=redacted(target.url), interface=target.interface),
            started_at=datetime.fromtimestamp(started, UTC),
            seconds=round(time.time() - started, 3),
            run_id=self._session.journal.run_id,
            seed=self._plan.settings.seed,
            fuzz=self._plan.settings.fuzz,
            strict=self._plan.options.strict,
            cut_short=cut_short or None,
            notes=self._notes(),
            traffic=self._traffic(),
            standards=[ledger.result() for ledger in ledgers],
            advisories=[advisory for ledger in ledgers for advisory in ledger.advisories()],
            buyer_path=self._buyer_path(),
        )

    def _notes(self) -> list[str]:
        notes = list(self._plan.notes)
        for record in self._records:
            notes += record.notes
        for ledger in self._ledgers.values():
            notes += ledger.notes()
        return [self._presenter.text(note) for note in dict.fromkeys(notes)]

    def _traffic(self) -> Traffic:
        unjudged = [exchange for exchange in self._exchanges if exchange.intent is Intent.UNJUDGED]
        left_out = {UNJUDGED_REASON: len(unjudged)} if unjudged else {}
        return Traffic(used=len(self._exchanges) - len(unjudged), left_out=left_out)

    def _buyer_path(self) -> list[PathStep]:
        path = []
        for record in self._records:
            for step, exchange in record.steps:
                changes = {"outcome": self._presenter.text(step.outcome), "entry": self._entry_of(exchange)}
                path.append(step.model_copy(update=changes))
        return path

    def _depth(self, standard_id: str) -> Depth | None:
        """None when no answer was seen that has attributes to count."""
        probed = Probed()
        for record in self._records:
            if standard_id in record.probed:
                probed.add(record.probed[standard_id])
        exchanges = [exchange for exchange in self._exchanges if exchange.standard == standard_id]
        depth = depth_of(probed, self._ledgers[standard_id].judge.router, exchanges)
        return depth if depth.attributes_seen.of else None


def _curl_options(tls: Tls) -> tuple[str, ...]:
    """The options that give `curl` the target's TLS files. They are named without their folder."""
    options: list[str] = []
    for option, path in (("--cacert", tls.ca), ("--cert", tls.cert), ("--key", tls.key)):
        if path:
            options += [option, path.name]
    return tuple(options)

"""Running one scenario: its fixtures, and turning what happened into a record and a pytest outcome."""

import inspect
import pickle
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress

import pytest

from conformance import lanes
from conformance.catalogue import Standard, standards
from conformance.clients.base import ApiClient, client_for
from conformance.clients.outcomes import Blocked, Failure, NotApplicable, Unexamined
from conformance.clients.reach import reach
from conformance.clients.session import Session
from conformance.fuzz.from_contract import ContractCases
from conformance.plugin import allure_results
from conformance.plugin.selection import Subject, subject_of
from conformance.report.basis import basis_of
from conformance.report.details import detail_lines
from conformance.report.error_text import error_text, status_in_words
from conformance.report.evidence import Cause as Cause
from conformance.report.evidence import Causes, Presenter
from conformance.report.mending import differences_in
from conformance.rules.judge import ADVISORY, completed
from conformance.target.sections import case_fields
from conformance.text import printable
from conformance.traffic.exchange import Exchange

RECORD = "lso_record"


class Execution:
    def __init__(self, session: Session, config: pytest.Config) -> None:
        self._session = session
        self._is_worker = hasattr(config, "workerinput")
        self._uses_allure = bool(getattr(config.option, "allure_report_dir", None))
        self._clients: dict[Standard, ApiClient] = {}
        self._unreachable: dict[Standard, str] = {}
        self._contract_cases = ContractCases()
        config.add_cleanup(self._contract_cases.close)
        self._onward_names = {f"{each.subject}_seller" for each in standards() if each.after}
        for name in self._onward_names:
            setattr(self, name, pytest.fixture(self._onward_seller, name=name))

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        # A worker collects every scenario and runs only some, so it generates on demand.
        if not self._is_worker and not session.config.option.collectonly:
            users = (
                subject_of(item) for item in session.items if "contract_cases" in getattr(item, "fixturenames", ())
            )
            self._contract_cases.prepare(client_for(self._session, subject.standard) for subject in users if subject)

    @pytest.fixture
    def contract_cases(self) -> ContractCases:
        """Requests that Schemathesis generates from the contract."""
        return self._contract_cases

    @pytest.fixture
    def seller(self, subject: Subject) -> Iterator[ApiClient]:
        """The client for the standard that the scenario is tagged with."""
        with self._using(subject.standard) as client:
            yield client

    @pytest.fixture
    def sellers_of(self, subject: Subject) -> Iterator[Callable[[str], list[ApiClient]]]:
        """The clients for this run's standards about one subject, such as addresses."""
        with ExitStack() as stack:

            def clients(name: str) -> list[ApiClient]:
                found = []
                for standard in (each for each in subject.beside if each.subject == name):
                    with suppress(Blocked):
                        found.append(stack.enter_context(self._using(standard)))
                return found

            yield clients

    def _onward_seller(self, subject: Subject) -> Iterator[ApiClient]:
        """On a Buyer's path, the client for the second API."""
        with self._using(subject.onward or subject.standard) as client:
            yield client

    def fixtures(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("seller", "sellers_of", "contract_cases", *self._onward_names)}

    def meet(self, standard: Standard) -> ApiClient:
        """The standard's client. The first time, it probes whether the API is there."""
        session = self._session
        if standard not in self._clients:
            client = client_for(session, standard)
            self._unreachable[standard] = "" if session.settings.dry_run else reach(client).problem
            self._clients[standard] = client
            session.record.base_urls[standard.id] = session.base_url(standard)
        return self._clients[standard]

    @contextmanager
    def _using(self, standard: Standard) -> Iterator[ApiClient]:
        client = self.meet(standard)
        if problem := self._unreachable[standard]:
            self._session.record.unreachable[standard.id] = problem
            raise Blocked(problem)
        self._session.stop_if_cut_short()
        try:
            yield client
        finally:
            with lanes.cleaning_up():
                client.clean_up_scenario()

    def perform(self, item: pytest.Function, subject: Subject) -> str:
        """Run a scenario that `fits_a_lane`, without pytest's fixtures, which serve one test at a time."""
        self._session.record.scenario = item.name
        try:
            with ExitStack() as stack, self._settling(item, is_call=True):
                seller = stack.enter_context(self._using(subject.standard))
                given = item.callspec.params | {"seller": seller, "contract_cases": self._contract_cases}
                self._check_ready(item, given)
                item.function(**{name: given[name] for name in inspect.signature(item.function).parameters})
        except pytest.fail.Exception:
            return "failed"
        except pytest.skip.Exception:
            return "skipped"
        except Exception as error:
            self._session.record.crash = f"Cleaning up after {item.name} failed: {type(error).__name__}: {error}"
            return "failed"
        return "passed"

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Generator[None, None, None]:
        self._session.record.scenario = item.name
        with self._settling(item, is_call=False):
            return (yield)

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        with self._settling(item, is_call=True):
            return (yield)

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> None:
        self._check_ready(pyfuncitem, pyfuncitem.funcargs)

    def _check_ready(self, item: pytest.Function, arguments: dict[str, object]) -> None:
        subject = subject_of(item)
        client = self._clients.get(subject.standard) if subject else None
        if client and item.get_closest_marker("generated") and (reason := client.why_not_generate()):
            client.note(f"{client.standard.id}: {reason}")
            raise Unexamined(reason)
        for kind, name in case_fields().items():
            if subject and arguments.get(name, {}) is None:
                reason = self._session.target.data_for(subject.standard).why_needless(kind)
                raise NotApplicable(reason) if reason else Unexamined

    @contextmanager
    def _settling(self, item: pytest.Item, *, is_call: bool) -> Iterator[None]:
        subject = subject_of(item)
        if subject is None:
            yield
            return
        outcome: BaseException | None = None
        crash = ""
        try:
            yield
        except (AssertionError, Unexamined, pytest.fail.Exception) as error:
            outcome = error
        except pytest.skip.Exception as skipped:
            outcome = Unexamined(skipped.msg or "")
        except Exception as error:
            crash = f"The scenario {item.name} crashed: {type(error).__name__}: {error}"
            outcome = Blocked(crash)
        if outcome is not None or is_call:
            self._finish(item, subject, outcome, crash)

    def _finish(self, item: pytest.Item, subject: Subject, outcome: BaseException | None, crash: str) -> None:
        record = self._session.record
        settled = {row for _, row, *_ in (*record.kept, *record.gaps)} | {failure.row for failure in record.failures}
        record.settle(subject.standard.id, [row for row in subject.rows if row not in settled], outcome)
        record.failures = [_named(failure, item, subject.standard) for failure in record.failures]
        if not (subject.rows or record.rule_failures or outcome is None or isinstance(outcome, Unexamined)):
            crash = f"The scenario {item.name}, which is tagged with no row, failed: {outcome}"
        record.crash = crash
        if self._uses_allure:
            basis = basis_of(self._session.judge_of(subject.standard))
            allure_results.describe(subject, record, self._session.secrets, basis)
        failures = [each for each in (*record.failures, *record.rule_failures) if each.row != ADVISORY]
        # Raised anew and without a traceback, which could show a secret or a Seller's escape codes.
        if failures or crash:
            raise pytest.fail.Exception(self._clean(crash or self._describe(failures)), pytrace=False) from None
        unexamined = [reason for _, _, gap, reason in record.gaps if reason and gap in ("blocked", "unexamined")]
        if isinstance(outcome, Unexamined) or unexamined:
            needs = "; ".join(f"{row} needs {subject.standard.rows[row].needs or 'an answer'}" for row in subject.rows)
            raise pytest.skip.Exception(
                self._clean(str(outcome or unexamined[0]) or self._what_came(record.used) or needs),
                _use_item_location=True,
            ) from None

    def _what_came(self, used: list[Exchange]) -> str:
        answers = [each.answer for each in used if each.answer]
        if not answers:
            return ""
        worst = max(answers, key=lambda each: each.status)
        got = status_in_words(worst.status, error_text(worst, self._session.secrets))
        return f"Nothing to examine: the request got {got}."

    def _clean(self, text: str) -> str:
        return printable(self._session.secrets.text(text), keep="\n")

    def _describe(self, failures: list[Failure]) -> str:
        by_row: defaultdict[str, Causes] = defaultdict(Causes)
        numbers: dict[Exchange | None, int] = {}
        for each in failures:
            # The HAR's numbers are not known yet. These only tell the exchanges apart.
            number = numbers.setdefault(each.exchange, -len(numbers))
            by_row[f"{each.standard} {each.row}"].add(each.finding, each.exchange, number)
        lines = []
        for row, causes in by_row.items():
            for evidence in map(Presenter(self._session.secrets).evidence, causes.kept.values()):
                details = [*detail_lines(evidence, *differences_in([evidence])), evidence.curl]
                lines += [f"{row}: {evidence.message}", *(f"  {each}" for each in details if each)]
        return "\n".join(map(printable, lines))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if call.when == "teardown":
            record = self._session.take_record()
            setattr(report, RECORD, pickle.dumps(record) if self._is_worker else record)
        return report


def _named(failure: Failure, item: pytest.Item, standard: Standard) -> Failure:
    name = item.name.partition("[")[0]
    return Failure(
        failure.standard, failure.row, completed(failure.finding, name, failure.exchange, standard), failure.exchange
    )

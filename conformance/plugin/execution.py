"""Running one scenario: its fixtures, and turning how it ended into a record and a pytest outcome."""

import inspect
import pickle
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import pytest

from conformance import lanes
from conformance.aliases import keep
from conformance.catalogue import Standard, standards
from conformance.clients.base import ApiClient, client_for
from conformance.clients.outcomes import Blocked, Failure, NotApplicable, Record, Suspended, Unexamined
from conformance.clients.reach import reach
from conformance.clients.session import Session
from conformance.fuzz.from_contract import ContractCases
from conformance.plugin import allure_results
from conformance.plugin.messages import why_failed, why_skipped
from conformance.plugin.selection import Subject, subject_of
from conformance.report.basis import basis_of
from conformance.rules.judge import ADVISORY, completed
from conformance.target.sections import case_fields
from conformance.text import printable

RECORD = "lso_record"
"""The attribute of pytest's teardown report that carries a scenario's record to the `Collector`."""


class Execution:
    """The pytest plugin that gives scenarios their clients, and records how each scenario ends.

    pytest runs a scenario through the hooks and fixtures here. A lane, which bypasses pytest, calls `perform`.
    """

    def __init__(self, session: Session, config: pytest.Config) -> None:
        self._session = session
        self._is_worker = hasattr(config, "workerinput")
        self._uses_allure = bool(getattr(config.option, "allure_report_dir", None))
        self._clients: dict[Standard, ApiClient] = {}
        self._why_unreachable: dict[Standard, str] = {}
        self._awaited: dict[str, str] = {}
        """By standard, what each suspended API waits for."""
        self._is_interrupted = False
        self._contract_cases = ContractCases()
        config.add_cleanup(self._contract_cases.close)
        # An API that follows another on a Buyer's path has a fixture that is named after its subject.
        self._onward_fixtures = {f"{standard.subject}_seller" for standard in standards() if standard.after}
        for name in self._onward_fixtures:
            setattr(self, name, pytest.fixture(self._onward_seller, name=name))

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
        """A function that gives the clients for this run's reachable standards about one subject, such as addresses."""
        with ExitStack() as stack:

            def clients_about(name: str) -> list[ApiClient]:
                clients = []
                for standard in subject.beside:
                    if standard.subject == name:
                        with suppress(Blocked):
                            clients.append(stack.enter_context(self._using(standard)))
                return clients

            yield clients_about

    def _onward_seller(self, subject: Subject) -> Iterator[ApiClient]:
        """On a Buyer's path, the client for the second API."""
        with self._using(subject.onward or subject.standard) as client:
            yield client

    def fixtures(self) -> dict[str, object]:
        """The fixtures above, by name."""
        names = ("seller", "sellers_of", "contract_cases", *self._onward_fixtures)
        return {name: getattr(self, name) for name in names}

    def connect(self, standard: Standard) -> ApiClient:
        """The standard's client. The first call probes whether the API is there, and under which base path."""
        session = self._session
        if standard not in self._clients:
            client = client_for(session, standard)
            self._why_unreachable[standard] = "" if session.settings.dry_run else reach(client).problem
            self._clients[standard] = client
            session.record.base_urls[standard.id] = session.base_url(standard)
            session.keep_base_url(standard)
        return self._clients[standard]

    def perform(self, item: pytest.Function, subject: Subject) -> str:
        """Run a scenario that `fits_a_lane`, and return "passed", "failed" or "skipped".

        It does without pytest's fixtures, which serve one test at a time.
        """
        self._session.record.scenario = item.name
        try:
            # As under pytest, the outcome is recorded first, and then the stack cleans up.
            with ExitStack() as stack, self._recording_outcome(item, is_call=True):
                seller = stack.enter_context(self._using(subject.standard))
                available = item.callspec.params | {"seller": seller, "contract_cases": self._contract_cases}
                self._check_ready(item, available)
                parameters = inspect.signature(item.function).parameters
                item.function(**{name: available[name] for name in parameters})
        except pytest.fail.Exception:
            return "failed"
        except pytest.skip.Exception:
            return "skipped"
        except Exception as error:
            self._session.record.crash = f"Cleaning up after {item.name} failed: {type(error).__name__}: {error}"
            return "failed"
        return "passed"

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Start generating the contract's cases, so that they are ready when the scripted scenarios have run."""
        # A worker collects every scenario and runs only some, so it generates on demand.
        if self._is_worker or session.config.option.collectonly:
            return
        items = [item for item in session.items if "contract_cases" in getattr(item, "fixturenames", ())]
        subjects = [subject_of(item) for item in items]
        self._contract_cases.prepare(client_for(self._session, subject.standard) for subject in subjects if subject)

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Generator[None, None, None]:
        self._session.record.scenario = item.name
        with self._recording_outcome(item, is_call=False):
            return (yield)

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        with self._recording_outcome(item, is_call=True):
            return (yield)

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> None:
        self._check_ready(pyfuncitem, pyfuncitem.funcargs)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if call.when == "teardown":
            record = self._session.take_record()
            # pytest-xdist can send only plain values from a worker.
            setattr(report, RECORD, pickle.dumps(record) if self._is_worker else record)
        return report

    @contextmanager
    def _using(self, standard: Standard) -> Iterator[ApiClient]:
        """The standard's client for one scenario, which cleans up at the end. Raises `Blocked` if the API is down."""
        client = self.connect(standard)
        if problem := self._why_unreachable[standard]:
            self._session.record.unreachable[standard.id] = problem
            raise Blocked(problem)
        if standard.id in self._awaited:
            raise Suspended(standard.id, self._awaited[standard.id])
        self._session.stop_if_cut_short()
        try:
            yield client
        finally:
            if not self._leaves_work_open(standard):
                self._clean_up_scenario(client)

    def _leaves_work_open(self, standard: Standard) -> bool:
        """Whether the scenario was suspended, so that it goes on when the run is resumed."""
        session = self._session
        if standard.id in self._awaited or (self._is_interrupted and session.settings.resumable):
            return True
        return bool(session.wire.stopped) and session.waits_out_an_outage

    def _clean_up_scenario(self, client: ApiClient) -> None:
        session = self._session
        if self._is_interrupted or session.wire.stopped:
            # What is closed now is what the rest of the scenario would need.
            session.journal.end(is_clean=False)
        try:
            with lanes.cleaning_up():
                client.clean_up_scenario()
        except KeyboardInterrupt:
            session.skips_clean_up = self._is_interrupted
            raise

    def _check_ready(self, item: pytest.Function, arguments: dict[str, object]) -> None:
        """Raise `Unexamined` if the scenario may not generate its requests, or the target has no case for it."""
        subject = subject_of(item)
        if subject is None:
            return
        client = self._clients.get(subject.standard)
        if client and item.get_closest_marker("generated") and (reason := client.why_not_generate()):
            client.note(f"{client.standard.id}: {reason}")
            raise Unexamined(reason)
        for kind, name in case_fields().items():
            if name in arguments and arguments[name] is None:
                if reason := self._session.target.data_for(subject.standard).why_needless(kind):
                    raise NotApplicable(reason)
                raise Unexamined

    @contextmanager
    def _recording_outcome(self, item: pytest.Item, *, is_call: bool) -> Iterator[None]:
        """Record how a scenario's set-up or call ends, and raise pytest's failure or skip in place of its exception."""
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
        except Suspended as suspension:
            if suspension.standard_id:
                self._awaited[suspension.standard_id] = suspension.awaited
                self._session.record.awaited[suspension.standard_id] = suspension.awaited
            outcome = Blocked(str(suspension))
        except KeyboardInterrupt:
            self._is_interrupted = True
            raise
        except pytest.skip.Exception as skipped:
            outcome = Unexamined(skipped.msg or "")
        except Exception as error:
            crash = f"The scenario {item.name} crashed: {type(error).__name__}: {error}"
            outcome = Blocked(crash)
        # After a set-up that went well, the scenario is still to come.
        if outcome is not None or is_call:
            self._record_outcome(item, subject, outcome, crash)
            self._fail_or_skip(subject, outcome)

    def _record_outcome(self, item: pytest.Item, subject: Subject, outcome: BaseException | None, crash: str) -> None:
        record = self._session.record
        record.settle(subject.standard.id, _unsettled_rows(subject, record), outcome)
        record.failures = [_with_source(failure, item, subject.standard) for failure in record.failures]
        has_failed = outcome is not None and not isinstance(outcome, Unexamined)
        if has_failed and not subject.rows and not record.rule_failures:
            # No row would show this failure.
            crash = f"The scenario {item.name}, which is tagged with no row, failed: {outcome}"
        record.crash = crash
        if self._uses_allure:
            basis = basis_of(self._session.judge_of(subject.standard))
            allure_results.describe(subject, record, self._session.secrets, basis)

    def _fail_or_skip(self, subject: Subject, outcome: BaseException | None) -> None:
        """Raise pytest's exception for what the record holds, unless the scenario passed.

        It has no traceback and no cause, which could show a secret or a Seller's escape codes.
        """
        record = self._session.record
        secrets = self._session.secrets
        failures = [failure for failure in (*record.failures, *record.rule_failures) if failure.row != ADVISORY]
        if record.crash or failures:
            message = record.crash or why_failed(failures, secrets)
            raise pytest.fail.Exception(self._safe_to_print(message), pytrace=False) from None
        gap_reasons = [reason for _, _, gap, reason in record.gaps if reason and gap in ("blocked", "unexamined")]
        if isinstance(outcome, Unexamined) or gap_reasons:
            message = gap_reasons[0] if outcome is None else str(outcome)
            if not message:
                message = why_skipped(subject, record.used, secrets)
            raise pytest.skip.Exception(self._safe_to_print(message), _use_item_location=True) from None

    def _safe_to_print(self, text: str) -> str:
        return printable(self._session.secrets.text(text), keep="\n")


def _unsettled_rows(subject: Subject, record: Record) -> list[str]:
    """The scenario's rows for which it has not entered an outcome itself."""
    settled = {row for _, row, _ in record.kept}
    settled |= {row for _, row, _, _ in record.gaps}
    settled |= {failure.row for failure in record.failures}
    return [row for row in subject.rows if row not in settled]


def _with_source(failure: Failure, item: pytest.Item, standard: Standard) -> Failure:
    """`failure`, with the scenario's name as the source of its finding."""
    function_name = item.name.partition("[")[0]
    return replace(failure, finding=completed(failure.finding, function_name, failure.exchange, standard))


keep(__name__)

"""Running the suites for the command line: the same plugin, in a pytest that nothing around it can configure."""

import os
import sys
from collections.abc import Callable
from unittest import mock

import pytest

from conformance.errors import InputError
from conformance.files import make_folder, shipped
from conformance.plugin import TAG
from conformance.plugin.collector import Collector
from conformance.plugin.plan import Plan
from conformance.plugin.setup import set_up

_UNUSED_BUILTIN_PLUGINS = (
    "terminal",
    "cacheprovider",
    "stepwise",
    "faulthandler",
    "logging",
    "junitxml",
    "doctest",
    "pastebin",
    "unraisableexception",
)


def run_suites(plan: Plan, on_progress: Callable[[str], None]) -> Collector:
    """Run the plan's scenarios in this process, and return the collector, which has the report.

    `on_progress` is called with "passed", "failed" or "skipped" as each scenario ends.
    """
    embedding = _Embedding(plan, on_progress)
    with mock.patch.dict(os.environ, PYTEST_ADDOPTS="", PYTEST_PLUGINS=""):
        pytest.main(_pytest_arguments(plan), plugins=[embedding])
    if embedding.collector is None:
        raise embedding.error or InputError("pytest could not be started.")
    if embedding.collector.error:
        raise embedding.collector.error
    return embedding.collector


class _Embedding:
    """The pytest plugin that hands a plan to the embedded pytest, and brings its progress and errors back out."""

    def __init__(self, plan: Plan, on_progress: Callable[[str], None]) -> None:
        self.collector: Collector | None = None
        self.error: InputError | None = None
        self._plan = plan
        self._on_progress = on_progress

    @pytest.hookimpl(trylast=True)
    def pytest_configure(self, config: pytest.Config) -> None:
        # Allure follows pytest's own course of each test, and a dry run lists its requests in order.
        may_overlap = not (self._plan.options.allure or self._plan.settings.dry_run)
        try:
            self.collector = set_up(config, self._plan, on_progress=self._on_progress if may_overlap else None)
        except InputError as error:
            self.error = error

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> bool | None:
        """After an error in setting up, tell pytest that collection is done, so that it runs nothing."""
        return True if self.error else None

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Refuse a test without a tag. Its failure would belong to no row, and so vanish from the verdict."""
        untagged = next((item for item in items if not item.get_closest_marker(TAG)), None)
        if untagged and self.collector:
            self.collector.error = InputError(f"{untagged.path}: {untagged.name} needs @requirement(standard, row).")
            items.clear()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" or not report.passed:
            self._on_progress(report.outcome)

    def pytest_internalerror(self, excrepr: object) -> None:
        print(excrepr, file=sys.stderr)


def _pytest_arguments(plan: Plan) -> list[str]:
    scenarios = str(shipped("scenarios"))
    arguments = [scenarios, "-c", os.devnull, "--rootdir", scenarios, "--capture=no", "--disable-plugin-autoload"]
    # A project that holds the virtual environment is above our suites, and its conftest.py is not ours to run.
    arguments += ["--confcutdir", scenarios]
    arguments += ["-p", "conformance.plugin"]
    for name in _UNUSED_BUILTIN_PLUGINS:
        arguments += ["-p", f"no:{name}"]
    if plan.options.allure:
        make_folder(plan.options.allure)
        arguments += ["-p", "allure_pytest.plugin", f"--alluredir={plan.options.allure.resolve()}"]
    return arguments

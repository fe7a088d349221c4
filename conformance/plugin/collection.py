"""Collecting our suites and the extensions' by our own conventions, whatever the project around them has set."""

from collections.abc import Generator, Iterable
from functools import partial
from pathlib import Path

import pytest

from conformance.catalogue import standards
from conformance.files import shipped
from conformance.plugin.plan import Plan


class Scenarios(pytest.Module):
    """A file of scenarios. Its tests are found by our naming and get our fixtures, whatever the project has set."""

    fixtures: dict[str, object]

    def funcnamefilter(self, name: str) -> bool:
        return name.startswith("test")

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        # Our fixtures are put into the module, where they outrank any of the same name in the project's conftest.py.
        namespace = vars(self.obj)
        for name, fixture in self.fixtures.items():
            if name not in namespace:
                namespace[name] = fixture
                self.config.add_cleanup(partial(namespace.pop, name))  # The module outlives this run.
        return super().collect()


class Collection:
    """The pytest plugin that decides which files hold scenarios: ours for the plan's APIs, and the extensions'."""

    def __init__(self, plan: Plan, fixtures: dict[str, object]) -> None:
        self._our_folder = shipped("scenarios")
        self._folders = [self._our_folder, *(folder.resolve() for folder in plan.options.extensions)]
        self._unused_apis = {standard.api for standard in standards()} - {standard.api for standard in plan.standards}
        self._fixtures = fixtures

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        """Within our folder the answer is final, so that the project's `norecursedirs` cannot hide a scenario."""
        if not collection_path.is_relative_to(self._our_folder):
            return None
        return collection_path.name in self._unused_apis or collection_path.name == "__pycache__"

    @pytest.hookimpl(wrapper=True)
    def pytest_collect_file(
        self, file_path: Path, parent: pytest.Collector
    ) -> Generator[None, list[pytest.Collector], list[pytest.Collector]]:
        usual_collectors = yield
        folder = next((folder for folder in self._folders if file_path.is_relative_to(folder)), None)
        if folder is None:
            return usual_collectors
        if not (file_path.match("test_*.py") or file_path.match("*_test.py")):
            return []
        module = Scenarios.from_parent(parent, path=file_path)
        # An extension may replace our fixtures on purpose, in a conftest.py of its own.
        overridden = _names_in_conftests(parent.config, folder)
        module.fixtures = {name: fixture for name, fixture in self._fixtures.items() if name not in overridden}
        return [module]


def _names_in_conftests(config: pytest.Config, folder: Path) -> set[str]:
    """Every name that a conftest.py within `folder` defines. pytest registers each as a plugin, under its path."""
    names: set[str] = set()
    for plugin_name, plugin in config.pluginmanager.list_name_plugin():
        if Path(plugin_name).is_relative_to(folder):
            names.update(vars(plugin))
    return names

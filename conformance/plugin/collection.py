"""Collecting our suites and the extensions' by our own conventions, whatever the project around them has set."""

from collections.abc import Generator, Iterable
from functools import partial
from pathlib import Path

import pytest

from conformance.catalogue import standards
from conformance.files import shipped
from conformance.plugin.plan import Plan


class Scenarios(pytest.Module):
    fixtures: dict[str, object]

    def funcnamefilter(self, name: str) -> bool:
        return name.startswith("test")

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        # A module's own fixture outranks one of the same name in the project's conftest.py.
        names = vars(self.obj)
        for name in self.fixtures.keys() - names.keys():
            names[name] = self.fixtures[name]
            self.config.add_cleanup(partial(names.pop, name))  # The module outlives this run.
        return super().collect()


class Collection:
    def __init__(self, plan: Plan, fixtures: dict[str, object]) -> None:
        self._folders = [shipped("scenarios"), *(folder.resolve() for folder in plan.options.extensions)]
        self._unused = {each.api for each in standards()} - {each.api for each in plan.standards}
        self._fixtures = fixtures

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        if not collection_path.is_relative_to(self._folders[0]):
            return None
        return collection_path.name in (*self._unused, "__pycache__")

    @pytest.hookimpl(wrapper=True)
    def pytest_collect_file(
        self, file_path: Path, parent: pytest.Collector
    ) -> Generator[None, list[pytest.Collector], list[pytest.Collector]]:
        found = yield
        folder = next((each for each in self._folders if file_path.is_relative_to(each)), None)
        if folder is None:
            return found
        if not (file_path.match("test_*.py") or file_path.match("*_test.py")):
            return []
        module = Scenarios.from_parent(parent, path=file_path)
        overridden = _names_in_conftests(parent.config, folder)
        module.fixtures = {name: each for name, each in self._fixtures.items() if name not in overridden}
        return [module]


def _names_in_conftests(config: pytest.Config, folder: Path) -> set[str]:
    """An extension may replace our fixtures on purpose."""
    plugins = config.pluginmanager.list_name_plugin()
    return {name for file, plugin in plugins if Path(file).is_relative_to(folder) for name in vars(plugin)}

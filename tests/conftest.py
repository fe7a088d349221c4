import inspect
import os
import re
from contextlib import ExitStack
from pathlib import Path

import pytest
from filelock import FileLock
from harness import Bench, Outcome

from conformance.catalogue import standard, standards
from conformance.clients import waiting


def pytest_configure(config):
    for known in standards():
        config.addinivalue_line("markers", f"{known.id}: a test about this standard")
    for api in {known.api for known in standards()}:
        config.addinivalue_line("markers", f"{api}: a test about this API")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark each test with the standards that it is about, and their APIs, so that `-m quote` selects Quote's."""
    for item in items:
        for known in standards_of(item):
            item.add_marker(known.id)
            item.add_marker(known.api)


def standards_of(item):
    """Those that a test's parameters name; failing that, its own source; failing that, its file's."""
    for text in (item.name, inspect.getsource(item.function), inspect.getsource(item.module)):
        named = [known for known in standards() if re.search(rf"\b{re.escape(known.id)}(?!-r1|\w)", text)]
        if named:
            return named
    return []


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """A folder to work in, and the loopback servers that a test starts there."""
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name == "COLUMNS":
            monkeypatch.delenv(name)
    with ExitStack() as stack:
        yield Bench(tmp_path, stack)


@pytest.fixture
def clean_run(bench, tmp_path_factory):
    """A function that gives the run of one standard against the faultless Seller. All tests and workers share it."""
    parent = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):
        parent = parent.parent

    def run(standard_id):
        folder = parent / f"clean-{standard(standard_id).id}"
        with FileLock(f"{folder}.lock"):
            if not (folder / "exit-code.txt").exists():
                target = bench.write(bench.seller(standard_id), folder / "target.json")
                outcome = bench.run(target, out=folder)
                bench.write(outcome.text, folder / "output.txt")
                bench.write(str(outcome.code), folder / "exit-code.txt")
        return Outcome(int((folder / "exit-code.txt").read_text()), (folder / "output.txt").read_text(), folder)

    return run


@pytest.fixture(scope="session")
def shared():
    folder = os.environ.get("LSO_SHARED")
    if not folder or not Path(folder, "official").is_dir():
        pytest.skip("LSO_SHARED does not name the folder with the official files and the published examples")
    return Path(folder).resolve()


class FastClock(waiting.Clock):
    """A clock on which a long pause takes next to no time."""

    def __init__(self):
        self.skipped = 0.0

    def now(self):
        return super().now() + self.skipped

    def pause(self, seconds, until=None):
        real_seconds = min(seconds, 0.01)
        super().pause(real_seconds, until)
        if until is None or not until.done():
            self.skipped += max(0, seconds - real_seconds)


@pytest.fixture
def fast_clock(monkeypatch):
    """Lets a run in this process wait a day in seconds."""
    monkeypatch.setattr(waiting, "clock", FastClock())
    return waiting.clock

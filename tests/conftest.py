import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from harness import Bench


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """A folder to work in, and the loopback servers that a test starts there."""
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.lower().endswith("_proxy") or name == "COLUMNS"]:
        monkeypatch.delenv(name)
    with ExitStack() as stack:
        yield Bench(tmp_path, stack)


@pytest.fixture(scope="session")
def shared():
    folder = os.environ.get("LSO_SHARED")
    if not folder or not Path(folder, "official").is_dir():
        pytest.skip("LSO_SHARED does not name the folder with the official files and the published examples")
    return Path(folder).resolve()

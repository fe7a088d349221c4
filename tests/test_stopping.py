"""However a run is stopped, it closes its work, and no process of it lives on."""

import os
import signal
import socket
import subprocess
import sys

import pytest
from gateways import Killer
from harness import COMMAND

from conformance.journal.file import locked

pytestmark = pytest.mark.slow


def start_pytest(bench, target, *arguments):
    command = [sys.executable, "-m", "pytest", "--lso-target", str(target), "--lso-fuzz", "0", *arguments]
    return start(bench, command)


def start(bench, command):
    """In a process group of its own."""
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
    )
    bench.stack.enter_context(process)
    bench.stack.callback(process.kill)
    return process


@pytest.mark.parametrize(
    ("how", "number", "kind"),
    [
        ("run", signal.SIGHUP, "create"),
        ("run", signal.SIGTERM, "subscribe"),
        ("pytest", signal.SIGTERM, "create"),
        ("pytest", signal.SIGHUP, "subscribe"),
        ("workers", signal.SIGTERM, "create"),
    ],
)
def test_a_signal_closes_the_work_and_what_was_in_flight(bench, how, number, kind):
    killer = Killer(kind, 14 if kind == "create" else 3, "after", number)
    target = bench.write(bench.seller("mef115", wrap=killer))
    if how == "run":
        killer.process = bench.start("run", target, "--fuzz", 0)
    else:
        killer.process = start_pytest(bench, target, *(["-n", "2"] if how == "workers" else []))
    output = killer.process.communicate(timeout=120)[0]
    assert killer.process.returncode in (2, 3) and "it was interrupted" in output, output
    assert (killer.callbacks(), killer.open_quotes()) == ([], [])
    report = (bench.folder / "reports/report.json").read_text()
    assert report.count("remains on the server") == len(killer.made("create")) < 30
    assert "may remain" not in report


def test_a_killed_pytest_run_is_cleaned_up_and_its_workers_end(bench):
    killer = Killer("create", 14, "after", signal.SIGKILL)
    target = bench.write(bench.seller("mef115", wrap=killer))
    killer.process = start_pytest(bench, target, "-n", "2")
    killer.process.communicate(timeout=120)  # It returns once no worker holds the pipe either.
    assert len(killer.made("create")) < 30
    assert bench.cli("cleanup", target).code == 0
    assert (killer.callbacks(), killer.open_quotes()) == ([], [])


def test_a_killed_pytest_run_is_resumed_with_its_selection(bench):
    killer = Killer("create", 3, "after", signal.SIGKILL)
    target = bench.write(bench.seller("mef87", wrap=killer))
    killer.process = start_pytest(bench, target, "-k", "retriev")
    killer.process.communicate(timeout=120)
    outcome = bench.cli("resume", target)
    assert "UC8" in outcome.with_status("pass") and killer.made("subscribe") == killer.repeated_writes() == []


class Group:
    """Stands for a process in a `Killer`, and signals its whole group."""

    def __init__(self, process):
        self.process = process

    def send_signal(self, number):
        os.killpg(self.process.pid, number)


def test_a_partners_process_ends_with_its_parent(bench):
    killer = Killer("create", 8, "after", signal.SIGKILL)
    targets = [
        bench.write(bench.seller("mef115", wrap=killer), "a.json"),
        bench.write(bench.seller("mef122"), "b.json"),
    ]
    process = start(bench, [*COMMAND, "run", *map(str, targets), "--fuzz", "0"])
    killer.process = Group(process)
    process.communicate(timeout=120)
    (journal,) = (bench.folder / "reports/a/journal").glob("*.jsonl")
    with locked(journal, seconds=60):
        assert len(killer.made("create")) < 25
        assert (killer.callbacks(), killer.open_quotes()) == ([], [])


def test_workers_keep_every_api_that_writes_together(bench):
    with socket.create_server(("127.0.0.1", 0)) as free:
        listener = {"listener": {"bind": f"127.0.0.1:{free.getsockname()[1]}"}}
    target = bench.seller("mplify121.1", "mef87", "mef122")
    for standard_id in ("mplify121.1", "mef87"):
        target["standards"][standard_id] |= listener
    outcome = bench.pytest(target, "-n", 3, "--lso-fuzz", 0, "-v")
    workers = {line.split()[0] for line in outcome.text.splitlines() if line.startswith("[gw") and "[mef87" in line}
    assert outcome.code == 0 and len(workers) == 1, outcome.text

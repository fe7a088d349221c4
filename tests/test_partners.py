"""Several targets side by side, and what a run says while it waits."""

import asyncio
import copy
import json
import os
import pty
import re
import signal
import socket
import subprocess
import threading
from contextlib import suppress

import pytest
from harness import COMMAND


def write_all(bench, **targets):
    """Write each target to a file that is named after its keyword, and return the files."""
    return [bench.write(target | {"name": name}, f"{name}.json") for name, target in targets.items()]


def report_of(bench, name):
    return json.loads((bench.folder / "reports" / name / "report.json").read_text())


def request_times(bench, name):
    entries = json.loads((bench.folder / "reports" / name / "traffic.har").read_text())["log"]["entries"]
    return [entry["startedDateTime"] for entry in entries]


@pytest.mark.slow
def test_a_stuck_partner_holds_up_no_other(bench):
    async def until_the_other_has_ended(request, inner):
        while not (bench.folder / "reports/quick/report.json").exists():
            await asyncio.sleep(0.05)
        return await inner(request)

    stuck = bench.seller("mef122", wrap=until_the_other_has_ended)
    outcome = bench.cli("run", *write_all(bench, stuck=stuck, quick=bench.seller("mef122")), "--fuzz", 0)
    assert outcome.code == 0 and outcome.text.index("[quick] conformant") < outcome.text.index("[stuck] conformant")
    assert outcome.text.splitlines()[-2:] == ["stuck (mef122): conformant", "quick (mef122): conformant"]


@pytest.mark.slow
def test_targets_on_one_origin_or_one_listener_port_run_one_after_the_other(bench):
    with socket.create_server(("127.0.0.1", 0)) as free:
        listener = {"listener": {"bind": f"127.0.0.1:{free.getsockname()[1]}"}}
    first = bench.seller("mplify121.1")
    other = bench.seller("mplify121.1")
    twin = copy.deepcopy(first)
    for target in (first, other):
        target["standards"]["mplify121.1"] |= listener
    bench.cli("run", *write_all(bench, first=first, twin=twin, other=other), "--only", "R20", "--only", "R44")
    end_of_first = max(request_times(bench, "first"))
    assert end_of_first <= min(request_times(bench, "twin"))
    assert end_of_first <= min(request_times(bench, "other"))


@pytest.mark.slow
def test_sigterm_leaves_a_report_of_each_that_ran(bench):
    a_was_asked = threading.Event()
    b_was_asked = threading.Event()

    def hanging(was_asked):
        async def wrap(request, inner):
            was_asked.set()
            await asyncio.sleep(60)

        return bench.seller("mef122", wrap=wrap)

    files = write_all(bench, a=hanging(a_was_asked), b=hanging(b_was_asked), c=bench.seller("mef122"))
    process = bench.start("run", *files, "--jobs", 2, "--fuzz", 0)
    assert a_was_asked.wait(60) and b_was_asked.wait(60)
    outcome = bench.stop(process, signal.SIGTERM)
    assert outcome.code == 3 and "Not run:" in outcome.text and "Traceback" not in outcome.text
    for name in ("a", "b"):
        assert report_of(bench, name)["cutShort"] == "it was interrupted"


def test_a_run_says_what_it_waits_for(bench, monkeypatch):
    monkeypatch.setattr("conformance.clients.waiting.FIRST_NOTICE", 0)
    outcome = bench.run(bench.seller("mplify121.1"), "--only", "UC2")
    assert "deferred validation" in outcome.text and "s of at most 60 s (`deferredTimeout`)." in outcome.text


@pytest.mark.slow
def test_a_terminal_keeps_a_line_for_each_partner(bench):
    files = write_all(bench, north=bench.seller("mef122"), south=bench.seller("mef122"))
    screen, terminal = pty.openpty()
    command = [*COMMAND, "run", *map(str, files), "--fuzz", "0"]
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # How Linux ends a terminal.
            while chunk := os.read(screen, 65536):
                shown += chunk
    os.close(screen)
    assert process.returncode == 0 and re.search(rb"\[north\] [^\n]*\n\[south\] ", shown)

"""Several targets side by side, and what a run says while it waits."""

import asyncio
import json
import os
import pty
import re
import signal
import socket
import subprocess
import threading
from contextlib import suppress

from harness import COMMAND


def write_all(bench, **targets):
    return [bench.write(target | {"name": name}, f"{name}.json") for name, target in targets.items()]


def report_of(bench, name):
    return json.loads((bench.folder / "reports" / name / "report.json").read_text())


def span_of(bench, name):
    entries = json.loads((bench.folder / "reports" / name / "traffic.har").read_text())["log"]["entries"]
    times = sorted(entry["startedDateTime"] for entry in entries)
    return times[0], times[-1]


def test_a_stuck_partner_holds_up_no_other(bench):
    async def until_the_other_has_ended(request, inner):
        while not (bench.folder / "reports/quick/report.json").exists():
            await asyncio.sleep(0.05)
        return await inner(request)

    stuck = bench.seller("mef122", wrap=until_the_other_has_ended)
    outcome = bench.cli("run", *write_all(bench, stuck=stuck, quick=bench.seller("mef122")), "--fuzz", 0)
    assert outcome.code == 0 and outcome.text.index("[quick] conformant") < outcome.text.index("[stuck] conformant")
    assert outcome.text.splitlines()[-2:] == ["stuck (mef122): conformant", "quick (mef122): conformant"]


def test_targets_on_one_origin_or_one_listener_port_take_turns(bench):
    with socket.create_server(("127.0.0.1", 0)) as free:
        listener = {"listener": {"bind": f"127.0.0.1:{free.getsockname()[1]}"}}
    first, other = bench.seller("mplify121.1"), bench.seller("mplify121.1")
    twin = json.loads(json.dumps(first))
    for target in (first, other):
        target["standards"]["mplify121.1"] |= listener
    bench.cli("run", *write_all(bench, first=first, twin=twin, other=other), "--only", "R20", "--only", "R44")
    assert all(span_of(bench, "first")[1] <= span_of(bench, name)[0] for name in ("twin", "other"))


def test_sigterm_leaves_a_report_of_each_that_ran(bench):
    asked = [threading.Event(), threading.Event()]

    def hanging(number):
        async def wrap(request, inner):
            asked[number].set()
            await asyncio.sleep(60)

        return bench.seller("mef122", wrap=wrap)

    files = write_all(bench, a=hanging(0), b=hanging(1), c=bench.seller("mef122"))
    process = bench.start("run", *files, "--jobs", 2, "--fuzz", 0)
    assert all(each.wait(60) for each in asked)
    outcome = bench.stop(process, signal.SIGTERM)
    assert outcome.code == 3 and "Not run:" in outcome.text and "Traceback" not in outcome.text
    assert [report_of(bench, name)["cutShort"] for name in "ab"] == ["it was interrupted"] * 2


def test_a_run_says_what_it_waits_for(bench, monkeypatch):
    monkeypatch.setattr("conformance.clients.waiting.FIRST_NOTICE", 0)
    outcome = bench.run(bench.seller("mplify121.1"), "--only", "UC2")
    assert "deferred validation" in outcome.text and "s of at most 60 s (`deferredTimeout`)." in outcome.text


def test_a_terminal_keeps_a_line_for_each_partner(bench):
    files = write_all(bench, north=bench.seller("mef122"), south=bench.seller("mef122"))
    ours, theirs = pty.openpty()
    command = [*COMMAND, "run", *map(str, files), "--fuzz", "0"]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # How Linux ends a terminal.
            while more := os.read(ours, 65536):
                shown += more
    os.close(ours)
    assert process.returncode == 0 and re.search(rb"\[north\] [^\n]*\n\[south\] ", shown)

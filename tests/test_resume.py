"""`run --resumable`, `resume` and `cleanup`, and what they make of a journal that they cannot use."""

import asyncio
import json
import shutil
import signal
import socket
from urllib.parse import urlsplit

import pytest
from gateways import Killer, SlowDesk
from harness import edited

from conformance.journal.file import locked
from conformance.journal.folder import read_run
from conformance.traffic.exchange import Response


def slow_target(bench, desk, *standard_ids, quirks=(), **more):
    target = bench.seller(*standard_ids, wrap=desk, quirks=quirks) | more
    for entry in target["standards"].values():
        if "deferred" in entry:
            entry["deferredTimeout"] = 0.3
    return target


def journal_of(bench, out="reports"):
    (path,) = (bench.folder / out / "journal").glob("*.jsonl")
    return path


def statuses(outcome, standard_id=None):
    return {name: row["status"] for name, row in outcome.rows(standard_id).items()}


def release(bench, desk, target):
    """Let the Seller's people finish, and give the next process time to see it."""
    desk.is_released = True
    for entry in target["standards"].values():
        if "deferred" in entry:
            entry["deferredTimeout"] = 30
    return bench.write(target)


@pytest.fixture
def suspended(bench):
    """A run of Qualification that waits, with its desk and its target."""
    desk = SlowDesk()
    target = slow_target(bench, desk, "mef87")
    assert bench.run(target, "--resumable", "--only", "R46").code == 3
    return desk, target


@pytest.mark.parametrize(
    "standard_id", ["mef87", *(pytest.param(name, marks=pytest.mark.slow) for name in ("mef115", "mplify121.1"))]
)
def test_a_suspended_run_ends_with_the_rows_of_one_long_run(bench, clean_run, standard_id):
    desk = SlowDesk()
    target = slow_target(bench, desk, standard_id)
    first = bench.run(target, "--resumable")
    assert first.text.startswith(f"Run {first.report['runId']}\n")
    assert (first.code, first.report["verdict"], first.report["suspended"]) == (3, "incomplete", True)
    assert "still `acknowledged`" in first.report["cutShort"] and not first.with_status("fail")
    assert "has no verdict yet" in first.text and "lso-conformance resume" in first.text and desk.callbacks()

    writes = len(desk.writes)
    bench.requests.clear()
    assert bench.cli("resume", "target.json").code == 3
    assert len(desk.writes) == writes
    assert {request.parts.path.rpartition("/")[2] for request in bench.requests} <= desk.polls.keys()

    last = bench.cli("resume", release(bench, desk, target))
    assert (last.code, last.report["suspended"], last.report["runId"]) == (0, False, first.report["runId"]), last.text
    assert statuses(last) == statuses(clean_run(standard_id))
    assert (desk.repeated_writes(), desk.callbacks(), desk.open_quotes()) == ([], [], [])

    bench.requests.clear()
    again = bench.cli("resume", "target.json")
    assert (again.code, bench.requests) == (0, []) and "has finished" in again.text


@pytest.mark.slow
def test_a_run_of_every_api_goes_on_from_another_folder(bench, monkeypatch):
    desk = SlowDesk()
    target = slow_target(bench, desk)
    assert bench.run(target, "--resumable", fuzz=2).code == 3
    elsewhere = shutil.copytree(bench.folder / "reports", bench.folder / "elsewhere/kept")
    monkeypatch.chdir(elsewhere.parent)
    last = bench.cli("resume", release(bench, desk, target), "--out", "kept", out="elsewhere/kept")
    assert (last.code, last.advisories, last.report["fuzz"], last.report["seed"]) == (0, [], 2, 1), last.text
    assert all(step["addsUp"] for step in last.report["buyerPath"]) and len(last.report["buyerPath"]) > 2
    assert (desk.repeated_writes(), desk.callbacks(), desk.open_quotes(), desk.sites()) == ([], [], [], [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "rows"),
    [("mef87:yellow-without-interval", {"R10", "R29"}), ("mef115:immediate-decline-not-notified", {"CR3"})],
)
def test_a_fault_still_fails_after_a_break(bench, fault, rows):
    desk = SlowDesk()
    target = slow_target(bench, desk, fault.partition(":")[0], quirks=[fault])
    assert bench.run(target, "--resumable").code == 3
    last = bench.cli("resume", release(bench, desk, target))
    assert last.code == 1 and rows <= last.with_status("fail")


def test_cleanup_closes_a_suspended_run_which_cannot_be_resumed_then(bench, suspended):
    desk, _ = suspended
    assert desk.callbacks()
    cleaned = bench.cli("cleanup", "target.json")
    assert (cleaned.code, desk.callbacks()) == (0, []) and "qualifications, marked lso-conformance-" in cleaned.text
    resumed = bench.cli("resume", "target.json")
    assert resumed.code == 3 and "given up" in resumed.text


def test_a_new_run_keeps_an_unfinished_journal_and_deletes_a_finished_one(bench, suspended):
    older = journal_of(bench)
    for _ in range(2):
        newer = bench.run(bench.folder / "target.json", "--only", "R47")
        assert older.stem in newer.text and "unfinished" in newer.text
    assert {path.stem for path in older.parent.glob("*.jsonl")} == {older.stem, newer.report["runId"]}


def another_seller(bench, target, journal):
    bench.write(target | {"url": bench.closed_port()})


def another_buyer(bench, target, journal):
    bench.write(target | {"buyerId": "someone-else"})


def damaged(bench, target, journal):
    lines = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join([*lines[:3], lines[3][:20] + b"\n", *lines[4:]]))


def from_a_newer_release(bench, target, journal):
    journal.write_text(journal.read_text().replace('"formatVersion":1', '"formatVersion":2', 1))


def in_use(bench, target, journal):
    bench.stack.enter_context(locked(journal))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (another_seller, "does not name the Seller"),
        (another_buyer, "its buyerId was"),
        (damaged, "line 4 is not JSON"),
        (from_a_newer_release, "newer release"),
        pytest.param(in_use, "another process", marks=pytest.mark.slow),
    ],
)
def test_a_journal_that_cannot_be_used_is_explained_and_nothing_is_sent(bench, suspended, spoil, words):
    journal = journal_of(bench)
    spoil(bench, suspended[1], journal)
    content = journal.read_bytes()
    bench.requests.clear()
    for command in ("resume", "cleanup"):
        outcome = bench.cli(command, "target.json")
        assert outcome.code == 2 and words in outcome.text
    assert (bench.requests, journal.read_bytes()) == ([], content)


def test_a_torn_last_line_is_ignored(bench, suspended):
    journal = journal_of(bench)
    journal.write_bytes(journal.read_bytes() + b'{"kind":"exchange","at":1,"ke')
    assert bench.cli("resume", "target.json").report["suspended"]
    assert all(json.loads(line) for line in journal.read_text().splitlines())


def test_a_journal_that_cannot_be_started_is_explained_and_nothing_is_written_to_the_seller(bench):
    bench.write("a file in the folder's place", "reports/journal")
    outcome = bench.run(bench.seller("mef87"))
    assert outcome.code == 2 and "journal: cannot be used as a folder" in outcome.text and "sss" not in outcome.text
    assert all(request.method == "GET" for request in bench.requests)


def test_a_folder_without_a_journal(bench):
    target = bench.write(bench.seller("mef87"))
    assert "has no journal" in bench.cli("resume", target).text and bench.cli("resume", target).code == 2
    assert bench.cli("cleanup", target).code == 0


def test_a_listener_port_that_is_taken_keeps_the_run_suspended(bench, suspended):
    desk, _ = suspended
    with socket.create_server(("127.0.0.1", urlsplit(desk.callbacks()[0]).port)):
        outcome = bench.cli("resume", "target.json")
    assert outcome.code == 3 and "the port that its subscriptions lead to" in outcome.report["cutShort"]
    assert read_run(journal_of(bench)).can_be_resumed


@pytest.mark.slow
def test_an_outage_at_one_resume_costs_nothing(bench, clean_run):
    desk = SlowDesk()
    is_down = False

    async def gateway(request, seller):
        if is_down:
            return Response(status=502)
        return await desk(request, seller)

    target = slow_target(bench, gateway, "mef87")
    assert bench.run(target, "--resumable").code == 3
    is_down = True
    assert "last poll failed" in bench.cli("resume", "target.json").report["cutShort"]
    is_down = False
    assert statuses(bench.cli("resume", release(bench, desk, target))) == statuses(clean_run("mef87"))


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_suspends_a_resumable_run(bench, clean_run, number):
    killer = Killer("create", 14, "after", number)
    target = bench.write(bench.seller("mef115", wrap=killer))
    killer.process = bench.start("run", target, "--fuzz", 0, "--resumable")
    output = killer.process.communicate(timeout=120)[0]
    assert killer.process.returncode == 3 and "lso-conformance resume" in output
    assert killer.callbacks() and killer.open_quotes()
    assert statuses(bench.cli("resume", target)) == statuses(clean_run("mef115"))
    assert (killer.repeated_writes(), killer.callbacks(), killer.open_quotes()) == ([], [], [])


def test_the_journal_holds_no_secret_and_an_echoed_one_is_judged_as_before(bench):
    token = "t0ken-" + "x7Qz" * 70
    desk = SlowDesk()

    async def echoing(request, seller):
        response = await desk(request, seller)
        return edited(response, lambda body: body.update(reason=token)) if response.status == 404 else response

    target = slow_target(bench, echoing, "mef87", auth={"type": "bearer", "token": token})
    first = bench.run(target, "--resumable", "--only", "R46")
    resumed = bench.cli("resume", "target.json")
    assert first.with_status("fail") == resumed.with_status("fail") == {"R14"}  # The reason is too long.
    assert "x7Qzx7Qz" not in resumed.everything()


@pytest.mark.slow
def test_events_are_not_due_to_a_suspended_apis_listener_while_other_apis_go_on(bench):
    desk = SlowDesk()

    async def with_a_slow_inventory(request, inner):
        if "Inventory" in request.url and not desk.is_released:
            await asyncio.sleep(0.3)
        return await desk(request, inner)

    target = slow_target(bench, with_a_slow_inventory, "mef115", "mef116")
    assert bench.run(target, "--resumable").code == 3
    entries = [json.loads(line) for line in journal_of(bench).read_text().splitlines()]
    (went_down,) = [entry["value"] for entry in entries if entry.get("key", "").endswith(" down 1")]
    assert went_down < entries[-1]["at"]

    # As if the Seller had been too slow to send any event before the listener closed.
    kept = [entry for entry in entries if " event " not in entry.get("key", "")]
    journal_of(bench).write_text("".join(json.dumps(entry) + "\n" for entry in kept))
    target["standards"]["mef115"]["notificationTimeout"] = 3
    last = bench.cli("resume", release(bench, desk, target))
    assert last.code == 0, last.text

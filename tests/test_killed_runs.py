"""A run that is killed at any point can be resumed to the same rows, or cleaned up, and no write is repeated."""

import os
import random
import signal

import pytest
from gateways import Killer, kind_of_write
from harness import Outcome

from conformance.traffic.har_reader import exchange_from

pytestmark = pytest.mark.slow

SEED = os.environ.get("LSO_KILL_SEED", "1")
KINDS = {
    "mef115": ("create", "cancel", "decline", "subscribe", "unsubscribe", "query"),
    "mef87": ("create", "subscribe", "unsubscribe", "query"),
    "mplify121.1": ("create", "subscribe", "unsubscribe", "query"),
    "tmf674b": ("create", "delete", "query"),
}
POINTS = [
    (standard_id, kind, when) for standard_id in KINDS for kind in KINDS[standard_id] for when in ("before", "after")
]
at_each_point = pytest.mark.parametrize(("standard_id", "kind", "when"), POINTS)


def killed_run(bench, unbroken, standard_id, kind, when, purpose):
    """Start a run, and kill it at a request of this kind that the seed chooses among those of the unbroken run."""
    requests = [exchange_from(entry).request for entry in unbroken.entries if entry["_lso"]["intent"] != "event"]
    count = len([request for request in requests if (kind_of_write(request) or "query") == kind])
    if kind == "query":
        count = count * 3 // 4  # How often a run polls varies.
    number = random.Random(f"{SEED} {standard_id} {kind} {when} {purpose}").randint(1, count)
    print(f"Killed {when} {kind} {number} of {count}")
    killer = Killer(kind, number, when, signal.SIGKILL)
    target = bench.write(bench.seller(standard_id, wrap=killer) | {"limits": {"timeout": 20}})
    killer.process = bench.start("run", target, "--fuzz", 0, "--seed", 1)
    output = killer.process.communicate(timeout=240)[0]
    assert killer.has_struck and killer.process.returncode == -signal.SIGKILL, output
    assert output.startswith("Run lso-conformance-")
    return killer, target


def statuses(outcome: Outcome):
    return {name: row["status"] for name, row in outcome.rows().items()}


def assert_nothing_is_open(killer, outcome, kind):
    assert killer.open_quotes() == [] and killer.sites() == []
    # A hub has no list. So a subscription whose id we never got cannot be removed, and must be announced.
    unremovable = killer.callbacks()
    assert len(unremovable) <= (1 if kind in ("subscribe", "query") else 0)
    assert all(
        callback in outcome.everything() and "A subscription may remain" in outcome.everything()
        for callback in unremovable
    )


@at_each_point
def test_resume_gives_the_rows_of_an_unbroken_run(bench, clean_run, standard_id, kind, when):
    unbroken = clean_run(standard_id)
    killer, target = killed_run(bench, unbroken, standard_id, kind, when, "resume")
    resumed = bench.cli("resume", target)
    assert statuses(resumed) == statuses(unbroken), resumed.text
    assert (resumed.code, resumed.advisories) == (0, []), resumed.text
    assert killer.repeated_writes() == []
    assert_nothing_is_open(killer, resumed, kind)


@at_each_point
def test_cleanup_leaves_nothing_open(bench, clean_run, standard_id, kind, when):
    killer, target = killed_run(bench, clean_run(standard_id), standard_id, kind, when, "cleanup")
    creates = len(killer.made("create"))
    cleaned = bench.cli("cleanup", target)
    assert cleaned.code == (3 if "A subscription may remain" in cleaned.text else 0), cleaned.text
    assert kind == "subscribe" or cleaned.code == 0
    assert_nothing_is_open(killer, cleaned, kind)
    assert len(killer.made("create")) <= creates + 3  # Those that were in flight beside the one that killed it.
    sent = len(bench.requests)
    assert bench.cli("cleanup", target).code == 0 and len(bench.requests) == sent

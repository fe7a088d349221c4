"""Time to a verdict beside Schemathesis, and a gate's run beside an empty pytest. Medians of alternating runs."""

from statistics import median
from typing import NamedTuple

from bench.peers import schemathesis_run
from bench.rig import PRODUCTS, our_run, print_table, running_seller, timed
from conformance.target.model import Limits

VERDICT_GOAL = 0.5
GATE_GOAL = 2


class Cost(NamedTuple):
    """What one tool took to reach its verdict."""

    seconds: float
    requests: int

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.requests} requests"


def time_to_verdict(official, folder):
    """Print the table, and say whether `mef121` meets the goal."""
    with running_seller("mef121") as (target, _):  # Both warm their caches.
        our_run(target, folder)
        schemathesis_run(official, target, folder)
    plan = [("mef121", 0.0, 5), ("mef121", 0.1, 3), *((standard_id, 0.0, 1) for standard_id in PRODUCTS)]
    rows = []
    is_met = True
    for standard_id, latency, repeats in plan:
        ours, theirs = _median_costs(official, folder, standard_id, latency, repeats)
        ratio = ours.seconds / theirs.seconds
        floor = ours.requests * latency / Limits().concurrency
        rows.append((f"`{standard_id}`", f"{latency * 1000:.0f} ms", ours, f"{floor:.1f} s", theirs, f"{ratio:.2f}"))
        if standard_id == "mef121" and ratio > VERDICT_GOAL:
            is_met = False
    print_table(("Standard", "Added latency", "Ours", "Our floor", "Schemathesis", "Ratio"), *rows)
    return is_met


def _median_costs(official, folder, standard_id, latency, repeats):
    """Ours, and Schemathesis's."""
    ours, theirs = [], []
    with running_seller(standard_id, latency=latency) as (target, requests):
        for seed in range(1, repeats + 1):
            requests.clear()
            run = our_run(target, folder, "--seed", seed)
            assert run.code == 0, run.text
            ours.append(Cost(run.seconds, len(requests)))
            requests.clear()
            seconds = schemathesis_run(official, target, folder, seed).seconds
            theirs.append(Cost(seconds, len(requests)))
    return _median_cost(ours), _median_cost(theirs)


def _median_cost(costs):
    return Cost(median(cost.seconds for cost in costs), median(cost.requests for cost in costs))


class GateRound(NamedTuple):
    """The seconds that three commands took, one after the other."""

    ours: float
    empty_pytest: float
    help: float


def gate(official, folder):
    """Print the table, and say whether `mef121` meets the goal."""
    (folder / "test_empty.py").write_text("def test_empty():\n    pass\n")
    rows = []
    ratios = {}
    for standard_id, repeats in ({"mef121": 9} | dict.fromkeys(PRODUCTS, 3)).items():
        _gate_round(standard_id, folder)  # It warms the caches.
        rounds = [_gate_round(standard_id, folder) for _ in range(repeats)]
        typical = GateRound(*map(median, zip(*rounds, strict=True)))
        ratios[standard_id] = typical.ours / typical.empty_pytest
        times = (f"{typical.ours:.2f} s", f"{typical.empty_pytest:.2f} s")
        rows.append((f"`{standard_id}`", *times, f"{ratios[standard_id]:.2f}", f"{typical.help:.2f} s"))
    print_table(("Standard", "`run --fuzz 0`", "pytest, one empty test", "Ratio", "`--help`"), *rows)
    return ratios["mef121"] <= GATE_GOAL


def _gate_round(standard_id, folder):
    with running_seller(standard_id) as (target, _):
        runs = [
            our_run(target, folder, "--fuzz", 0),
            timed("pytest", "-q", "test_empty.py", folder=folder),
            timed("lso-conformance", "--help", folder=folder),
        ]
    assert all(run.code == 0 for run in runs)
    return GateRound(*(run.seconds for run in runs))

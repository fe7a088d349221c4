"""Time to a verdict beside Schemathesis, and a gate's run beside an empty pytest. Medians of alternating runs."""

from statistics import median

from bench.peers import schemathesis_run
from bench.rig import PRODUCTS, our_run, print_table, running_seller, timed
from conformance.target.model import Limits


def time_to_verdict(official, folder):
    rows, ratios = [], []
    for standard_id, latency, repeats in (
        ("mef121", 0.0, 5),
        ("mef121", 0.1, 3),
        *((each, 0.0, 1) for each in PRODUCTS),
    ):
        ours, theirs = [], []
        with running_seller(standard_id, latency=latency) as (target, requests):
            if not rows:
                our_run(target, folder), schemathesis_run(official, target, folder)  # Both warm their caches.
            for seed in range(1, repeats + 1):
                requests.clear()
                run = our_run(target, folder, "--seed", seed)
                assert run.code == 0, run.text
                ours.append((run.seconds, len(requests)))
                requests.clear()
                theirs.append((schemathesis_run(official, target, folder, seed)[0].seconds, len(requests)))
        (our_time, our_count), (their_time, their_count) = (
            map(median, zip(*each, strict=True)) for each in (ours, theirs)
        )
        ratios.append(our_time / their_time)
        floor = our_count * latency / Limits().concurrency
        rows.append(
            (
                f"`{standard_id}`",
                f"{latency * 1000:.0f} ms",
                f"{our_time:.1f} s, {our_count} requests",
                f"{floor:.1f} s",
                f"{their_time:.1f} s, {their_count} requests",
                f"{ratios[-1]:.2f}",
            )
        )
    print_table(("Standard", "Added latency", "Ours", "Our floor", "Schemathesis", "Ratio"), *rows)
    return max(ratios[:2]) <= 0.5  # The goal is for mef121.


def gate(official, folder):
    (folder / "test_empty.py").write_text("def test_empty():\n    pass\n")
    rows, ratios = [], []
    for standard_id, repeats in (("mef121", 9), *((each, 3) for each in PRODUCTS)):
        rounds = [_gate_round(standard_id, folder) for _ in range(1 + repeats)]
        assert {each.code for round_ in rounds for each in round_} == {0}
        ours, empty, usage = (median(each.seconds for each in column) for column in zip(*rounds[1:], strict=True))
        ratios.append(ours / empty)
        rows.append((f"`{standard_id}`", f"{ours:.2f} s", f"{empty:.2f} s", f"{ratios[-1]:.2f}", f"{usage:.2f} s"))
    print_table(("Standard", "`run --fuzz 0`", "pytest, one empty test", "Ratio", "`--help`"), *rows)
    return ratios[0] <= 2  # The goal is for mef121.


def _gate_round(standard_id, folder):
    with running_seller(standard_id) as (target, _):
        return (
            our_run(target, folder, "--fuzz", 0),
            timed("pytest", "-q", "test_empty.py", folder=folder),
            timed("lso-conformance", "--help", folder=folder),
        )

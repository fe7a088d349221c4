"""Time to a verdict beside Schemathesis, and a gate's run beside an empty pytest. Medians of alternating runs."""

from statistics import median

from bench.peers import schemathesis_run
from bench.rig import our_run, print_table, running_seller, timed
from conformance.target.model import Limits


def time_to_verdict(official, folder):
    rows, ratios = [], []
    for latency, repeats in ((0.0, 5), (0.1, 3)):
        ours, theirs = [], []
        with running_seller("mef121", latency=latency) as (target, requests):
            if not latency:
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
                f"{latency * 1000:.0f} ms",
                f"{our_time:.1f} s, {our_count} requests",
                f"{floor:.1f} s",
                f"{their_time:.1f} s, {their_count} requests",
                f"{ratios[-1]:.2f}",
            )
        )
    print_table(("Added latency", "Ours", "Our floor", "Schemathesis", "Ratio"), *rows)
    return max(ratios) <= 0.5


def gate(official, folder):
    (folder / "test_empty.py").write_text("def test_empty():\n    pass\n")
    with running_seller("mef121") as (target, _):
        rounds = [
            (
                our_run(target, folder, "--fuzz", 0),
                timed("pytest", "-q", "test_empty.py", folder=folder),
                timed("lso-conformance", "--help", folder=folder),
            )
            for _ in range(10)
        ]
    assert {each.code for round_ in rounds for each in round_} == {0}
    ours, empty, usage = (median(each.seconds for each in column) for column in zip(*rounds[1:], strict=True))
    print_table(
        ("`run --fuzz 0`", "pytest, one empty test", "Ratio", "`--help`"),
        (f"{ours:.2f} s", f"{empty:.2f} s", f"{ours / empty:.2f}", f"{usage:.2f} s"),
    )
    return ours <= 2 * empty

"""How much a run adds to its partners' own time, with 100 ms added to each answer. Each is a ratio within one run."""

import json
from contextlib import ExitStack
from unittest import mock

from bench.rig import MEASURED, our_run, print_table, running_seller, timed
from conformance.target.model import Limits

LATENCY, PARTNERS, DEFERRAL = 0.1, 8, 8


def waiting(official, folder):
    rows = [
        ("Five standards, against requests x latency / concurrency", *_five_standards(folder), 1.3),
        (f"{PARTNERS} partners, against one", *_partners(folder), 2),
        (f"A deferring Address v8 run, against one deferral of {DEFERRAL} s", _deferring(folder), DEFERRAL, 3),
    ]
    print_table(
        ("Work", "Ours", "Against", "Ratio", "Goal"),
        *((work, f"{ours:.1f} s", f"{base:.1f} s", f"{ours / base:.2f}", goal) for work, ours, base, goal in rows),
    )
    return all(ours / base <= goal for _, ours, base, goal in rows)


def _seconds(run):
    assert run.code == 0, run.text
    return run.seconds


def _five_standards(folder):
    with running_seller(MEASURED, latency=LATENCY) as (target, requests):
        return _seconds(our_run(target, folder, "--seed", 1)), len(requests) * LATENCY / Limits().concurrency


def _partners(folder):
    with ExitStack() as stack:
        files = [folder / f"partner-{number}.json" for number in range(PARTNERS)]
        for file in files:
            file.write_text(json.dumps(stack.enter_context(running_seller("mef121", latency=LATENCY))[0]))
        return [
            _seconds(timed("lso-conformance", "run", *chosen, "--seed", 1, folder=folder))
            for chosen in (files, files[:1])
        ]


def _deferring(folder):
    two_steps = mock.patch("conformance.apis.address_v8.seller.STEP_SECONDS", DEFERRAL / 2)
    with two_steps, running_seller("mplify121.1", latency=LATENCY) as (target, _):
        return _seconds(our_run(target, folder, "--seed", 1))

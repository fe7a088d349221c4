"""How much a run adds to its partners' own time, with 100 ms added to each answer. Each is a ratio within one run."""

import json
from contextlib import ExitStack
from unittest import mock

from bench.rig import PLACES, PRODUCTS, our_run, print_table, running_seller, timed
from conformance.apis.products.seller.desk import Desk
from conformance.target.model import Limits

LATENCY, PARTNERS, DEFERRAL = 0.1, 8, 8
DEFERRING = ("mplify121.1", "mef87", "mef115")


def waiting(official, folder):
    alone = {each: _deferring(folder, each) for each in DEFERRING}
    rows = [
        ("Five standards, against requests x latency / concurrency", *_beside_the_floor(folder, PLACES), 1.3),
        ("The three product standards, against the same", *_beside_the_floor(folder, PRODUCTS), None),
        (f"{PARTNERS} partners, against one", *_partners(folder), 2),
        (f"A deferring Address v8 run, against one deferral of {DEFERRAL} s", alone["mplify121.1"], DEFERRAL, 3),
        (
            "Three deferring standards in one run, against a run each",
            _deferring(folder, DEFERRING),
            sum(alone.values()),
            None,
        ),
    ]
    print_table(
        ("Work", "Ours", "Against", "Ratio", "Goal"),
        *(
            (work, f"{ours:.1f} s", f"{base:.1f} s", f"{ours / base:.2f}", goal or "")
            for work, ours, base, goal in rows
        ),
    )
    return all(ours / base <= goal for _, ours, base, goal in rows if goal)


def _seconds(run):
    assert run.code == 0, run.text
    return run.seconds


def _beside_the_floor(folder, standard_ids):
    with running_seller(standard_ids, latency=LATENCY) as (target, requests):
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


def _deferring(folder, standard_ids):
    """Each step takes half a deferral, and a quote moves on by the clock, and not when it is retrieved."""
    with (
        mock.patch("conformance.apis.address_v8.seller.STEP_SECONDS", DEFERRAL / 2),
        mock.patch("conformance.apis.products.seller.desk.STEP_SECONDS", DEFERRAL / 2),
        mock.patch("conformance.apis.quote.seller.UNWATCHED_SECONDS", DEFERRAL / 2),
        mock.patch("conformance.apis.quote.seller.Quotes._retrieve", Desk._retrieve),
        running_seller(standard_ids, latency=LATENCY) as (target, _),
    ):
        return _seconds(our_run(target, folder, "--seed", 1))

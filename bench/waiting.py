"""How much a run adds to its partners' own time, with 100 ms added to each answer. Each is a ratio within one run."""

import json
from contextlib import ExitStack
from typing import NamedTuple
from unittest import mock

from bench.rig import PLACES, PRODUCTS, our_run, print_table, running_seller, timed
from conformance.apis.products.seller.desk import Desk
from conformance.target.model import Limits

LATENCY = 0.1
PARTNERS = 8
DEFERRAL_SECONDS = 8
DEFERRING = ("mplify121.1", "mef87", "mef115")


class Ratio(NamedTuple):
    """Our seconds for some work, against the seconds of a yardstick."""

    work: str
    ours: float
    against: float
    goal: float | None = None

    @property
    def is_met(self):
        return self.goal is None or self.ours / self.against <= self.goal

    def cells(self):
        ratio = self.ours / self.against
        return self.work, f"{self.ours:.1f} s", f"{self.against:.1f} s", f"{ratio:.2f}", self.goal or ""


def waiting(official, folder):
    alone = {standard_id: _deferring(folder, standard_id) for standard_id in DEFERRING}
    ratios = [
        Ratio("Five standards, against requests x latency / concurrency", *_beside_the_floor(folder, PLACES), goal=1.3),
        Ratio("The three product standards, against the same", *_beside_the_floor(folder, PRODUCTS)),
        Ratio(f"{PARTNERS} partners, against one", *_partners(folder), goal=2),
        Ratio(
            f"A deferring Address v8 run, against one deferral of {DEFERRAL_SECONDS} s",
            alone["mplify121.1"],
            DEFERRAL_SECONDS,
            goal=3,
        ),
        Ratio(
            "Three deferring standards in one run, against a run each",
            _deferring(folder, DEFERRING),
            sum(alone.values()),
        ),
    ]
    print_table(("Work", "Ours", "Against", "Ratio", "Goal"), *(ratio.cells() for ratio in ratios))
    return all(ratio.is_met for ratio in ratios)


def _seconds(run):
    assert run.code == 0, run.text
    return run.seconds


def _beside_the_floor(folder, standard_ids):
    """A run's seconds, and the least that its requests could take."""
    with running_seller(standard_ids, latency=LATENCY) as (target, requests):
        seconds = _seconds(our_run(target, folder, "--seed", 1))
        return seconds, len(requests) * LATENCY / Limits().concurrency


def _partners(folder):
    """The seconds for all partners in one command, and for one."""
    with ExitStack() as stack:
        files = [folder / f"partner-{number}.json" for number in range(PARTNERS)]
        for file in files:
            target, _ = stack.enter_context(running_seller("mef121", latency=LATENCY))
            file.write_text(json.dumps(target))
        for_all = timed("lso-conformance", "run", *files, "--seed", 1, folder=folder)
        for_one = timed("lso-conformance", "run", files[0], "--seed", 1, folder=folder)
        return _seconds(for_all), _seconds(for_one)


def _deferring(folder, standard_ids):
    """Each step takes half a deferral, and a quote moves on by the clock, and not when it is retrieved."""
    with (
        mock.patch("conformance.apis.address_v8.seller.STEP_SECONDS", DEFERRAL_SECONDS / 2),
        mock.patch("conformance.apis.products.seller.desk.STEP_SECONDS", DEFERRAL_SECONDS / 2),
        mock.patch("conformance.apis.quote.seller.UNWATCHED_SECONDS", DEFERRAL_SECONDS / 2),
        mock.patch("conformance.apis.quote.seller.Quotes._retrieve", Desk._retrieve),
        running_seller(standard_ids, latency=LATENCY) as (target, _),
    ):
        return _seconds(our_run(target, folder, "--seed", 1))

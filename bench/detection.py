"""What we and the peers catch among the planted faults, and wrongly flag among the legal variations."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle
from pathlib import Path
from random import Random
from typing import NamedTuple

from bench.peers import openapi_core_objects, schemathesis_run
from bench.rig import MEASURED, our_output, print_table, run_in_this_process, running_seller
from conformance.seller.quirks import all_quirks, quirks_named

SEEDS = range(1, 21)
FAULTLESS_SEEDS = (1, 2, 3)
FAULTS_PER_VARIATION = 3
"""In a sample for Schemathesis."""


class Trial(NamedTuple):
    """How one run against a Seller with one quirk ended."""

    we_object: bool
    """We failed the fault's rows, or any row for a variation."""
    openapi_core_objects: bool | None
    """None where it was not asked."""


def fault_names(standard_id):
    return [quirk.full_name for quirk in all_quirks() if quirk.standard == standard_id and quirk.is_fault]


def variation_names(standard_id):
    return [quirk.full_name for quirk in all_quirks() if quirk.standard == standard_id and quirk.is_variation]


def our_trial(official, parent, standard_id, name, seed):
    """A quirk goes by its name, since it cannot be sent to another process."""
    (quirk,) = quirks_named(name)
    with tempfile.TemporaryDirectory(dir=parent) as made, running_seller(standard_id, [quirk]) as (target, _):
        folder = Path(made)
        run_in_this_process(target, folder, seed)
        (result,) = our_output(folder, "report.json")["standards"]
        entries = our_output(folder, "traffic.har")["log"]["entries"]
    failed = {row["id"] for row in result["requirements"] if row["status"] == "fail"}
    we_object = bool(failed) and set(quirk.rows) <= failed
    if official is None or standard_id == "tmf674b":  # openapi-core cannot read Swagger 2.
        return Trial(we_object, None)
    return Trial(we_object, openapi_core_objects(official, standard_id, entries))


def schemathesis_failures(official, parent, standard_id, name, seed=1):
    """With no name, against the faultless Seller."""
    quirks = quirks_named(name) if name else []
    with running_seller(standard_id, quirks) as (target, _):
        return schemathesis_run(official, target, Path(tempfile.mkdtemp(dir=parent)), seed).failures


def beside_the_peers(official, folder, sample=None):
    """With `sample`, Schemathesis gets only so many faults of each standard, and a third as many variations."""
    rows = []
    mistakes = []
    with ProcessPoolExecutor() as pool:
        for standard_id in MEASURED:
            contest = _Contest(pool, official, folder, standard_id)
            faults, variations = fault_names(standard_id), variation_names(standard_id)
            variation_sample = sample // FAULTS_PER_VARIATION if sample else None
            caught, fault_cells = contest.compare(faults, sample)
            flagged, variation_cells = contest.compare(variations, variation_sample)
            mistakes += [f"- Missed: {name}" for name in faults if name not in caught]
            mistakes += [f"- Flagged: {name}" for name in flagged]
            rows.append([f"`{standard_id}`", *fault_cells, *variation_cells])
    print(*mistakes, "", sep="\n")
    peers = ("Schemathesis", "openapi-core")
    print_table(("Standard", "Faults", "We catch", *peers, "Legal variations", "We flag", *peers), *rows)
    return not mistakes


class _Contest:
    """The three tools on one standard's quirks."""

    def __init__(self, pool, official, folder, standard_id):
        self._pool = pool
        self._ours = partial(our_trial, official, folder, standard_id)
        self._schemathesis = partial(schemathesis_failures, official, folder, standard_id)
        # Schemathesis objects to the faultless Seller too, so only what it says beyond that counts.
        self._usual_failures = set().union(*pool.map(partial(self._schemathesis, ""), FAULTLESS_SEEDS))
        titles = sorted({title for _, title in self._usual_failures})
        print(f"{standard_id}, faultless: Schemathesis says {titles}", flush=True)

    def compare(self, names, sample):
        """The quirks that we object to, and the table's cells: how many there are, and each tool's count."""
        size = len(names) if sample is None else min(sample, len(names))
        schemathesis_runs = self._pool.map(self._schemathesis, Random(1).sample(names, size))
        trials = dict(zip(names, self._pool.map(self._ours, names, cycle(SEEDS)), strict=True))
        objected_to = [name for name, trial in trials.items() if trial.we_object]
        by_schemathesis = sum(1 for failures in schemathesis_runs if failures - self._usual_failures)
        verdicts = [trial.openapi_core_objects for trial in trials.values()]
        by_openapi_core = "" if None in verdicts else verdicts.count(True)
        return objected_to, [len(names), len(objected_to), f"{by_schemathesis} of {size}", by_openapi_core]


def over_seeds(official, folder):
    """Whether every `mef121` fault is caught at every seed."""
    faults = fault_names("mef121")
    names = [name for _ in SEEDS for name in faults]
    seeds = [seed for seed in SEEDS for _ in faults]
    with ProcessPoolExecutor() as pool:
        trials = pool.map(partial(our_trial, None, folder, "mef121"), names, seeds, chunksize=len(faults))
        caught = sum(1 for trial in trials if trial.we_object)
    print_table(
        ("Faults", "Seeds", "Default runs", "Runs that failed the fault's rows"),
        (len(faults), len(SEEDS), len(names), caught),
    )
    return caught == len(names)

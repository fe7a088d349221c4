"""What we and the peers catch among the planted faults, and wrongly flag among the legal variations."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle
from pathlib import Path
from random import Random

from bench.peers import openapi_core_objects, schemathesis_run
from bench.rig import MEASURED, our_output, print_table, run_in_this_process, running_seller
from conformance.seller.quirks import ADVISORY, UNTESTED, all_quirks

SEEDS = range(1, 21)


def planted(standard_id):
    return [each for each in all_quirks() if each.standard == standard_id and not {ADVISORY, UNTESTED} & set(each.rows)]


def _quirks(standard_id, name):
    """By name, since a quirk cannot be sent to another process."""
    return [each for each in planted(standard_id) if each.name == name]


def our_trial(official, parent, standard_id, name, seed):
    """Whether we fail the quirk's rows, or any for a variation, and whether openapi-core objects, if it is asked."""
    (quirk,) = _quirks(standard_id, name)
    with tempfile.TemporaryDirectory(dir=parent) as made, running_seller(standard_id, [quirk]) as (target, _):
        run_in_this_process(target, folder := Path(made), seed)
        (result,) = our_output(folder, "report.json")["standards"]
        entries = our_output(folder, "traffic.har")["log"]["entries"]
    failed = {row["id"] for row in result["requirements"] if row["status"] == "fail"}
    # It cannot read Swagger 2.
    objects = openapi_core_objects(official, standard_id, entries) if official and standard_id != "tmf674b" else None
    return bool(failed) and set(quirk.rows) <= failed, objects


def schemathesis_trial(official, parent, standard_id, name, seed=1):
    with running_seller(standard_id, _quirks(standard_id, name)) as (target, _):
        return schemathesis_run(official, target, Path(tempfile.mkdtemp(dir=parent)), seed)[1]


def beside_the_peers(official, folder, sample=None):
    """With `sample`, Schemathesis gets only so many faults of each standard, and a third as many variations."""
    rows, is_perfect = [], True
    with ProcessPoolExecutor() as pool:
        for standard_id in MEASURED:
            ours, theirs = (partial(each, official, folder, standard_id) for each in (our_trial, schemathesis_trial))
            faultless = pool.map(theirs, [""] * 3, (1, 2, 3))
            trials = []
            for is_fault in (True, False):
                names = [each.name for each in planted(standard_id) if bool(each.rows) == is_fault]
                size = min(sample // (1 if is_fault else 3), len(names)) if sample else len(names)
                fuzzed = pool.map(theirs, Random(1).sample(names, size))
                trials.append((is_fault, names, fuzzed, pool.map(ours, names, cycle(SEEDS))))
            # Schemathesis objects to the faultless Seller too, so only what it says beyond that counts.
            usual = set().union(*faultless)
            print(f"{standard_id}, faultless: Schemathesis says {sorted({title for _, title in usual})}", flush=True)
            row = [f"`{standard_id}`"]
            for is_fault, names, fuzzed, results in trials:
                (failed, objects), news = zip(*results, strict=True), [bool(each - usual) for each in fuzzed]
                row += [len(names), sum(failed), f"{sum(news)} of {len(news)}", "" if None in objects else sum(objects)]
                for name in (name for name, each in zip(names, failed, strict=True) if each != is_fault):
                    print(f"- {'Missed' if is_fault else 'Flagged'}: {standard_id}:{name}")
                    is_perfect = False
            rows.append(row)
    print()
    peers = ("Schemathesis", "openapi-core")
    print_table(("Standard", "Faults", "We catch", *peers, "Legal variations", "We flag", *peers), *rows)
    return is_perfect


def over_seeds(official, folder):
    names = [each.name for each in planted("mef121") if each.rows]
    runs = [(name, seed) for seed in SEEDS for name in names]
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(our_trial, None, folder, "mef121"), *zip(*runs, strict=True), chunksize=len(names))
        caught = sum(is_caught for is_caught, _ in results)
    print_table(
        ("Faults", "Seeds", "Default runs", "Runs that failed the fault's rows"),
        (len(names), len(SEEDS), len(runs), caught),
    )
    return caught == len(runs)

"""What we and the peers catch among the planted faults, and wrongly flag among the legal variations."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from bench.peers import openapi_core_objects, schemathesis_run
from bench.rig import MEASURED, our_output, our_run, print_table, running_seller
from conformance.catalogue import standard
from conformance.seller.quirks import ADVISORY, UNTESTED, all_quirks, quirks_named

SEEDS = range(1, 21)


def failed_rows(folder):
    (result,) = our_output(folder, "report.json")["standards"]
    return {row["id"] for row in result["requirements"] if row["status"] == "fail"}


def trial(official, parent, case):
    """Our failed rows, Schemathesis's failures, and whether openapi-core objects (None: it cannot read Swagger 2)."""
    standard_id, names, seed = case
    folder = Path(tempfile.mkdtemp(dir=parent))
    with running_seller(standard_id, quirks_named(*names)) as (target, _):
        our_run(target, folder, "--seed", seed)
        entries = our_output(folder, "traffic.har")["log"]["entries"]
        objects = None if standard_id == "tmf674b" else openapi_core_objects(official, standard_id, entries)
        return failed_rows(folder), schemathesis_run(official, target, folder, seed)[1], objects


def beside_the_peers(official, folder):
    quirks = [quirk for quirk in all_quirks() if not {ADVISORY, UNTESTED} & set(quirk.rows)]
    rows, is_perfect = [], True
    with ProcessPoolExecutor() as pool:
        for known in map(standard, MEASURED):
            own = [quirk for quirk in quirks if quirk.standard == known.id]
            cases = [(known.id, [], seed) for seed in (1, 2, 3)] + [(known.id, [quirk.full_name], 1) for quirk in own]
            results = list(pool.map(partial(trial, official, folder), cases))
            # Schemathesis objects to the faultless Seller too, so only what it says beyond that counts.
            usual = set().union(*(failures for _, failures, _ in results[:3]))
            for kind, is_fault in (("faults caught", True), ("variations flagged", False)):
                trials = [
                    (quirk, *result)
                    for quirk, result in zip(own, results[3:], strict=True)
                    if bool(quirk.rows) == is_fault
                ]
                ours = sum(set(quirk.rows) <= failed and bool(failed) for quirk, failed, _, _ in trials)
                fuzzer = sum(bool(failures - usual) for _, _, failures, _ in trials)
                validator = "n/a" if trials[0][3] is None else sum(objects for *_, objects in trials)
                rows.append((known.id, kind, len(trials), ours, fuzzer, validator))
                is_perfect &= ours == len(trials) * is_fault
            titles = sorted({title for _, title in usual})
            print(f"{known.id}, faultless: Schemathesis {titles}; openapi-core objects: {results[0][2]}", flush=True)
    print()
    print_table(("Standard", "", "Of", "Ours", "Schemathesis", "openapi-core"), *rows)
    return is_perfect


def seeds_that_catch(parent, name):
    (quirk,) = quirks_named(name)
    folder = Path(tempfile.mkdtemp(dir=parent))
    with running_seller("mef121", [quirk]) as (target, _):
        return sum(
            our_run(target, folder, "--seed", seed).code in (0, 1) and set(quirk.rows) <= failed_rows(folder)
            for seed in SEEDS
        )


def over_seeds(official, folder):
    names = [
        quirk.full_name
        for quirk in all_quirks()
        if quirk.standard == "mef121" and quirk.rows and not {ADVISORY, UNTESTED} & set(quirk.rows)
    ]
    with ProcessPoolExecutor() as pool:
        caught = sum(pool.map(partial(seeds_that_catch, folder), names))
    print_table(
        ("Faults", "Seeds", "Default runs", "Runs that failed the fault's rows"),
        (len(names), len(SEEDS), len(names) * len(SEEDS), caught),
    )
    return caught == len(names) * len(SEEDS)

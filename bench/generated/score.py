"""Scoring a harness on generated faults and on the legal variations."""

import json
import time
from concurrent.futures import ProcessPoolExecutor

from bench.generated.sampling import sample
from bench.generated.trials import DEFAULT, WITHOUT_FUZZ, Harness
from bench.rig import PLACES, PRODUCTS, print_table
from conformance.seller.quirks import all_quirks

DEFAULT_COUNT, LEAST_COUNT, GOAL_PERCENT = 520, 500, 99
CAUGHT, NEVER_MET, NOT_FAILED = "caught", "never met", "met, and no row failed"


def generated_faults(official, folder):
    """The goal is for Address and Site. The product APIs have fewer requests to spend, since each create stays."""
    is_met = score(folder)
    print()
    score(folder, count=DEFAULT_COUNT // len(PLACES) * len(PRODUCTS), standard_ids=PRODUCTS)
    return is_met


def score(folder, executable=None, seed=1, count=DEFAULT_COUNT, standard_ids=None):
    started = time.perf_counter()
    harness = Harness(executable and executable.absolute(), folder)
    ids = list(dict.fromkeys(standard_ids or PLACES))
    shares = [len(range(index, count, len(ids))) for index in range(len(ids))]
    with ProcessPoolExecutor() as pool:
        samples = pool.map(sample, ids, [seed] * len(ids), shares)
        witnesses = {fault: witness for each in samples for fault, witness in each.items()}
        outcomes = _fault_outcomes(pool, harness, ids, witnesses)
        variations = _failed_rows_by_variation(pool, harness, ids)
    _print_scores(ids, outcomes, variations)
    for fault, outcome in outcomes.items():
        if outcome != CAUGHT:
            print(f"- Missed ({outcome}): {fault}. Witness: {_described(witnesses[fault])}")
    for (_, name), rows in variations.items():
        if rows:
            print(f"- Flagged: {name} fails {', '.join(rows)}")
    caught, total = sum(each == CAUGHT for each in outcomes.values()), len(outcomes)
    print(f"\nSeed {seed}: {caught} of {total} caught, in {time.perf_counter() - started:.0f} s.", flush=True)
    return total >= LEAST_COUNT and caught * 100 >= total * GOAL_PERCENT and not any(variations.values())


def _fault_outcomes(pool, harness, ids, faults):
    runs = (WITHOUT_FUZZ, DEFAULT)
    traffic = {(each, run): pool.submit(harness.clean_traffic, each, run) for each in ids for run in runs}
    trials = {}
    for fault in faults:
        # Until a fault changes an answer, a run is the clean run.
        meeting = [run for run in runs if any(map(fault.corrupt, traffic[fault.standard, run].result()))]
        if DEFAULT in meeting:
            trials[fault] = pool.submit(harness.catches, fault, meeting)
    tried = {fault: CAUGHT if trial.result() else NOT_FAILED for fault, trial in trials.items()}
    return {fault: tried.get(fault, NEVER_MET) for fault in faults}


def _failed_rows_by_variation(pool, harness, ids):
    variations = [(each.standard, each.full_name) for each in all_quirks() if each.standard in ids and not each.rows]
    trials = {variation: pool.submit(harness.rows_failed_by, *variation) for variation in variations}
    return {variation: trial.result() for variation, trial in trials.items()}


def _print_scores(ids, outcomes, variations):
    def row(title, chosen):
        results = [
            (len(fault.conditions), each == CAUGHT) for fault, each in outcomes.items() if fault.standard in chosen
        ]
        singles, pairs = ([caught for size, caught in results if size == wanted] for wanted in (1, 2))
        flags = [bool(rows) for (standard_id, _), rows in variations.items() if standard_id in chosen]
        by_size = [f"{sum(each)} of {len(each)}" for each in (singles, pairs)]
        return title, len(results), sum(singles + pairs), *by_size, len(flags), sum(flags)

    header = ("Standard", "Faults", "Caught", "Singles", "Pairs", "Variations", "Flagged")
    print_table(header, *(row(each, [each]) for each in ids), row("All", ids))
    print()


def _described(witness):
    def compact(request):
        return json.dumps({part: value for part, value in request.items() if value}, ensure_ascii=False)

    origin = "" if witness.original in (None, witness.request) else f", made by {compact(witness.original)}"
    return f"{witness} for {compact(witness.request)}{origin}"

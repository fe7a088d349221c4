"""Scoring a harness on generated faults and on the legal variations."""

import json
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from bench.generated.sampling import sample
from bench.generated.trials import DEFAULT, WITHOUT_FUZZ, Harness
from bench.rig import PLACES, PRODUCTS, print_table
from conformance.seller.quirks import all_quirks

DEFAULT_COUNT = 520
LEAST_COUNT = 500
GOAL_PERCENT = 99

CAUGHT = "caught"
NEVER_MET = "never met"
NOT_FAILED = "met, and no row failed"


def generated_faults(official, folder):
    """The goal is for Address and Site. The product APIs have fewer requests to spend, since each create stays."""
    is_met = score(folder)
    print()
    score(folder, count=DEFAULT_COUNT // len(PLACES) * len(PRODUCTS), standard_ids=PRODUCTS)
    return is_met


def score(folder, executable=None, seed=1, count=DEFAULT_COUNT, standard_ids=None):
    """Print the table and each miss, and say whether the goal is met."""
    started = time.perf_counter()
    harness = Harness(executable.absolute() if executable else None, folder)
    ids = list(dict.fromkeys(standard_ids or PLACES))
    witnesses = {}
    with ProcessPoolExecutor() as pool:
        for drawn in pool.map(sample, ids, repeat(seed), _shares(count, len(ids))):
            witnesses |= drawn
        outcomes = _fault_outcomes(pool, harness, ids, witnesses)
        variations = _failed_rows_by_variation(pool, harness, ids)
    _print_scores(ids, outcomes, variations)
    for fault, outcome in outcomes.items():
        if outcome != CAUGHT:
            print(f"- Missed ({outcome}): {fault}. Witness: {_described(witnesses[fault])}")
    for (_, name), rows in variations.items():
        if rows:
            print(f"- Flagged: {name} fails {', '.join(rows)}")
    total = len(outcomes)
    caught = list(outcomes.values()).count(CAUGHT)
    print(f"\nSeed {seed}: {caught} of {total} caught, in {time.perf_counter() - started:.0f} s.", flush=True)
    return total >= LEAST_COUNT and caught * 100 >= total * GOAL_PERCENT and not any(variations.values())


def _shares(count, parts):
    """`count`, divided as evenly as can be."""
    share, remainder = divmod(count, parts)
    return [share + 1 if index < remainder else share for index in range(parts)]


def _fault_outcomes(pool, harness, ids, faults):
    runs = (WITHOUT_FUZZ, DEFAULT)
    clean_traffic = {
        (standard_id, run): pool.submit(harness.clean_traffic, standard_id, run) for standard_id in ids for run in runs
    }
    trials = {}
    for fault in faults:
        # Until a fault changes an answer, a run is the clean run.
        meeting = [run for run in runs if any(map(fault.corrupt, clean_traffic[fault.standard, run].result()))]
        if DEFAULT in meeting:
            trials[fault] = pool.submit(harness.catches, fault, meeting)
    outcomes = dict.fromkeys(faults, NEVER_MET)
    for fault, trial in trials.items():
        outcomes[fault] = CAUGHT if trial.result() else NOT_FAILED
    return outcomes


def _failed_rows_by_variation(pool, harness, ids):
    trials = {
        (quirk.standard, quirk.full_name): pool.submit(harness.rows_failed_by, quirk.standard, quirk.full_name)
        for quirk in all_quirks()
        if quirk.standard in ids and quirk.is_variation
    }
    return {variation: trial.result() for variation, trial in trials.items()}


def _print_scores(ids, outcomes, variations):
    def caught_among(faults):
        return sum(1 for fault in faults if outcomes[fault] == CAUGHT)

    def cells(title, chosen):
        faults = [fault for fault in outcomes if fault.standard in chosen]
        singles = [fault for fault in faults if len(fault.conditions) == 1]
        pairs = [fault for fault in faults if len(fault.conditions) == 2]
        failed_rows = [rows for (standard_id, _), rows in variations.items() if standard_id in chosen]
        return (
            title,
            len(faults),
            caught_among(faults),
            f"{caught_among(singles)} of {len(singles)}",
            f"{caught_among(pairs)} of {len(pairs)}",
            len(failed_rows),
            sum(1 for rows in failed_rows if rows),
        )

    header = ("Standard", "Faults", "Caught", "Singles", "Pairs", "Variations", "Flagged")
    print_table(header, *(cells(standard_id, [standard_id]) for standard_id in ids), cells("All", ids))
    print()


def _described(witness):
    def compact(request):
        return json.dumps({part: value for part, value in request.items() if value}, ensure_ascii=False)

    words = f"{witness} for {compact(witness.request)}"
    if witness.original in (None, witness.request):
        return words
    return f"{words}, made by {compact(witness.original)}"

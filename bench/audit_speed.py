"""`audit` beside openapi-core on the same exchanges, and how it grows."""

import itertools
import json
import re
import time

from bench.peers import answers_to_valid_requests, openapi_core_for, openapi_core_pair
from bench.rig import PRODUCTS, our_output, our_run, print_table, running_seller, timed
from conformance.traffic.har_writer import writing_har

SIZES = (10_000, 100_000)
PEER_SAMPLE = 2_000


def recording(model, count, standard_id):
    """A run's traffic over and over, as a stranger's. Addresses get new ids each time, so there is more to remember."""
    for number, entry in zip(range(count), itertools.cycle(model)):
        copy = json.loads(json.dumps(entry))
        del copy["_lso"]
        content = copy["response"]["content"]
        if entry["request"]["method"] == "POST" and standard_id == "mef121":
            content["text"] = re.sub('"id": "', f'"id": "{number}-', content["text"])
        yield copy


def audit_speed(official, folder):
    (peer_rate, runs), rows = _measure(official, folder, "mef121", SIZES), []
    for name, (rate, by_size) in [
        ("mef121", (peer_rate, runs)),
        *((each, _measure(official, folder, each, SIZES[:1])) for each in PRODUCTS),
    ]:
        for size, run in by_size.items():
            ours = size / run.seconds
            figures = (f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", f"{ours:,.0f}", f"{rate:,.0f}")
            rows.append((f"`{name}`", f"{size:,}", *figures, f"{ours / rate:.1f}"))
    print_table(("Standard", "Entries", "Time", "Peak memory", "Exchanges a second", "openapi-core's", "Ratio"), *rows)
    # The goals are for mef121.
    small, large = runs.values()
    is_quick = all(size / run.seconds >= 5 * peer_rate for size, run in runs.items())
    return is_quick and large.seconds <= 1.1 * small.seconds * SIZES[1] / SIZES[0] and large.megabytes < 200


def _measure(official, folder, standard_id, sizes):
    """openapi-core's exchanges a second, and our run for each size."""
    with running_seller(standard_id) as (target, _):
        our_run(target, folder, "--seed", 1)
    model = answers_to_valid_requests(our_output(folder, "traffic.har")["log"]["entries"])
    api = openapi_core_for(official, standard_id)
    pairs = [openapi_core_pair(entry) for entry in recording(model, PEER_SAMPLE, standard_id)]
    started = time.perf_counter()
    for request, response in pairs:
        list(api.request_validator.iter_errors(request)), list(api.response_validator.iter_errors(request, response))
    peer_rate = PEER_SAMPLE / (time.perf_counter() - started)
    del pairs
    options = ["--standard", standard_id, *(f"--product-schemas={each}" for each in target.get("productSchemas", ()))]
    runs = {}
    for size in sizes:
        with writing_har(folder / "big.har") as har:
            for entry in recording(model, size, standard_id):
                har.add(entry)
        runs[size] = timed("lso-conformance", "audit", "big.har", *options, "--out", "out", folder=folder)
        assert our_output(folder, "report.json")["traffic"]["used"] == size
    return peer_rate, runs

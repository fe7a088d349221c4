"""`audit` beside openapi-core on the same exchanges, and how it grows."""

import itertools
import json
import re
import time

from bench.peers import answers_to_valid_requests, openapi_core_for, openapi_core_pair
from bench.rig import our_output, our_run, print_table, running_seller, timed
from conformance.traffic.har_writer import writing_har

SIZES = (10_000, 100_000)
PEER_SAMPLE = 2_000


def recording(model, count):
    """A run's traffic over and over, as a stranger's, and with new ids each time so that there is more to remember."""
    for number, entry in zip(range(count), itertools.cycle(model)):
        copy = json.loads(json.dumps(entry))
        del copy["_lso"]
        content = copy["response"]["content"]
        if entry["request"]["method"] == "POST":
            content["text"] = re.sub('"id": "', f'"id": "{number}-', content["text"])
        yield copy


def audit_speed(official, folder):
    with running_seller("mef121") as (target, _):
        our_run(target, folder, "--seed", 1)
    model = answers_to_valid_requests(our_output(folder, "traffic.har")["log"]["entries"])
    api = openapi_core_for(official, "mef121")
    pairs = [openapi_core_pair(entry) for entry in recording(model, PEER_SAMPLE)]
    started = time.perf_counter()
    for request, response in pairs:
        list(api.request_validator.iter_errors(request)), list(api.response_validator.iter_errors(request, response))
    peer_rate = PEER_SAMPLE / (time.perf_counter() - started)
    del pairs
    runs = {}
    for size in SIZES:
        with writing_har(folder / "big.har") as har:
            for entry in recording(model, size):
                har.add(entry)
        runs[size] = timed("lso-conformance", "audit", "big.har", "--standard", "mef121", "--out", "out", folder=folder)
        assert our_output(folder, "report.json")["traffic"]["used"] == size
    print_table(
        ("Entries", "Time", "Peak memory", "Exchanges a second", "openapi-core's", "Ratio"),
        *(
            (
                f"{size:,}",
                f"{run.seconds:.1f} s",
                f"{run.megabytes:.0f} MB",
                f"{size / run.seconds:,.0f}",
                f"{peer_rate:,.0f}",
                f"{size / run.seconds / peer_rate:.1f}",
            )
            for size, run in runs.items()
        ),
    )
    small, large = runs.values()
    is_quick = all(size / run.seconds >= 5 * peer_rate for size, run in runs.items())
    return is_quick and large.seconds <= 1.1 * small.seconds * SIZES[1] / SIZES[0] and large.megabytes < 200

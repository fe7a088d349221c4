"""`audit` beside openapi-core on the same exchanges, and how its time and memory grow with the recording."""

import itertools
import json
import time
from dataclasses import dataclass

from bench.peers import answers_to_valid_requests, openapi_core_for, openapi_core_pair
from bench.rig import PRODUCTS, Timed, our_output, our_run, print_table, running_seller, timed
from conformance.traffic.har_writer import writing_har

SMALL, LARGE = 10_000, 100_000
PEER_SAMPLE = 2_000
GOAL_RATIO = 5
GOAL_MEGABYTES = 200
LINEAR_WITHIN = 1.1


@dataclass
class Audit:
    """One timed `audit`, with openapi-core's speed on the same traffic."""

    standard_id: str
    entries: int
    run: Timed
    peer_rate: float

    @property
    def rate(self):
        """Exchanges a second."""
        return self.entries / self.run.seconds

    @property
    def ratio(self):
        return self.rate / self.peer_rate

    def cells(self):
        return (
            f"`{self.standard_id}`",
            f"{self.entries:,}",
            f"{self.run.seconds:.1f} s",
            f"{self.run.megabytes:.0f} MB",
            f"{self.rate:,.0f}",
            f"{self.peer_rate:,.0f}",
            f"{self.ratio:.1f}",
        )


def audit_speed(official, folder):
    """Print the table, and say whether `mef121` meets the goals."""
    small, large = _measure(official, folder, "mef121", [SMALL, LARGE])
    audits = [small, large]
    for standard_id in PRODUCTS:
        audits += _measure(official, folder, standard_id, [SMALL])
    header = ("Standard", "Entries", "Time", "Peak memory", "Exchanges a second", "openapi-core's", "Ratio")
    print_table(header, *(audit.cells() for audit in audits))
    is_quick = min(small.ratio, large.ratio) >= GOAL_RATIO
    is_linear = small.rate <= LINEAR_WITHIN * large.rate
    return is_quick and is_linear and large.run.megabytes < GOAL_MEGABYTES


def _measure(official, folder, standard_id, sizes):
    with running_seller(standard_id) as (target, _):
        our_run(target, folder, "--seed", 1)
    model = answers_to_valid_requests(our_output(folder, "traffic.har")["log"]["entries"])
    peer_rate = _openapi_core_rate(official, standard_id, model)
    options = ["--standard", standard_id, *(f"--product-schemas={path}" for path in target.get("productSchemas", ()))]
    audits = []
    for size in sizes:
        with writing_har(folder / "big.har") as har:
            for entry in recording(model, size, standard_id):
                har.add(entry)
        run = timed("lso-conformance", "audit", "big.har", *options, "--out", "out", folder=folder)
        assert our_output(folder, "report.json")["traffic"]["used"] == size
        audits.append(Audit(standard_id, size, run, peer_rate))
    return audits


def _openapi_core_rate(official, standard_id, model):
    api = openapi_core_for(official, standard_id)
    pairs = [openapi_core_pair(entry) for entry in recording(model, PEER_SAMPLE, standard_id)]
    started = time.perf_counter()
    for request, response in pairs:
        list(api.request_validator.iter_errors(request))
        list(api.response_validator.iter_errors(request, response))
    return PEER_SAMPLE / (time.perf_counter() - started)


def recording(model, count, standard_id):
    """A run's traffic over and over, as if another tool had recorded it.

    Addresses get new ids each time, so that the audit has more to remember.
    """
    for number, entry in zip(range(count), itertools.cycle(model)):
        copy = json.loads(json.dumps(entry))
        del copy["_lso"]
        content = copy["response"]["content"]
        if entry["request"]["method"] == "POST" and standard_id == "mef121":
            content["text"] = content["text"].replace('"id": "', f'"id": "{number}-')
        yield copy

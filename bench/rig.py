"""The Seller under test, and timing commands against it."""

import asyncio
import json
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest import mock

from conformance.catalogue import standard
from conformance.fuzz.from_contract import ContractCases
from conformance.plugin.plan import Options, make_plan
from conformance.plugin.runner import run_suites
from conformance.seller.app import Seller
from conformance.traffic.server import serving

PLACES = ("mef121", "mef122", "mplify121.1", "mplify122.1", "tmf674b")
PRODUCTS = ("mef87", "mef115", "mef116")
MEASURED = (*PLACES, *PRODUCTS)


@dataclass
class Timed:
    """A command's time, peak memory, exit code and output."""

    seconds: float
    megabytes: float
    code: int
    text: str


# A child's peak memory starts from its parent's, so a small process stands between.
MEASURING = """
import resource, subprocess, sys, time
started = time.perf_counter()
code = subprocess.call(sys.argv[1:], stderr=subprocess.STDOUT)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, code, file=sys.stderr)
"""


def timed(command, *arguments, folder):
    words = [sys.executable, "-c", MEASURING, Path(sys.executable).with_name(command), *map(str, arguments)]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True)
    seconds, kilobytes, code = done.stderr.split()
    return Timed(float(seconds), int(kilobytes) / 1024, int(code), done.stdout)


@contextmanager
def running_seller(standard_ids, quirks=(), latency=0.0):
    """Yields its target, and a list that grows by one with each request."""
    seller = Seller(quirks)
    requests = []
    chosen = [standard_ids] if isinstance(standard_ids, str) else standard_ids

    async def handle(request):
        requests.append(request.method)
        await asyncio.sleep(latency)
        return await seller.handle(request)

    with serving(handle) as url:
        yield seller.target(url, map(standard, chosen)), requests


def our_run(target, folder, *arguments):
    (folder / "target.json").write_text(json.dumps(target))
    return timed("lso-conformance", "run", "target.json", "--out", "out", *arguments, folder=folder)


class _KeptCases(ContractCases):
    """Schemathesis's cases, kept from one run to the next."""

    def close(self):
        """A seed gives the same cases each time, and generating them is half of a run's work."""


_kept_cases = cache(_KeptCases)


def run_in_this_process(target, folder, seed):
    """A default run that is not timed, without the start-up."""
    (folder / "target.json").write_text(json.dumps(target))
    with mock.patch("conformance.plugin.execution.ContractCases", _kept_cases):
        run_suites(make_plan(Options(folder / "target.json", folder / "out", seed=seed)), lambda outcome: None)


def our_output(folder, name):
    return json.loads((folder / "out" / name).read_text())


def print_table(header, *rows):
    """As Markdown."""
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, cells))} |")

"""The Seller under test, and timing commands against it."""

import asyncio
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from conformance.catalogue import standard
from conformance.seller.app import Seller
from conformance.traffic.server import serving


@dataclass
class Timed:
    seconds: float
    megabytes: float
    code: int
    text: str


def timed(command, *arguments, folder):
    started = time.perf_counter()
    words = [Path(sys.executable).with_name(command), *map(str, arguments)]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        text = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return Timed(time.perf_counter() - started, usage.ru_maxrss / 1024, process.returncode, text)


@contextmanager
def running_seller(standard_id, quirks=(), latency=0.0):
    """Yields its target, and a list that grows by one with each request."""
    seller, requests = Seller(quirks), []

    async def handle(request):
        requests.append(request.method)
        await asyncio.sleep(latency)
        return await seller.handle(request)

    with serving(handle) as url:
        yield seller.target(url, [standard(standard_id)]), requests


def our_run(target, folder, *arguments):
    (folder / "target.json").write_text(json.dumps(target))
    return timed("lso-conformance", "run", "target.json", "--out", "out", *arguments, folder=folder)


def our_output(folder, name):
    return json.loads((folder / "out" / name).read_text())


def print_table(*rows):
    for line in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print(f"| {' | '.join(map(str, line))} |")

"""python -m bench OFFICIAL_FOLDER [NAME...]: each benchmark prints a Markdown table for docs/benchmarks.md."""

import argparse
import os
import platform
import sys
import tempfile
from functools import partial
from importlib.metadata import version
from pathlib import Path

from bench import audit_speed, detection, run_speed, sdk_speed, waiting
from bench.generated.score import generated_faults

BENCHMARKS = {
    "verdict": run_speed.time_to_verdict,
    "waiting": waiting.waiting,
    "gate": run_speed.gate,
    "audit": audit_speed.audit_speed,
    "sdk": sdk_speed.sdk_speed,
    "seeds": detection.over_seeds,
    "detection": detection.beside_the_peers,
    "generated": generated_faults,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("official", type=Path, help="a folder written by `lso-conformance spec fetch`")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    parser.add_argument("--sample", type=int, metavar="N", help="in `detection`, faults a standard for Schemathesis")
    arguments = parser.parse_args()
    benchmarks = BENCHMARKS | {"detection": partial(detection.beside_the_peers, sample=arguments.sample)}
    if not (arguments.official / "mef121.sonata.yaml").is_file() or set(arguments.names) - set(BENCHMARKS):
        parser.error(f"give a folder written by `lso-conformance spec fetch`, and names from: {', '.join(BENCHMARKS)}")
    # Without cached bytecode pytest's start-up doubles, which would flatter us.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    peers = ", ".join(f"{name} {version(name)}" for name in ("schemathesis", "openapi-core", "pytest"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {peers}")
    met = []
    for name in arguments.names or BENCHMARKS:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            met.append(benchmarks[name](arguments.official.resolve(), Path(folder)))
        print(f"\nGoal {'met' if met[-1] else 'MISSED'}.", flush=True)
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()

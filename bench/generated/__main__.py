"""python -m bench.generated: how many of the faults generated from the contracts a harness catches."""

import argparse
import sys
import tempfile
from pathlib import Path

from bench.generated.score import DEFAULT_COUNT, score
from bench.rig import MEASURED


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--harness", type=Path, help="an lso-conformance executable; by default this checkout")
    parser.add_argument("--seed", type=int, default=1, help="chooses the faults; the harness always runs with seed 1")
    parser.add_argument("--count", type=int, default=DEFAULT_COUNT, help="faults, shared among the chosen standards")
    parser.add_argument("--standard", action="append", choices=MEASURED, help="by default, Address and Site")
    arguments = parser.parse_args()
    if arguments.harness and not arguments.harness.is_file():
        parser.error(f"there is no file {arguments.harness}")
    if arguments.count < 1:
        parser.error("--count must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        is_met = score(Path(folder), arguments.harness, arguments.seed, arguments.count, arguments.standard)
    print(f"\nGoal {'met' if is_met else 'MISSED'}.")
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main()

"""The two commands that gate an SDK commit, on real releases."""

import os
from pathlib import Path
from statistics import median

from bench.rig import print_table, timed

GOAL_SECONDS = 5
RUNS = 5
RELEASES = ("celine", "dolly", "grace")


def find_sdks(official):
    folders = [Path(each, "sdk").resolve() for each in (os.environ.get("LSO_SHARED"), official.parent) if each]
    return next((each for each in folders if all((each / name).is_dir() for name in RELEASES)), None)


def sdk_speed(official, folder):
    if not (sdks := find_sdks(official)):
        print(f"Not measured: no sdk/ with {', '.join(RELEASES)} in LSO_SHARED, or beside {official}.")
        return False
    commands = {
        "`spec check grace`": ("check", sdks / "grace"),
        "`spec diff celine dolly`": ("diff", sdks / "celine", sdks / "dolly"),
    }
    rows, is_met = [], True
    for name, arguments in commands.items():
        runs = [timed("lso-conformance", "spec", *arguments, folder=folder) for _ in range(RUNS)]
        seconds, codes = median(run.seconds for run in runs), sorted({run.code for run in runs})
        rows.append((name, f"{seconds:.1f} s", f"{max(run.megabytes for run in runs):.0f} MB", *codes[-1:]))
        # A command that gives up on its input is quick too.
        is_met &= seconds < GOAL_SECONDS and set(codes) <= {0, 1}
    print_table(("Command", "Time", "Peak memory", "Exit"), *rows)
    return is_met

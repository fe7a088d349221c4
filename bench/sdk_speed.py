"""The two commands that gate an SDK commit, on real releases."""

import os
from pathlib import Path
from statistics import median

from bench.rig import print_table, timed

GOAL_SECONDS = 5
RUNS = 5
RELEASES = ("celine", "dolly", "grace")


def find_sdks(official):
    """The folder with the three checkouts, under LSO_SHARED or beside `official`. None if there is none."""
    for parent in filter(None, (os.environ.get("LSO_SHARED"), official.parent)):
        sdks = Path(parent, "sdk").resolve()
        if all((sdks / release).is_dir() for release in RELEASES):
            return sdks
    return None


def sdk_speed(official, folder):
    sdks = find_sdks(official)
    if sdks is None:
        print(f"Not measured: no sdk/ with {', '.join(RELEASES)} in LSO_SHARED, or beside {official}.")
        return False
    commands = {
        "`spec check grace`": ("check", sdks / "grace"),
        "`spec diff celine dolly`": ("diff", sdks / "celine", sdks / "dolly"),
    }
    rows = []
    is_met = True
    for name, arguments in commands.items():
        runs = [timed("lso-conformance", "spec", *arguments, folder=folder) for _ in range(RUNS)]
        seconds = median(run.seconds for run in runs)
        worst_code = max(run.code for run in runs)
        rows.append((name, f"{seconds:.1f} s", f"{max(run.megabytes for run in runs):.0f} MB", worst_code))
        # A command that gives up on its input is quick too.
        if seconds >= GOAL_SECONDS or any(run.code not in (0, 1) for run in runs):
            is_met = False
    print_table(("Command", "Time", "Peak memory", "Exit"), *rows)
    return is_met

"""Running a harness against the built-in Seller."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bench.generated.faults import wrapped
from conformance.catalogue import standard
from conformance.seller.app import Seller
from conformance.seller.quirks import quirks_named
from conformance.traffic.server import serving

DEFAULT, WITHOUT_FUZZ = (), ("--fuzz", "0")
"""The second only leaves scenarios out, so what it fails, a default run fails too."""

_CHECKOUT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Harness:
    """An installation of lso-conformance, which is run as a command."""

    executable: Path | None
    """None for this checkout."""
    folder: Path

    def clean_traffic(self, standard_id, options):
        """What the faultless Seller answers in one run."""
        traffic = []
        if failed := self._failed_rows(standard_id, options, traffic=traffic):
            raise RuntimeError(
                f"The faultless Seller fails {standard_id} {', '.join(failed)}, so no catch would count."
            )
        return traffic

    def catches(self, fault, runs):
        """Whether a run with any of the options in `runs` fails a row."""
        return any(self._failed_rows(fault.standard, options, fault=fault) for options in runs)

    def rows_failed_by(self, standard_id, variation):
        return self._failed_rows(standard_id, DEFAULT, quirks=quirks_named(variation))

    def _failed_rows(self, standard_id, options, *, fault=None, quirks=(), traffic=None):
        seller = Seller(quirks)
        handle = wrapped(seller, standard_id, fault, [] if traffic is None else traffic)
        with tempfile.TemporaryDirectory(dir=self.folder) as name, serving(handle) as url:
            Path(name, "target.json").write_text(json.dumps(seller.target(url, [standard(standard_id)])))
            done = self._run(["run", "target.json", "--out", "out", "--seed", "1", *options], name)
            report = Path(name, "out", "report.json")
            if report.is_file():
                (result,) = json.loads(report.read_text())["standards"]
                return [row["id"] for row in result["requirements"] if row["status"] == "fail"]
        complaint = f"The harness wrote no report for {fault or standard_id}:\n{done.stdout[-2000:]}"
        if fault is None:
            raise RuntimeError(complaint)
        print(complaint, file=sys.stderr)  # A crash catches nothing.
        return []

    def _run(self, arguments, folder):
        # Cached bytecode halves a run. It is kept in our folder, because the harness may be someone else's.
        unset = ("PYTHONDONTWRITEBYTECODE", "PYTHONPATH")
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        environment["PYTHONPYCACHEPREFIX"] = str(self.folder / "bytecode")
        if self.executable is None:
            environment["PYTHONPATH"] = str(_CHECKOUT)
        command = [self.executable] if self.executable else [sys.executable, "-m", "conformance"]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.run([*command, *arguments], cwd=folder, env=environment, check=False, **output)

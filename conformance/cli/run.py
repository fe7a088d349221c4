"""The options of the `run` command. `running.py` does its work."""

from pathlib import Path
from typing import Any

import click

from conformance.cli import common


@click.command()
@click.argument("targets", nargs=-1, required=True, type=common.PATH, metavar="TARGET...")
@click.option("--standard", "standards", multiple=True, metavar="ID", help="Only this standard. May be repeated.")
@click.option("--only", multiple=True, metavar="ROW", help="Only the scenarios for this row. May be repeated.")
@click.option("--url", metavar="URL", help="Replace the target's url.")
@common.out_option
@common.fuzz_option
@common.seed_option
@common.spec_option
@common.strict_option
@click.option(
    "--baseline", type=common.PATH, metavar="REPORT", help="Exit 0 unless something is worse than in this report."
)
@click.option("--allure", type=common.PATH, metavar="DIR", help="Write Allure results here.")
@common.extend_option
@click.option("--dry-run", is_flag=True, help="List what would be sent, and send nothing.")
@click.option("--resumable", is_flag=True, help="When a wait ends or a signal comes, leave the work open for `resume`.")
@click.option("--jobs", type=click.IntRange(1), default=8, show_default=True, help="Targets to test side by side.")
@common.verbose_option
def run(targets: tuple[Path, ...], verbose: bool, jobs: int, **options: Any) -> None:
    """Test one or more Sellers, each described by a target file."""
    common.collect_garbage_rarely()
    from conformance.cli.running import options_for, run_all

    raise SystemExit(run_all(options_for(targets, options), verbose=verbose, jobs=jobs))

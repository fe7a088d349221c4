"""The `compare` command, which sets several reports side by side."""

from pathlib import Path

import click

from conformance.cli import common


@click.command()
@click.argument("reports", nargs=-1, required=True, type=common.PATH, metavar="REPORT...")
@common.out_option
def compare(reports: tuple[Path, ...], out: Path) -> None:
    """Set partners, or runs, side by side. Each REPORT is a report.json, or the folder that holds one."""
    from conformance.files import write_text
    from conformance.report import terminal
    from conformance.report.comparison import Comparison
    from conformance.report.model import load_report

    comparison = Comparison([load_report(path) for path in reports])
    write_text(out / "compare.html", comparison.page())
    console = terminal.console()
    comparison.show(console)
    terminal.say(console, f"Page: {out / 'compare.html'}")

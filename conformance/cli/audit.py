"""`audit`."""

from pathlib import Path
from typing import Literal

import click

from conformance.cli import common


@click.command()
@click.argument("file", type=common.PATH, metavar="FILE.har")
@click.option("--standard", "standard_id", required=True, metavar="ID", help="The standard to judge by.")
@click.option(
    "--role", type=click.Choice(["seller", "buyer"]), default="seller", show_default=True, help="Whom to judge."
)
@common.out_option
@common.agreed_option
@common.spec_option
@common.strict_option
@common.extend_option
@common.verbose_option
def audit(
    file: Path,
    standard_id: str,
    role: Literal["seller", "buyer"],
    out: Path,
    agreed: Path | None,
    spec: Path | None,
    strict: bool,
    extensions: tuple[Path, ...],
    verbose: bool,
) -> None:
    """Judge a recording of traffic, as Seller or as Buyer."""
    from conformance.catalogue import standard
    from conformance.files import make_folder
    from conformance.grading.audit import audit as audit_recording
    from conformance.grading.grader import Agreement
    from conformance.report import terminal
    from conformance.report.output import write_report
    from conformance.rules.extensions import load_extension
    from conformance.target.load import load_terms

    for folder in extensions:
        load_extension(folder.resolve())
    make_folder(out)
    agreement = Agreement(load_terms(agreed), agreed) if agreed else None
    report = audit_recording(file, standard(standard_id), role, agreement, strict=strict, spec=spec)
    write_report(report, out)
    console = terminal.console(terminal.REPORT_WIDTH)
    terminal.show(report, console, verbose=verbose)
    terminal.say(console, f"Report: {out / 'report.html'}")
    raise SystemExit(report.exit_code)

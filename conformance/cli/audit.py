"""The `audit` command, which judges a HAR recording."""

from pathlib import Path
from typing import Literal

import click

from conformance.cli import common


@click.command()
@click.argument("file", type=common.PATH, metavar="FILE.har")
@click.option(
    "--standard",
    "standard_ids",
    multiple=True,
    metavar="ID",
    help="The standard to judge by. Without it, --spec alone.",
)
@click.option(
    "--role", type=click.Choice(["seller", "buyer"]), default="seller", show_default=True, help="Whom to judge."
)
@common.out_option
@common.agreed_option
@click.option(
    "--spec",
    "specs",
    type=common.PATH,
    multiple=True,
    help="Judge by this OpenAPI file, fetched folder or SDK checkout. Repeatable without --standard.",
)
@common.product_schemas_option
@common.strict_option
@common.extend_option
@common.verbose_option
def audit(
    file: Path,
    standard_ids: tuple[str, ...],
    role: Literal["seller", "buyer"],
    out: Path,
    agreed: Path | None,
    specs: tuple[Path, ...],
    product_schemas: tuple[Path, ...],
    strict: bool,
    extensions: tuple[Path, ...],
    verbose: bool,
) -> None:
    """Judge a recording of traffic, as Seller or as Buyer."""
    common.collect_garbage_rarely()
    from conformance.catalogue import standard
    from conformance.contract.products import load_products
    from conformance.files import make_folder
    from conformance.grading.audit import audit as audit_recording
    from conformance.grading.audit import audit_by_contract
    from conformance.grading.grader import Agreement
    from conformance.report import terminal
    from conformance.report.output import write_report
    from conformance.rules.extensions import load_extension
    from conformance.target.load import load_terms
    from conformance.text import printable

    # An audit is of one standard: the last that was named. The report names any others as not judged.
    standard_id = standard_ids[-1] if standard_ids else None
    if standard_id is None and not specs:
        raise click.UsageError("Missing option '--standard'. To judge by a contract alone, give --spec in its place.")
    if standard_id is None and agreed:
        raise click.UsageError("--agreed needs --standard: terms bear on a standard's rows.")

    for folder in extensions:
        load_extension(folder.resolve())
    make_folder(out)
    products = load_products(*product_schemas) if product_schemas else None
    if standard_id is None:
        report = audit_by_contract(file, specs, role, strict=strict, products=products)
    else:
        agreement = Agreement(load_terms(agreed), agreed) if agreed else None
        spec = specs[-1] if specs else None
        judged = standard(standard_id)
        report = audit_recording(file, judged, role, agreement, strict=strict, spec=spec, products=products)
    if ignored_ids := [name for name in dict.fromkeys(standard_ids) if name != standard_id]:
        report.notes.append(printable(f"Not judged: {', '.join(ignored_ids)}. Run `audit` once for each --standard."))

    write_report(report, out)
    console = terminal.console(terminal.UNWRAPPED)
    terminal.show(report, console, verbose=verbose)
    terminal.say(console, f"Report: {out / 'report.html'}")
    raise SystemExit(report.exit_code)

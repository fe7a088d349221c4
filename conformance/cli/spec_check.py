"""The `spec check` command, which looks for defects within a contract or an SDK checkout."""

from pathlib import Path

import click

from conformance.cli import common


@click.command()
@click.argument("path", type=common.PATH)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown", "json"]),
    default="text",
    show_default=True,
    help="How to print the result.",
)
@click.option(
    "--baseline",
    type=common.PATH,
    metavar="FILE",
    help="Accept the defects in an earlier check's JSON output, or in another checkout.",
)
@click.option("--verbose", is_flag=True, help="List every place of a repeated defect.")
def check(path: Path, form: str, baseline: Path | None, verbose: bool) -> None:
    """Check that an SDK checkout, or one file, agrees with itself: schemas, references, ids and examples.

    Exits 1 on a defect that is not in the baseline. Nothing is fetched.
    """
    common.collect_garbage_rarely()
    from conformance.consistency.baseline import read_baseline, verdict_on
    from conformance.consistency.check import check as check_path
    from conformance.consistency.render import RENDERERS

    known_defects = read_baseline(baseline) if baseline else None
    root = path if path.is_dir() else path.parent
    verdict = verdict_on(check_path(path), known_defects, root)
    click.echo(RENDERERS[form](verdict, verbose))
    raise SystemExit(verdict.exit_code)

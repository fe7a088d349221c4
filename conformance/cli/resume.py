"""The options of `resume` and `cleanup`. `unfinished.py` does their work."""

from pathlib import Path

import click

from conformance.cli import common

_targets = click.argument("targets", nargs=-1, required=True, type=common.PATH, metavar="TARGET...")
_out = click.option(
    "--out", type=common.PATH, default="reports", show_default=True, metavar="DIR", help="The run's --out folder."
)
_extend = click.option(
    "--extend",
    "extensions",
    type=common.PATH,
    multiple=True,
    metavar="DIR",
    help="The run's extension, if it has moved.",
)


@click.command()
@_targets
@_out
@_extend
@click.option("--spec", type=common.PATH, help="The run's --spec, if it has moved.")
@click.option("--baseline", type=common.PATH, metavar="REPORT", help="The run's --baseline, if it has moved.")
@click.option("--allure", type=common.PATH, metavar="DIR", help="Write Allure results here.")
@click.option("--jobs", type=click.IntRange(1), default=8, show_default=True, help="Targets to resume side by side.")
@common.verbose_option
def resume(targets: tuple[Path, ...], verbose: bool, jobs: int, **options: object) -> None:
    """Go on with the latest unfinished run in a folder, with its seed and options.

    No write takes effect twice. While work is still pending it exits 3, and can be repeated.
    """
    common.collect_garbage_rarely()
    from conformance.cli.running import options_for
    from conformance.cli.unfinished import resume_all

    raise SystemExit(resume_all(options_for(targets, options | {"url": None}), verbose=verbose, jobs=jobs))


@click.command()
@_targets
@_out
@_extend
def cleanup(targets: tuple[Path, ...], out: Path, extensions: tuple[Path, ...]) -> None:
    """Close what every unfinished run in a folder has left at its Seller. Those runs cannot be resumed afterwards.

    Exits 0 if nothing stays open, and 3 if something does or may.
    """
    common.collect_garbage_rarely()
    from conformance.cli.running import options_for
    from conformance.cli.unfinished import clean_up_all

    arguments = {"out": out, "extensions": extensions, "url": None, "baseline": None}
    raise SystemExit(clean_up_all(options_for(targets, arguments)))

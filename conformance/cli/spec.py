"""The `spec` group of commands, with `spec diff` and `spec fetch`."""

from pathlib import Path

import click

from conformance.cli import common
from conformance.mishaps import INCOMPLETE
from conformance.text import printable

_ADVICE_WHEN_OFFLINE = (
    "Are you offline? Check the network and HTTPS_PROXY, or name a mirror with --base-url. "
    "Every other command works without these files."
)


@click.group()
def spec() -> None:
    """Check, compare and fetch OpenAPI contracts."""


@spec.command()
@click.argument("old")
@click.argument("new")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown", "json"]),
    default="text",
    show_default=True,
    help="Markdown is for a pull request.",
)
def diff(old: str, new: str, form: str) -> None:
    """List the changes on the wire. OLD and NEW are each a standard's id, a file or an SDK checkout.

    Exits 1 when a change can break a Buyer or a Seller. Otherwise 2 when a file is unreadable, and 3 when a part of
    one was not compared.
    """
    from conformance.cli import diff_output
    from conformance.contract.sides import differences

    compared = differences(old, new)
    click.echo(diff_output.RENDERERS[form](compared))
    raise SystemExit(diff_output.exit_code(compared))


@spec.command()
@click.option(
    "--out",
    type=common.PATH,
    default="official-specs",
    show_default=True,
    metavar="DIR",
    help="Where to put the files.",
)
@click.option(
    "--base-url", envvar="LSO_SPEC_BASE_URL", metavar="URL", help="A mirror that serves REPOSITORY/REVISION/PATH."
)
def fetch(out: Path, base_url: str | None) -> None:
    """Download the pinned official files, and verify the SHA-256 of each.

    Exits 1 when a file is missing or differs from its pin, and 3 when the server cannot be reached.
    """
    from conformance.contract import pins
    from conformance.errors import InputError
    from conformance.target.urls import url_problem

    base_url = base_url or pins.OFFICIAL_HOST
    if problem := url_problem(base_url):
        raise InputError(f"--base-url {problem}")
    failures = 0
    for pin in pins.pins():
        try:
            is_new = pins.fetch(pin, out, base_url)
        except pins.OfflineError as error:
            click.echo(printable(f"Cannot reach {base_url}: {error}. {_ADVICE_WHEN_OFFLINE}"), err=True)
            raise SystemExit(INCOMPLETE) from None
        except pins.FetchError as error:
            failures += 1
            click.echo(printable(f"{pin.file}: not saved: {error}."), err=True)
        else:
            click.echo(f"{pin.file}: {'downloaded' if is_new else 'already here'}, and verified")
    raise SystemExit(1 if failures else 0)

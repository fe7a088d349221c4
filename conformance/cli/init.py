"""`init`."""

from pathlib import Path

import click

from conformance.cli import common


@click.command()
@click.argument("url")
@click.option(
    "--out", type=common.PATH, default="target.yaml", show_default=True, metavar="FILE", help="The file to write."
)
@click.option("--token-env", metavar="NAME", help="Send the bearer token that this environment variable holds.")
@click.option("--ca", type=click.Path(path_type=Path, exists=True, dir_okay=False), help="Trust this private CA too.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def init(url: str, out: Path, token_env: str | None, ca: Path | None, force: bool) -> None:
    """Find the APIs that answer at URL, with queries only, and write a target file to fill in."""
    import os

    from conformance.clients.survey import survey
    from conformance.errors import InputError
    from conformance.files import write_text
    from conformance.target.template import target_text
    from conformance.target.urls import url_problem, without_base_path
    from conformance.text import printable

    if problem := url_problem(url := url.strip()):
        raise InputError(f"The URL {problem}")
    if out.exists() and not force:
        raise InputError(f"{out} exists already. Choose another --out, or replace it with --force.")
    if token_env and not os.environ.get(token_env):
        raise InputError("--token-env takes the name of an environment variable that is set.")
    root, interface = without_base_path(url)
    settings: dict[str, object] = {"url": root} | ({"tls": {"ca": str(ca.resolve())}} if ca else {})

    def with_token(token: str) -> dict[str, object]:
        return settings | ({"auth": {"type": "bearer", "token": token}} if token_env else {})

    found = survey(with_token(os.environ.get(token_env or "", "")), interface)
    for remark in found.remarks:
        click.echo(printable(remark))
    if not found.examples:
        click.echo("No API was found, so no file was written.")
        raise SystemExit(3)
    written = with_token(f"${{{token_env}}}") | {"interface": found.interface}
    write_text(out, target_text(written, found.examples, [printable(remark) for remark in found.remarks]))
    click.echo(printable(f"Wrote {out}. Fill in its cases, then: lso-conformance run {out}"))

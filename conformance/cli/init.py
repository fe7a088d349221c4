"""The `init` command, which writes a target file from URLs or from a recording."""

from pathlib import Path

import click

from conformance.cli import common
from conformance.mishaps import INCOMPLETE


@click.command()
@click.argument("urls", nargs=-1, metavar="[URL]...")
@click.option("--from", "recording", type=common.PATH, metavar="FILE.har", help="Take it all from a recording.")
@click.option(
    "--out", type=common.PATH, default="target.yaml", show_default=True, metavar="FILE", help="The file to write."
)
@click.option("--header", "headers", multiple=True, metavar="'NAME: ${VAR}'", help="Send this header too.")
@click.option("--access", type=common.PATH, metavar="TARGET", help="Borrow this file's auth, headers and tls.")
@click.option("--token-env", metavar="NAME", help="Send the bearer token that this environment variable holds.")
@click.option("--ca", type=click.Path(path_type=Path, exists=True, dir_okay=False), help="Trust this private CA too.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def init(
    urls: tuple[str, ...],
    recording: Path | None,
    out: Path,
    headers: tuple[str, ...],
    access: Path | None,
    token_env: str | None,
    ca: Path | None,
    force: bool,
) -> None:
    """Find the APIs that answer at each URL, with queries only, and write a target file to fill in.

    A URL may be a root, an API's own base, the folder above several, or an operation's. With --from nothing is sent,
    and the recorded requests become the cases.
    """
    from conformance.errors import InputError
    from conformance.files import write_text
    from conformance.onboarding.access import access_from
    from conformance.onboarding.recording import read_recording
    from conformance.onboarding.search import search
    from conformance.target.template import as_text
    from conformance.target.urls import origin_of, url_problem
    from conformance.text import printable

    distinct_urls = list(dict.fromkeys(_without_fragment(url.strip()) for url in urls))
    if not distinct_urls and not recording:
        raise InputError("Give a URL, or a recording with --from FILE.har.")
    for url in distinct_urls:
        if problem := url_problem(url, allow_query=True):
            raise InputError(f"The URL {problem}")
    if out.exists() and not force:
        raise InputError(f"{out} exists already. Choose another --out, or replace it with --force.")

    credentials = access_from(access, headers, token_env, ca)
    if recording:
        draft = read_recording(recording, distinct_urls)
        if credentials.has_its_variables():
            # Nothing was sent with the credentials, so load a target with them, to bring any mistake to light.
            credentials.target_at(as_text({"url": origin_of(draft.url)}))
    else:
        draft = search(distinct_urls, credentials)

    remarks = [*draft.summary(), *credentials.remarks()]
    for remark in remarks:
        click.echo(printable(remark))
    write_text(out, draft.text(credentials.written(out), remarks))
    if not draft.found:
        click.echo(printable(f"No API was found. Wrote {out} to fill in; to try again, add --force."))
        raise SystemExit(INCOMPLETE)
    verb = "Check" if recording else "Fill in"
    click.echo(printable(f"Wrote {out}. {verb} its cases, then: lso-conformance run {out}"))


def _without_fragment(url: str) -> str:
    return url.partition("#")[0]

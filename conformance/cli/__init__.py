"""Arguments in, exit code out. Each command imports what it needs when it runs, so that `--help` is quick."""

import io
import sys
from typing import Any

import click

from conformance import TOOL, __version__
from conformance.cli import audit, compare, demo, init, listings, run, serve, spec
from conformance.cli.common import BAD_INPUT, complain
from conformance.errors import InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            complain(error)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            # Click's own exit code for this is 1, which here means nonconformant.
            click.echo("Interrupted.", err=True)
            ctx.exit(3)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name=TOOL)
def main() -> None:
    """Conformance tests for the LSO Sonata and Cantata APIs. `requirements` lists the standards.

    Exit codes: 0 conformant, 1 nonconformant, 2 bad usage or input, 3 incomplete.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)


for _command in (
    demo.demo,
    run.run,
    init.init,
    serve.serve,
    audit.audit,
    compare.compare,
    spec.spec,
    *listings.COMMANDS,
):
    main.add_command(_command)

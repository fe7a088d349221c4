"""The command line. Each command imports what it needs only when it runs, so that `--help` is quick."""

import io
import sys
from typing import Any

import click

from conformance import TOOL, __version__
from conformance.cli import audit, compare, demo, init, listings, resume, run, serve, spec, spec_check
from conformance.mishaps import BAD_INPUT, INCOMPLETE, explain, guarded_output


class _Commands(click.Group):
    """The group of all commands, which turns any failure into a message and exit code 2 or 3.

    Left to themselves, Python and click both exit with 1, and here that means nonconformant.
    """

    def main(self, *args: Any, **kwargs: Any) -> Any:
        output = guarded_output()
        try:
            return super().main(*args, **kwargs)
        except SystemExit as system_exit:
            if isinstance(system_exit.code, str):
                click.echo(f"Error: {system_exit.code}", err=True)
                sys.exit(INCOMPLETE)
            sys.exit(output.exit_code(system_exit.code or 0))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.exceptions.Exit:
            raise
        except click.ClickException as error:
            error.show()
            ctx.exit(BAD_INPUT)
        except (KeyboardInterrupt, click.Abort):
            click.echo("Interrupted.", err=True)
            ctx.exit(INCOMPLETE)
        except Exception as error:
            message, code = explain(error)
            click.echo(f"Error: {message}", err=True)
            ctx.exit(code)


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
    resume.resume,
    resume.cleanup,
    init.init,
    serve.serve,
    audit.audit,
    compare.compare,
    spec.spec,
):
    main.add_command(_command)
for _command in listings.COMMANDS:
    main.add_command(_command)
spec.spec.add_command(spec_check.check)

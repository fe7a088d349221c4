"""The options that several commands share, and how they set up the process."""

import atexit
import gc
from pathlib import Path

import click

from conformance import signals
from conformance.errors import InputError
from conformance.text import printable

BAD_INPUT = 2
PATH = click.Path(path_type=Path)
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000

out_option = click.option(
    "--out", type=PATH, default="reports", show_default=True, metavar="DIR", help="Where to write the reports."
)
strict_option = click.option("--strict", is_flag=True, help="Let should rows and advisories count towards the verdict.")
verbose_option = click.option("--verbose", is_flag=True, help="Print every row, note and way to look deeper.")
spec_option = click.option("--spec", type=PATH, help="Judge by this OpenAPI file, fetched folder or SDK checkout.")
agreed_option = click.option(
    "--agreed", type=PATH, metavar="FILE", help="A file with the parties' terms under `agreed:`."
)
product_schemas_option = click.option(
    "--product-schemas", type=PATH, multiple=True, help="A file or folder of schemas for products. Repeatable."
)
extend_option = click.option(
    "--extend", "extensions", type=PATH, multiple=True, metavar="DIR", help="Add a folder of rows, rules and scenarios."
)
fuzz_option = click.option(
    "--fuzz", type=click.IntRange(0), metavar="N", help="Random cases for each generator; 0 for none.  [default: 25]"
)
seed_option = click.option("--seed", type=int, metavar="N", help="Replay the random cases of an earlier run.")
fault_option = click.option(
    "--fault", "faults", multiple=True, metavar="NAME", help="Plant a fault in the built-in Seller; see `faults`."
)


def complain(error: InputError) -> None:
    """Print an error without ending the command."""
    message = printable(str(error), keep="\n")
    click.echo(f"Error: {message}", err=True)


def treat_sigterm_as_ctrl_c() -> None:
    """Make SIGINT, SIGTERM and SIGHUP raise `KeyboardInterrupt`, so that a run cleans up and writes its report."""
    signals.treat_as_ctrl_c()


def collect_garbage_rarely() -> None:
    """Run the garbage collector seldom, and not at exit.

    By default it searches the freshly imported modules over and over, which takes a third of a short run.
    """
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)

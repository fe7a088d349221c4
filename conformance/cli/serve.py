"""The options of the `serve` command. `serving.py` does its work."""

from typing import Any

import click

from conformance.cli import common


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=8121, show_default=True, help="0 picks a free one.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@common.fault_option
@common.out_option
@click.option("--data", type=common.PATH, metavar="FILE", help="Serve this file's data, not the built-in data.")
@click.option("--standard", "standards", multiple=True, metavar="ID", help="Grade by this edition, such as a draft.")
@common.agreed_option
@click.option("--remote-callbacks", is_flag=True, help="Send notifications to hosts other than loopback too.")
@common.product_schemas_option
@common.strict_option
@common.extend_option
@common.verbose_option
def serve(**options: Any) -> None:
    """Run the built-in Seller as a sandbox, and grade the Buyer that calls it."""
    from conformance.cli.serving import serve_until_stopped

    raise SystemExit(serve_until_stopped(**options))

"""The `demo` command, which starts the built-in Seller on loopback and runs every standard against it."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

from conformance.cli import common


@click.command()
@common.out_option
@common.fault_option
@click.option("--interface", type=click.Choice(["sonata", "cantata"]), default="sonata", show_default=True)
@common.fuzz_option
@common.seed_option
@common.verbose_option
def demo(out: Path, faults: tuple[str, ...], interface: str, fuzz: int | None, seed: int | None, verbose: bool) -> None:
    """Test the built-in Seller against every standard.

    An API that can defer is tested twice: deferring, and, into the folder `immediate`, as a Seller that never defers.
    """
    common.collect_garbage_rarely()
    import json

    from conformance.catalogue import Standard, standard, standards
    from conformance.cli.running import run_all
    from conformance.plugin.plan import Options
    from conformance.seller.app import Seller
    from conformance.seller.quirks import quirks_named
    from conformance.traffic.server import serving

    never_defers = quirks_named("never-defers")
    immediate_seller = Seller(never_defers)
    apis_that_can_defer = [standard(quirk.standard) for quirk in never_defers]
    main_seller = Seller(quirks_named(*faults))
    with_faults = f" with {', '.join(faults)}" if faults else ""

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(seller: Seller, tested: list[Standard], name_suffix: str, file_name: str) -> Path:
            """Serve `seller` until the demo ends, and return a target file for it."""
            url = stack.enter_context(serving(seller.handle))
            target = seller.target(url, tested, interface)
            target["name"] += name_suffix
            file = folder / file_name
            file.write_text(json.dumps(target), encoding="utf-8")
            return file

        immediate_target = start(immediate_seller, apis_that_can_defer, ", never deferring", "target-0.json")
        main_target = start(main_seller, standards(), with_faults, "target-1.json")
        runs = [
            Options(immediate_target, out / "immediate", fuzz=fuzz, seed=seed, use_proxies=False),
            Options(main_target, out, fuzz=fuzz, seed=seed, use_proxies=False),
        ]
        raise SystemExit(run_all(runs, verbose=verbose))

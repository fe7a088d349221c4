"""`demo`."""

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

    from conformance.catalogue import standard, standards
    from conformance.cli.running import run_all
    from conformance.plugin.plan import Options
    from conformance.seller.app import Seller
    from conformance.seller.quirks import quirks_named
    from conformance.traffic.server import serving

    immediate = quirks_named("never-defers")
    runs = [
        (out / "immediate", Seller(immediate), [standard(each.standard) for each in immediate], ", never deferring"),
        (out, Seller(quirks_named(*faults)), standards(), f" with {', '.join(faults)}" if faults else ""),
    ]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        all_options = []
        for number, (reports, seller, chosen, remark) in enumerate(runs):
            target = seller.target(stack.enter_context(serving(seller.handle)), chosen, interface)
            file = folder / f"target-{number}.json"
            file.write_text(json.dumps(target | {"name": target["name"] + remark}), encoding="utf-8")
            all_options.append(Options(file, reports, fuzz=fuzz, seed=seed, use_proxies=False))
        raise SystemExit(run_all(all_options, verbose=verbose))

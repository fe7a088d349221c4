"""Named departures from the built-in Seller's usual conduct: planted faults, and legal variations."""

from conformance.errors import InputError
from conformance.seller.quirks import address_v7, address_v8, site_v7, site_v8, tmf674
from conformance.seller.quirks.table import ADVISORY, Quirk
from conformance.text import closest

__all__ = ["ADVISORY", "QUIRKS", "Quirk", "quirks_named"]

QUIRKS: list[Quirk] = [
    quirk for module in (address_v7, site_v7, address_v8, site_v8, tmf674) for quirk in module.table.quirks
]


def quirks_named(*names: str) -> list[Quirk]:
    """`mef121:wrong-type` is one quirk. Without a standard, a name stands for every quirk that has it."""
    chosen = []
    for name in names:
        found = [quirk for quirk in QUIRKS if name in (quirk.name, quirk.full_name)]
        if not found:
            near = closest(name, (each for quirk in QUIRKS for each in (quirk.name, quirk.full_name)))
            guess = f"Did you mean '{near}'? " if near else ""
            raise InputError(f"There is no fault '{name}'. {guess}`lso-conformance faults` lists them.")
        chosen += found
    return chosen

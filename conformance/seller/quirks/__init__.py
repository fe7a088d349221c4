"""Named departures from the built-in Seller's usual conduct: planted faults, and legal variations."""

from conformance.aliases import keep
from conformance.catalogue import distinct_apis
from conformance.errors import InputError
from conformance.seller.quirks.table import ADVISORY, UNTESTED, Quirk
from conformance.text import closest

__all__ = ["ADVISORY", "UNTESTED", "Quirk", "all_quirks", "quirks_named"]


def all_quirks() -> list[Quirk]:
    return [quirk for each in distinct_apis() if (part := each.part("quirks")) for quirk in part.table.quirks]


def quirks_named(*names: str) -> list[Quirk]:
    """`STANDARD:NAME` is one quirk. Without a standard, a name stands for every quirk that has it."""
    chosen = []
    for name in names:
        found = [quirk for quirk in all_quirks() if name in (quirk.name, quirk.full_name)]
        if not found:
            near = closest(name, (each for quirk in all_quirks() for each in (quirk.name, quirk.full_name)))
            guess = f"Did you mean '{near}'? " if near else ""
            raise InputError(f"There is no fault '{name}'. {guess}`lso-conformance faults` lists them.")
        chosen += found
    return chosen


keep(__name__)

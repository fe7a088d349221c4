"""Named departures from the built-in Seller's usual conduct: planted faults, and legal variations."""

from conformance.aliases import keep
from conformance.aliases.renamed import QUIRKS as _RENAMED_QUIRKS
from conformance.catalogue import distinct_apis
from conformance.errors import InputError
from conformance.seller.quirks.table import ADVISORY, UNTESTED, Quirk
from conformance.text import closest

__all__ = ["ADVISORY", "UNTESTED", "Quirk", "all_quirks", "quirks_named"]


def all_quirks() -> list[Quirk]:
    """Those in the `quirks.py` of every API that has one."""
    quirks: list[Quirk] = []
    for standard in distinct_apis():
        if module := standard.part("quirks"):
            quirks += module.table.quirks
    return quirks


def quirks_named(*names: str) -> list[Quirk]:
    """`STANDARD:NAME` is one quirk. Without a standard, a name stands for every quirk that has it."""
    chosen = []
    for name in map(_current_name, names):
        matching = [quirk for quirk in all_quirks() if name in (quirk.name, quirk.full_name)]
        if not matching:
            raise _no_such_quirk(name)
        chosen += matching
    return chosen


def _current_name(name: str) -> str:
    standard_id, colon, short_name = name.rpartition(":")
    return standard_id + colon + _RENAMED_QUIRKS.get(short_name, short_name)


def _no_such_quirk(name: str) -> InputError:
    known_names = [known for quirk in all_quirks() for known in (quirk.name, quirk.full_name)]
    near = closest(name, known_names)
    guess = f"Did you mean '{near}'? " if near else ""
    return InputError(f"There is no fault '{name}'. {guess}`lso-conformance faults` lists them.")


keep(__name__)

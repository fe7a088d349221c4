"""Released names under today's spellings. Every path is relative to the package."""

import importlib
import pkgutil
from pathlib import Path

from conformance.aliases.moved import HOMES

NAMES: dict[str, dict[str, str]] = {
    "apis.products.packing": {"PATIENT": "DEFERRABLE"},
    "lanes": {"heed_interrupt": "raise_if_interrupted", "hurrying": "running_alone"},
}
"""A module's names. The new one is `NAME` in the same module, or `MODULE:NAME`."""

MEMBERS: dict[str, dict[str, str]] = {
    "apis.address_v8.client:AddressV8Client": {
        "patient_cases": "cases_to_defer",
        "validate_all_patiently": "validate_all_deferrable",
        "validate_patiently": "validate_deferrable",
    },
    "apis.products.client:ItemsClient": {"ask_patiently": "ask_deferrable"},
    "clients.base:ApiClient": {"tidy_up": "clean_up_scenario", "wind_up": "clean_up_run"},
    "traffic.wire:Wire": {"is_sparing": "skips_optional_requests", "last_words": "cleaning_up"},
}
"""A class's members. The new one is `NAME` in the same class, or `_retired.MODULE:NAME` for one that is gone."""

PARAMETERS: dict[str, dict[str, str]] = {
    "apis.products.gate:Gate.why_not_created": {"patient": "deferrable"},
}
"""The keyword arguments of a function or a method, under its new name."""

QUIRKS = {
    "patient-requests-have-no-threshold": "deferrable-requests-have-no-threshold",
    "patient-requests-refused": "deferrable-requests-refused",
}
"""The names that `--fault` takes."""

for _found in pkgutil.iter_modules([str(Path(__file__).parent)]):
    if _found.name.startswith("_part_"):
        _part = vars(importlib.import_module(f"conformance.aliases.{_found.name}"))
        for _key, _homes in _part.get("HOMES", {}).items():
            HOMES[_key] = [*_homes, *HOMES.get(_key, [])]
        for _name, _table in (("NAMES", NAMES), ("MEMBERS", MEMBERS), ("PARAMETERS", PARAMETERS)):
            for _key, _renames in _part.get(_name, {}).items():
                _table.setdefault(_key, {}).update(_renames)

"""Import paths of earlier releases. Each is looked up, on demand, in the modules that now hold its names."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

_APIS = ("address_v7", "address_v8", "site_v7", "site_v8", "tmf674")
_PLACE_RULES = "apis.places.rules.answers apis.places.rules.buyers apis.lso.rules.paging text"

HOMES = {
    **{f"clients.{api}": f"apis.{api}.client" for api in _APIS},
    **{f"seller.{api}": f"apis.{api}.seller" for api in _APIS},
    **{f"seller.quirks.{api}": f"apis.{api}.quirks" for api in _APIS},
    **{f"rules.{api}": f"apis.{api}.rules" for api in _APIS[:2]},
    **{f"rules.{api}": f"apis.{api}.rules.sites" for api in _APIS[2:]},
    **{f"rules.address_v7.{name}": f"apis.address_v7.rules.{name}" for name in ("answers", "postcodes", "requests")},
    **{f"rules.address_v8.{name}": f"apis.address_v8.rules.{name}" for name in ("addresses", "validations")},
    **{f"rules.{name}": f"apis.places.rules.{name}" for name in ("identity", "representations", "sameness")},
    **{f"seller.{name}": f"apis.places.seller.{name}" for name in ("book", "matching", "representations")},
    "clients.address_v8": "apis.address_v8.client apis.lso.hub",
    "clients.representations": "apis.places.lawful",
    "clients.sites": "apis.places.site_client",
    "rules.address_v8.attributes": "apis.address_v8.rules.attributes apis.places.codes",
    "rules.address_v8.notifications": "apis.address_v8.rules.notifications apis.lso.rules.hub",
    "rules.parties": "apis.lso.rules.parties apis.places.rules.buyers",
    "seller.hub": "apis.lso.seller.hub apis.address_v8.seller",
    "seller.quirks.common": "apis.lso.quirks apis.places.quirks",
    "traffic.listener": "apis.lso.listener",
    # These still exist, and call `keep`.
    "clients.answer": _PLACE_RULES,
    "clients.base": "clients.sending clients.reporting",
    "plugin.plan": "traffic.transport",
    "plugin.selection": "files",
    "plugin.setup": "errors",
    "rules.payload": _PLACE_RULES,
    "rules.shared": _PLACE_RULES,
    "seller.api": "apis.places.seller.api",
    "seller.quirks.table": "apis.places.quirks",
    "target.model": "target.sections apis.lso.options apis.places.options apis.site_v8.options",
}
COMPUTED = {
    "conformance.target.model.CASE_FIELDS": ("target.sections", "case_fields"),
    "conformance.seller.quirks.QUIRKS": ("seller.quirks", "all_quirks"),
}
"""Constants that a function now gives, since an extension can add to them."""
_COMMON = "rules rules.shared rules.registry clients.base clients.outcomes clients.answer target.sections catalogue"
_COMMON += " rules.payload contract.validate"
"""For what an old module had only imported."""


def keep(module_name: str) -> None:
    """Let a module still give the names that have moved out of it."""

    def moved(name: str) -> object:
        homes = f"{HOMES.get(module_name.partition('.')[2], '')} {_COMMON}".split()
        for home in () if name.startswith("__") else homes:
            names = vars(importlib.import_module(f"{__package__}.{home}"))
            if name in names:
                return names[name]
        if made := COMPUTED.get(f"{module_name}.{name}"):
            return getattr(importlib.import_module(f"{__package__}.{made[0]}"), made[1])()
        raise AttributeError(f"module '{module_name}' has no attribute '{name}'")

    vars(sys.modules[module_name])["__getattr__"] = moved


class Finder:
    """Last on `sys.meta_path`, so it is asked only for modules that are gone."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, within = name.partition(".")
        is_alias = package == __package__ and within in HOMES
        return ModuleSpec(name, self, is_package=True) if is_alias else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(HOMES[module.__name__.partition(".")[2]].split()):
            names = vars(importlib.import_module(f"{__package__}.{home}"))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("__")})
        keep(module.__name__)

"""Names and import paths of earlier releases, which keep working without standing in today's modules.

`moved.py` and `renamed.py` are the tables. A module that has an entry in either ends with `keep(__name__)`, and
`Finder` serves the modules that are gone.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

from conformance.aliases.moved import COMMON_IMPORTS, COMPUTED, HOMES
from conformance.aliases.renamed import MEMBERS, NAMES, PARAMETERS

_PACKAGE = "conformance"


def keep(module_name: str) -> None:
    """Let a module still give the names, members and keyword arguments that an earlier release had."""
    module = sys.modules[module_name]
    short_name = module_name.partition(".")[2]

    def old_name(name: str) -> object:
        return _look_up(short_name, name)

    vars(module)["__getattr__"] = old_name
    if any(holder.startswith(f"{short_name}:") for holder in (*MEMBERS, *PARAMETERS)):
        from conformance.aliases.members import keep_members

        keep_members(module, short_name)


def _module(short_name: str) -> ModuleType:
    return importlib.import_module(f"{_PACKAGE}.{short_name}")


def _look_up(short_name: str, name: str) -> object:
    if new_name := NAMES.get(short_name, {}).get(name):
        home, _, attribute = new_name.rpartition(":")
        return getattr(_module(home or short_name), attribute)
    if not name.startswith("__"):
        for home in [*HOMES.get(short_name, []), *COMMON_IMPORTS]:
            names = vars(_module(home))
            if name in names:
                return names[name]
            if name in NAMES.get(home, {}):
                return _look_up(home, name)
    if maker := COMPUTED.get(f"{short_name}.{name}"):
        home, _, function = maker.partition(":")
        return getattr(_module(home), function)()
    raise AttributeError(f"module '{_PACKAGE}.{short_name}' has no attribute '{name}'")


class Finder:
    """Serves the modules that are gone. It is last on `sys.meta_path`, so it is asked for no others."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, short_name = name.partition(".")
        if package == _PACKAGE and short_name in HOMES:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        short_name = module.__name__.partition(".")[2]
        renamed = NAMES.get(short_name, {})
        # In reverse, so that the first home wins.
        for home in reversed(HOMES[short_name]):
            for name, value in vars(_module(home)).items():
                if not name.startswith("__") and name not in renamed:
                    setattr(module, name, value)
        keep(module.__name__)

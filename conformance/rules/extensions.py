"""A team's own rows, rules and standards, from its own folder."""

import importlib
import importlib.machinery
import importlib.util
import sys
from functools import cache
from pathlib import Path

from pydantic.alias_generators import to_camel

from conformance.catalogue import Standard, row_from, standard, standard_ids
from conformance.contract.sources import contract_for
from conformance.errors import InputError
from conformance.rules.registry import shared_rule_names
from conformance.target.catalogues import add_catalogues
from conformance.target.sections import entry_model
from conformance.target.source import Source
from conformance.text import suggest

_CHOICES = {"level": ("must", "should", "may"), "party": ("seller", "buyer", "both")}
_PARTS = ("options", "client", "seller", "quirks")


@cache
def load_extension(folder: Path) -> None:
    """Read its catalogues and `rows.yaml`, then import its code. Scenarios in the folder are for pytest to collect."""
    if not any(any(folder.glob(name)) for name in ("catalogue/*.yaml", "rows.yaml", "rules*.py", "**/test_*.py")):
        raise InputError(f"{folder}: an extension is a folder with catalogue/, rows.yaml, rules.py or test_*.py files.")
    package = _as_package(folder)
    added = add_catalogues(folder, package)
    if (folder / "rows.yaml").is_file():
        _add_rows(Source(folder / "rows.yaml", expand_variables=False))
    parts = [folder / f"{name}.py" for name in _PARTS if added] + [folder / "rules" / "__init__.py"] * bool(added)
    for path in (*filter(Path.is_file, parts), *sorted(folder.glob("rules*.py"))):
        _import(path, f"{package}.{path.parent.name if path.stem == '__init__' else path.stem}")
    for each in added:
        _require_whole(each, folder / "catalogue" / f"{each.id}.yaml")


def _as_package(folder: Path) -> str:
    """Under a name of its own, so that its files can import each other."""
    spec = importlib.machinery.ModuleSpec(f"lso_extension_{len(sys.modules)}", None, is_package=True)
    spec.submodule_search_locations = [str(folder)]
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    return spec.name


def _import(path: Path, name: str) -> None:
    spec = importlib.util.spec_from_file_location(name, path)
    if name not in sys.modules and spec and spec.loader:
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except Exception as error:
            raise InputError(f"{path}: cannot be loaded: {type(error).__name__}: {error}") from None


def _require_whole(added: Standard, file: Path) -> None:
    operations = contract_for(added).operations
    for key in filter(None, (added.case_operation, added.retrieval)):
        if key not in operations:
            raise InputError(f"{file}: the contract has no operation '{key}'. {suggest(key, operations)}")
    known = shared_rule_names(added)
    for row in added.rows.values():
        for name in set(row.shared) - set(known):
            raise InputError(f"{file}: {row.id} names no shared rule '{name}'. {suggest(name, known)}")
    for key in added.options.keys() - set(map(to_camel, entry_model(added).model_fields)):
        raise InputError(f"{file}: the option '{key}' needs a field in the class `Options` of options.py.")


def _add_rows(source: Source) -> None:
    if not isinstance(source.data, dict) or not all(isinstance(rows, dict) for rows in source.data.values()):
        raise source.error((), "expected a mapping from a standard's id to its new rows.")
    source.check_keys(source.data, (), standard_ids())
    for standard_id, rows in source.data.items():
        known = standard(standard_id).rows
        for row_id, row in rows.items():
            here = (standard_id, row_id)
            if row_id in known or not (row_id.isascii() and row_id.isidentifier() and row_id[0].isalpha()):
                raise source.error(here, "a new row needs a new id of letters and digits, such as X1.")
            if (
                not isinstance(row, dict)
                or "summary" not in row
                or not all(isinstance(each, str) for each in row.values())
            ):
                raise source.error(here, "a row is a mapping of texts, with at least `summary`.")
            source.check_keys(row, here, ("summary", "needs", "section", *_CHOICES))
            for key, choices in _CHOICES.items():
                if row.get(key, choices[0]) not in choices:
                    raise source.error((*here, key), f"must be one of: {', '.join(choices)}.")
            known[row_id] = row_from(
                row_id, {"party": "seller", "level": "must", "section": "extension", "ours": True} | row
            )

"""Loads an extension: a folder with a team's own rows, rules and standards."""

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
from conformance.jsondata import Json
from conformance.rules.registry import shared_rule_names
from conformance.target.catalogues import add_catalogues
from conformance.target.sections import entry_model
from conformance.target.source import Source
from conformance.text import suggest

_SIGNS_OF_AN_EXTENSION = ("catalogue/*.yaml", "rows.yaml", "rules*.py", "**/test_*.py")
_FILES_OF_A_STANDARD = ("options.py", "client.py", "seller.py", "quirks.py", "rules/__init__.py")
_ROW_CHOICES = {"level": ("must", "should", "may"), "party": ("seller", "buyer", "both")}
_ROW_DEFAULTS = {"party": "seller", "level": "must", "section": "extension", "ours": True}


@cache
def load_extension(folder: Path) -> None:
    """Read its catalogues and `rows.yaml`, then import its code. Scenarios in the folder are for pytest to collect."""
    if not any(any(folder.glob(pattern)) for pattern in _SIGNS_OF_AN_EXTENSION):
        raise InputError(f"{folder}: an extension is a folder with catalogue/, rows.yaml, rules.py or test_*.py files.")
    package = _register_as_package(folder)
    new_standards = add_catalogues(folder, package)
    if (folder / "rows.yaml").is_file():
        _add_rows(Source(folder / "rows.yaml", expand_variables=False))
    if new_standards:
        for name in _FILES_OF_A_STANDARD:
            if (folder / name).is_file():
                _import(folder / name, package)
    for path in sorted(folder.glob("rules*.py")):
        _import(path, package)
    for new_standard in new_standards:
        _check_catalogue(new_standard, folder / "catalogue" / f"{new_standard.id}.yaml")


def _register_as_package(folder: Path) -> str:
    """Make the folder a package, so that its files can import one another. Returns the package's unique name."""
    spec = importlib.machinery.ModuleSpec(f"lso_extension_{len(sys.modules)}", None, is_package=True)
    spec.submodule_search_locations = [str(folder)]
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    return spec.name


def _import(path: Path, package: str) -> None:
    """Import a file as a module of `package`, unless another of the extension's files has done so."""
    short_name = path.parent.name if path.stem == "__init__" else path.stem
    name = f"{package}.{short_name}"
    spec = importlib.util.spec_from_file_location(name, path)
    if name in sys.modules or spec is None or spec.loader is None:
        return
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{path}: cannot be loaded: {type(error).__name__}: {error}") from None


def _check_catalogue(new_standard: Standard, file: Path) -> None:
    """Raise unless every operation, shared rule and option that the catalogue names exists."""
    operations = contract_for(new_standard).operations
    for operation in (new_standard.case_operation, new_standard.retrieval):
        if operation and operation not in operations:
            raise InputError(f"{file}: the contract has no operation '{operation}'. {suggest(operation, operations)}")
    rule_names = shared_rule_names(new_standard)
    for row in new_standard.rows.values():
        for name in row.shared:
            if name not in rule_names:
                raise InputError(f"{file}: {row.id} names no shared rule '{name}'. {suggest(name, rule_names)}")
    fields = {to_camel(name) for name in entry_model(new_standard).model_fields}
    for option in new_standard.options:
        if option not in fields:
            raise InputError(f"{file}: the option '{option}' needs a field in the class `Options` of options.py.")


def _add_rows(source: Source) -> None:
    """Add the rows of a `rows.yaml` to their standards."""
    if not isinstance(source.data, dict) or not all(isinstance(rows, dict) for rows in source.data.values()):
        raise source.error((), "expected a mapping from a standard's id to its new rows.")
    source.check_keys(source.data, (), standard_ids())
    for standard_id, rows in source.data.items():
        for row_id, row in rows.items():
            _check_row(source, standard_id, row_id, row)
            standard(standard_id).rows[row_id] = row_from(row_id, _ROW_DEFAULTS | row)


def _check_row(source: Source, standard_id: str, row_id: str, row: Json) -> None:
    location = (standard_id, row_id)
    is_well_formed_id = row_id.isascii() and row_id.isidentifier() and row_id[0].isalpha()
    if not is_well_formed_id or row_id in standard(standard_id).rows:
        raise source.error(location, "a new row needs a new id of letters and digits, such as X1.")
    is_mapping_of_texts = isinstance(row, dict) and all(isinstance(value, str) for value in row.values())
    if not is_mapping_of_texts or "summary" not in row:
        raise source.error(location, "a row is a mapping of texts, with at least `summary`.")
    source.check_keys(row, location, ("summary", "needs", "section", *_ROW_CHOICES))
    for key, choices in _ROW_CHOICES.items():
        if key in row and row[key] not in choices:
            raise source.error((*location, key), f"must be one of: {', '.join(choices)}.")

"""A team's own rows and rules, from its own folder."""

import importlib.util
import sys
from functools import cache
from pathlib import Path

from conformance.catalogue import row_from, standard, standard_ids
from conformance.errors import InputError
from conformance.target.source import Source

_CHOICES = {"level": ("must", "should", "may"), "party": ("seller", "buyer", "both")}


@cache
def load_extension(folder: Path) -> None:
    """Read `rows.yaml`, then import each `rules*.py`. Scenarios in the folder are for pytest to collect."""
    if not any(any(folder.glob(name)) for name in ("rows.yaml", "rules*.py", "**/test_*.py")):
        raise InputError(f"{folder}: an extension is a folder with rows.yaml, rules.py or test_*.py files.")
    if (folder / "rows.yaml").is_file():
        _add_rows(Source(folder / "rows.yaml", expand_variables=False))
    for path in sorted(folder.glob("rules*.py")):
        spec = importlib.util.spec_from_file_location(f"lso_extension_{len(sys.modules)}_{path.stem}", path)
        if spec and spec.loader:
            sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(sys.modules[spec.name])
            except Exception as error:
                raise InputError(f"{path}: cannot be loaded: {type(error).__name__}: {error}") from None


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

"""Loading the catalogues in an extension's folder. Unlike ours they are checked, and a mistake gets its line."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from conformance.catalogue import INTERFACES, Interface, Level, Party, Standard, add_standard, standard_ids
from conformance.jsondata import JsonObject
from conformance.target.sections import as_list
from conformance.target.source import Source

_STANDARD_ID = re.compile(r"[A-Za-z][\w.-]*", re.ASCII)
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)
_BasePaths = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]


class _Strict(BaseModel):
    """A model that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", defer_build=True)


class _Row(_Strict):
    """One requirement in a catalogue file. `conformance.catalogue` explains the fields."""

    summary: str
    party: Party = "seller"
    level: Level = "must"
    section: str = ""
    ours: bool = False
    manual: bool = False
    else_manual: bool = False
    term: str = ""
    needs: str = ""
    shared: list[str] = []
    touches: list[str] = []


class _Catalogue(_Strict):
    """A whole catalogue file, which describes one standard. `conformance.catalogue` explains the fields."""

    title: str
    subject: str = ""
    contracts: list[str] = Field(min_length=1)
    base_paths: dict[Interface, _BasePaths] = Field(min_length=1)
    case_operation: str
    case_location: str = ""
    cases: dict[str, str] = {}
    options: dict[str, str] = {}
    closed: bool = False
    retrieval: str = ""
    selector: str = ""
    echo: str = ""
    keyword: str = ""
    after: list[str] = []
    rows: dict[str, _Row] = Field(min_length=1)


def add_catalogues(folder: Path, package: str) -> list[Standard]:
    """Register a standard for each `catalogue/ID.yaml` in an extension's folder, and return them."""
    added = []
    for path in sorted(folder.glob("catalogue/*.yaml")):
        standard_id = path.stem
        catalogue = _checked_catalogue(Source(path, expand_variables=False), standard_id)
        data = _with_defaults(catalogue, standard_id)
        added.append(add_standard(standard_id, data, api=standard_id, package=package, contract_folder=folder))
    return added


def _checked_catalogue(source: Source, standard_id: str) -> _Catalogue:
    if standard_id in standard_ids() or not _STANDARD_ID.fullmatch(standard_id):
        raise source.error((), "the file's name is the standard's id, and must be a new one of letters and digits.")
    try:
        catalogue = _Catalogue.model_validate(source.data)
    except ValidationError as failure:
        raise source.explain(failure, _Catalogue) from None
    for key, names in (("rows", catalogue.rows), ("cases", catalogue.cases)):
        for name in names:
            if not _NAME.fullmatch(name):
                raise source.error((key, name), "must be a name of letters and digits.")
    return catalogue


def _with_defaults(catalogue: _Catalogue, standard_id: str) -> JsonObject:
    """The catalogue as `add_standard` takes it, with what an extension may leave out filled in."""
    data = catalogue.model_dump(exclude={"rows"})
    data["subject"] = catalogue.subject or standard_id
    first_paths = next(iter(catalogue.base_paths.values()))
    data["base_paths"] = {interface: catalogue.base_paths.get(interface, first_paths) for interface in INTERFACES}
    data["rows"] = {
        name: {"party": row.party, "section": row.section, **row.model_dump(exclude_unset=True)}
        for name, row in catalogue.rows.items()
    }
    return data

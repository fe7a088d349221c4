"""The catalogues in an extension's folder. Unlike ours they are checked, and each mistake is given with its line."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from conformance.catalogue import INTERFACES, Interface, Level, Party, Standard, add_standard, standard_ids
from conformance.target.sections import as_list
from conformance.target.source import Source


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _Row(_Strict):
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
    title: str
    subject: str = ""
    contracts: list[str] = Field(min_length=1)
    base_paths: dict[Interface, Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]] = Field(
        min_length=1
    )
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
    return [_add(Source(path, expand_variables=False), package) for path in sorted(folder.glob("catalogue/*.yaml"))]


def _add(source: Source, package: str) -> Standard:
    standard_id, folder = source.path.stem, source.path.parents[1]
    if standard_id in standard_ids() or not re.fullmatch(r"[A-Za-z][\w.-]*", standard_id, re.ASCII):
        raise source.error((), "the file's name is the standard's id, and must be a new one of letters and digits.")
    try:
        read = _Catalogue.model_validate(source.data)
    except ValidationError as failure:
        raise source.explain(failure, _Catalogue) from None
    for key, names in (("rows", read.rows), ("cases", read.cases)):
        for name in names:
            if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
                raise source.error((key, name), "must be a name of letters and digits.")
    data = read.model_dump(exclude={"rows"}) | {"subject": read.subject or standard_id}
    data["base_paths"] = dict.fromkeys(INTERFACES, next(iter(read.base_paths.values()))) | read.base_paths
    data["rows"] = {
        name: {"party": row.party, "section": row.section} | row.model_dump(exclude_unset=True)
        for name, row in read.rows.items()
    }
    return add_standard(standard_id, data, api=standard_id, package=package, contract_folder=folder)

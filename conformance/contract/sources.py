"""Finding a standard's documents: ours, or in a file, a fetched folder or an SDK checkout."""

import re
from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from pathlib import Path

from conformance.catalogue import Standard, standards
from conformance.contract.load import load_document
from conformance.contract.model import Contract, Document, Shape
from conformance.contract.pins import pins
from conformance.contract.products import schema_files
from conformance.contract.validate import validator
from conformance.errors import InputError
from conformance.files import read_text

OURS = "built-in "

_IS_OPENAPI = re.compile(r"""(^|["'])(openapi|swagger)["']?\s*:""", re.MULTILINE)

ExtraTypes = dict[str, Shape] | None


class _StandIn(Document):
    """Our document, in the place of one that `--spec` lacks."""


def our_documents(standard: Standard, extra_types: ExtraTypes = None) -> list[Document]:
    paths = [standard.contract_folder / name for name in standard.contracts]
    return [_load_ours(path, extra_types) if extra_types else _plain(path) for path in paths]


def _load_ours(path: Path, extra_types: ExtraTypes = None) -> Document:
    return load_document(path, f"{OURS}{path.name}", extra_types)


_plain = cache(_load_ours)


def files_in(place: Path, standard: Standard | None = None, interface: str = "sonata") -> list[Path]:
    """The API files at `place`. A fetched folder holds several versions, so a standard chooses among them."""
    if not place.is_dir():
        return [place]
    in_checkout = [place / path for path in dict.fromkeys(pin.path for pin in pins()) if (place / path).is_file()]
    fetched = [pin for pin in pins() if (place / pin.file).is_file()]
    if not in_checkout and not fetched:
        raise InputError(
            f"{place}: holds no API file. Expected an SDK checkout (with productApi/serviceability/), "
            "or a folder written by `spec fetch`."
        )
    if standard:
        fetched = [pin for pin in fetched if pin.standard == standard.id]
    return in_checkout or [place / pin.file for pin in sorted(fetched, key=lambda pin: interface not in pin.file)]


def standards_served_by(document: Document) -> list[Standard]:
    """The standards whose base path the document declares."""
    declared = set(document.base_paths)
    return [each for each in standards() if any(declared & set(own.base_paths) for own in our_documents(each))]


def contract_for(
    standard: Standard, spec: Path | None = None, interface: str = "sonata", extra_types: ExtraTypes = None
) -> Contract:
    """Our contract, with each document replaced by its counterpart at `spec`, if that has one."""
    ours = our_documents(standard, extra_types)
    if spec is None:
        return Contract(ours)
    theirs = [load_document(path, extra_types=extra_types) for path in files_in(spec, standard, interface)]
    fitting = [document for document in theirs if _fits(document, standard)]
    contract = Contract([next((each for each in fitting if each.kind == own.kind), _stand_in(own)) for own in ours])
    for document in contract.documents:
        _require_well_formed(document)
    return contract


def _stand_in(own: Document) -> Document:
    return _StandIn(**{each.name: getattr(own, each.name) for each in fields(own) if each.init})


def stand_in_note(standard: Standard, contract: Contract) -> str:
    """Empty unless `--spec` was given, and lacks a file of this standard."""
    ours = [each.source for each in contract.documents if isinstance(each, _StandIn)]
    part = "this standard" if len(ours) == len(contract.documents) else "a part of this standard"
    note = f"{standard.id}: --spec has no file for {part}, so our own contract was used ({', '.join(ours)})."
    return note if ours else ""


def contract_at(places: Sequence[Path]) -> Contract:
    """The OpenAPI files of any API. A folder stands for all that are in it."""
    files = []
    for place in places:
        inside = (each for each in schema_files(place) if _IS_OPENAPI.search(read_text(each)))
        found = list(inside) if place.is_dir() else [place]
        if not found:
            raise InputError(f"--spec: {place} holds no OpenAPI file.")
        files += found
    documents = [load_document(file) for file in dict.fromkeys(files)]
    for document in documents:
        _require_well_formed(document)
    return Contract(documents)


def _require_well_formed(document: Document) -> None:
    """A malformed schema must stop a run before its first request."""
    for operation in document.operations.values():
        for shape in filter(None, (content.shape for content in (operation.request, *operation.responses.values()))):
            try:
                validator(shape)
            except InputError as error:
                raise InputError(f"{document.source}, in {operation.key}: {error}") from None


def _fits(document: Document, standard: Standard) -> bool:
    # A base path that we do not know is a new version or a local edit, so its operations decide.
    if served := standards_served_by(document):
        return standard in served
    return document.kind.endswith("notification") or standard.case_operation in document.operations


def check_fits(spec: Path, contracts: list[Contract], names: str) -> None:
    if all(document.source.startswith(OURS) for contract in contracts for document in contract.documents):
        raise InputError(f"--spec: {spec} is not a contract for {names}.")

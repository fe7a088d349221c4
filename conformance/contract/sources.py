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
"""How the `source` of each of our own documents starts."""

_IS_OPENAPI = re.compile(r"""(^|["'])(openapi|swagger)["']?\s*:""", re.MULTILINE)

ExtraTypes = dict[str, Shape] | None
"""The types that the parties have agreed on beyond the standard's, by the `@type` that selects each."""


class _StandIn(Document):
    """Our document, in the place of one that `--spec` lacks."""


def our_documents(standard: Standard, extra_types: ExtraTypes = None) -> list[Document]:
    """The documents that this tool ships for a standard."""
    paths = [standard.contract_folder / name for name in standard.contracts]
    if extra_types:
        return [_load_ours(path, extra_types) for path in paths]
    return [_load_ours_once(path) for path in paths]


def _load_ours(path: Path, extra_types: ExtraTypes = None) -> Document:
    return load_document(path, f"{OURS}{path.name}", extra_types)


@cache
def _load_ours_once(path: Path) -> Document:
    return _load_ours(path)


def files_in(place: Path, standard: Standard | None = None, interface: str = "sonata") -> list[Path]:
    """The API files at `place`, which is a file, an SDK checkout or a folder written by `spec fetch`.

    A fetched folder holds several versions, so `standard` chooses among them. The files of `interface` come first.
    """
    if not place.is_dir():
        return [place]
    checkout_paths = dict.fromkeys(place / pin.path for pin in pins())
    in_checkout = [path for path in checkout_paths if path.is_file()]
    if in_checkout:
        return in_checkout
    fetched = [pin for pin in pins() if (place / pin.file).is_file()]
    if not fetched:
        raise InputError(
            f"{place}: holds no API file. Expected an SDK checkout (with productApi/serviceability/), "
            "or a folder written by `spec fetch`."
        )
    if standard:
        fetched = [pin for pin in fetched if pin.standard == standard.id]
    fetched.sort(key=lambda pin: interface not in pin.file)
    return [place / pin.file for pin in fetched]


def standards_served_by(document: Document) -> list[Standard]:
    """The standards whose base path the document declares."""
    served = []
    for standard in standards():
        base_paths = {path for ours in our_documents(standard) for path in ours.base_paths}
        if base_paths.intersection(document.base_paths):
            served.append(standard)
    return served


def contract_for(
    standard: Standard, spec: Path | None = None, interface: str = "sonata", extra_types: ExtraTypes = None
) -> Contract:
    """Our contract, with each document replaced by its counterpart at `spec`, if that has one."""
    ours = our_documents(standard, extra_types)
    if spec is None:
        return Contract(ours)
    theirs = [load_document(path, extra_types=extra_types) for path in files_in(spec, standard, interface)]
    candidates = [document for document in theirs if _belongs_to(document, standard)]
    return _well_formed_contract([_counterpart(document, candidates) for document in ours])


def _belongs_to(document: Document, standard: Standard) -> bool:
    served = standards_served_by(document)
    if served:
        return standard in served
    # A base path that we do not know is a new version or a local edit, so its operations decide.
    return document.kind.endswith("notification") or standard.case_operation in document.operations


def _counterpart(ours: Document, candidates: list[Document]) -> Document:
    """The first candidate of the same kind as our document, or else our own as a stand-in."""
    for candidate in candidates:
        if candidate.kind == ours.kind:
            return candidate
    return _StandIn(**{field.name: getattr(ours, field.name) for field in fields(ours)})


def stand_in_note(standard: Standard, contract: Contract) -> str:
    """A note that our own contract was used where `--spec` lacks a file of this standard. Otherwise empty."""
    stand_ins = [document.source for document in contract.documents if isinstance(document, _StandIn)]
    if not stand_ins:
        return ""
    part = "this standard" if len(stand_ins) == len(contract.documents) else "a part of this standard"
    return f"{standard.id}: --spec has no file for {part}, so our own contract was used ({', '.join(stand_ins)})."


def contract_at(places: Sequence[Path]) -> Contract:
    """A contract made of the OpenAPI files of any API. A folder stands for all that are in it."""
    files = [file for place in places for file in _openapi_files(place)]
    return _well_formed_contract([load_document(file) for file in dict.fromkeys(files)])


def _openapi_files(place: Path) -> list[Path]:
    if not place.is_dir():
        return [place]
    files = [file for file in schema_files(place) if _IS_OPENAPI.search(read_text(file))]
    if not files:
        raise InputError(f"--spec: {place} holds no OpenAPI file.")
    return files


def _well_formed_contract(documents: list[Document]) -> Contract:
    """Compiles the schema of every body, since a malformed one must stop a run before its first request."""
    for document in documents:
        for operation in document.operations.values():
            try:
                for content in (operation.request, *operation.responses.values()):
                    if content.shape:
                        validator(content.shape)
            except InputError as error:
                raise InputError(f"{document.source}, in {operation.key}: {error}") from None
    return Contract(documents)


def check_fits(spec: Path, contracts: list[Contract], names: str) -> None:
    """Raise `InputError` if `spec` gave no document to any of the contracts. `names` are their standards."""
    documents = [document for contract in contracts for document in contract.documents]
    if all(document.source.startswith(OURS) for document in documents):
        raise InputError(f"--spec: {spec} is not a contract for {names}.")

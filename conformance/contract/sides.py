"""The two sides of `spec diff`, each a standard's id, a file or a folder, paired up document by document."""

from dataclasses import dataclass
from pathlib import Path

from conformance.catalogue import Standard, distinct_apis, standard, standard_ids
from conformance.contract.diff import Change, changes
from conformance.contract.load import load_document
from conformance.contract.model import Document
from conformance.contract.sources import files_in, our_documents, standards_served_by
from conformance.errors import InputError
from conformance.text import suggest


@dataclass(frozen=True)
class Difference:
    old: Document | None
    new: Document | None
    standard: Standard | None
    """Whose rows the changes bear on."""
    changes: list[Change]


def _documents(side: str, known: Standard | None) -> list[Document]:
    if side in standard_ids():
        return our_documents(standard(side))
    if not Path(side).exists():
        raise InputError(f"'{side}' is not a file, a folder or a standard's id. {suggest(side, standard_ids())}")
    return [load_document(path) for path in files_in(Path(side), known)]


def _standard_of(document: Document) -> Standard | None:
    guesses = [each for each in distinct_apis() if each.case_operation in document.operations]
    return next(iter(standards_served_by(document) or guesses), None)


def differences(old_side: str, new_side: str) -> list[Difference]:
    known = next((standard(side) for side in (old_side, new_side) if side in standard_ids()), None)
    old, new = _documents(old_side, known), _documents(new_side, known)
    whole_folders = Path(old_side).is_dir() and Path(new_side).is_dir()
    pairs: list[tuple[Document | None, Document | None]]
    if whole_folders:
        pairs = [(before, _counterpart(before, new)) for before in old]
        pairs += [(None, after) for after in new if not _counterpart(after, old)]
    elif len(old) == len(new) == 1:
        pairs = [(old[0], new[0])]
    else:
        # One side is a single API, and only that one is compared.
        both_ways = [(each, _counterpart(each, new)) for each in old], [(_counterpart(each, old), each) for each in new]
        pairs = [(before, after) for before, after in both_ways[len(new) < len(old)] if before and after]
    if not pairs:
        raise InputError(f"{old_side} and {new_side} have no API in common.")
    return [_difference(before, after, known) for before, after in pairs]


def _counterpart(document: Document, others: list[Document]) -> Document | None:
    def likeness(other: Document) -> tuple[bool, bool]:
        """A fetched folder holds several versions of one API."""
        return Path(document.source).name == Path(other.source).name, bool(
            set(document.base_paths) & set(other.base_paths)
        )

    return max((other for other in others if other.kind == document.kind), key=likeness, default=None)


def _difference(old: Document | None, new: Document | None, known: Standard | None) -> Difference:
    nothing = Document("nothing", "", [], {})
    concerned = known or _standard_of(old or new or nothing)
    return Difference(
        old, new, concerned, changes(old or nothing, new or nothing, closed=bool(concerned and concerned.closed))
    )

"""Reading the two sides of `spec diff` (each a standard's id, a file or a folder), and comparing them file by file."""

import filecmp
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from conformance.catalogue import Standard, distinct_apis, standard, standard_ids
from conformance.contract.comparison.change import BOTH
from conformance.contract.comparison.pairing import addresses, pair_up
from conformance.contract.comparison.tree import (
    Entry,
    ProductSchema,
    Tree,
    Unreadable,
    read_file,
    read_tree,
    unreadable,
)
from conformance.contract.diff import Change, changes, product_changes
from conformance.contract.model import Document
from conformance.contract.pins import pins
from conformance.contract.sources import our_documents, standards_served_by
from conformance.errors import InputError
from conformance.text import suggest


class _FilePair(NamedTuple):
    """A file's old and new version. One of the two is None if the file was added or removed."""

    old: Entry | None
    new: Entry | None


@dataclass(frozen=True)
class Difference:
    """What changed in one API file or product schema. `old` is None if it was added, and `new` if it was removed."""

    old: Entry | None
    new: Entry | None
    standard: Standard | None
    """The standard whose rows the changes bear on."""
    changes: list[Change]

    @property
    def unreadable(self) -> list[Unreadable]:
        return [side for side in (self.old, self.new) if isinstance(side, Unreadable)]

    @property
    def not_compared(self) -> list[str]:
        """The parts of the two files that the comparison had to leave out."""
        if isinstance(self.old, Document | ProductSchema) and isinstance(self.new, Document | ProductSchema):
            return sorted({*self.old.left_out, *self.new.left_out})
        return []

    @property
    def may_hide_a_change(self) -> bool:
        """Whether a part was not compared, and the file was edited.

        An untouched file hides nothing. Otherwise such a part would stop every later commit.
        """
        if not (self.not_compared and self.old and self.new):
            return False
        return bool(self.changes) or not _have_the_same_bytes(Path(self.old.source), Path(self.new.source))

    @property
    def breaking(self) -> int:
        """How many of the changes can break a Buyer or a Seller."""
        return sum(1 for change in self.changes if change.breaks)

    @property
    def status(self) -> str:
        if self.unreadable:
            return "unreadable"
        if self.new is None:
            return "removed"
        if self.old is None:
            return "added"
        if self.changes:
            return "changed"
        return "incomplete" if self.not_compared else "unchanged"


def _have_the_same_bytes(first: Path, second: Path) -> bool:
    return first.is_file() and second.is_file() and filecmp.cmp(first, second, shallow=False)


def differences(old_side: str, new_side: str) -> list[Difference]:
    """One difference for each file that was compared: first the APIs, then the product schemas."""
    named_standard = next((standard(side) for side in (old_side, new_side) if side in standard_ids()), None)
    old = _read_side(old_side, named_standard)
    new = _read_side(new_side, named_standard)
    if _is_folder(old_side) and _is_folder(new_side):
        _add_what_was_emptied(old, new, Path(new_side))
        _add_what_was_emptied(new, old, Path(old_side))
        pairs = _all_pairs(old, new)
    else:
        pairs = _common_pairs(old, new)
    for side, tree in ((old_side, old), (new_side, new)):
        if not tree:
            raise InputError(f"{side}: holds no API file and no product schema. Is it an SDK checkout?")
    if not pairs:
        raise InputError(f"{old_side} and {new_side} have no API in common.")
    compared = [_difference(pair.old, pair.new, named_standard, new) for pair in pairs]
    return sorted(compared, key=_is_about_a_product)


def _is_about_a_product(difference: Difference) -> bool:
    return isinstance(difference.old, ProductSchema) or isinstance(difference.new, ProductSchema)


def _is_folder(side: str) -> bool:
    return side not in standard_ids() and Path(side).is_dir()


def _read_side(side: str, named_standard: Standard | None) -> Tree:
    if side in standard_ids():
        return {document.source: document for document in our_documents(standard(side))}
    path = Path(side)
    if not path.exists():
        raise InputError(f"'{side}' is not a file, a folder or a standard's id. {suggest(side, standard_ids())}")
    if not path.is_dir():
        return {path.name: read_file(path)}
    # A fetched folder holds editions that share a base path, and only their pins tell them apart.
    fetched = _fetched_files(path, named_standard) if named_standard else []
    if fetched:
        return {file.name: read_file(file) for file in fetched}
    return read_tree(path)


def _fetched_files(folder: Path, wanted: Standard) -> list[Path]:
    """The files that `spec fetch` wrote in `folder` for one standard, Sonata's first."""
    pinned = [folder / pin.file for pin in pins() if pin.standard == wanted.id]
    present = [file for file in pinned if file.is_file()]
    return sorted(present, key=lambda file: "sonata" not in file.name)


def _add_what_was_emptied(tree: Tree, other: Tree, other_folder: Path) -> None:
    """Add to `other` each file of `tree` that is still in its place there, but no longer looks like a contract.

    Such a file is unreadable, and must not be reported as removed.
    """
    for name in tree:
        path = other_folder / name
        if name not in other and path.is_file():
            try:
                other[name] = read_file(path)
            except InputError as error:
                other[name] = unreadable(path, error)


def _all_pairs(old: Tree, new: Tree) -> list[_FilePair]:
    """Every file of either side, with its counterpart if it has one."""
    new_path_of = pair_up(old, new)
    pairs = []
    for path, entry in old.items():
        counterpart = new[new_path_of[path]] if path in new_path_of else None
        pairs.append(_FilePair(entry, counterpart))
    for path, entry in new.items():
        if path not in new_path_of.values():
            pairs.append(_FilePair(None, entry))
    return pairs


def _common_pairs(old: Tree, new: Tree) -> list[_FilePair]:
    """The files that both sides have. This is for when one side is a single API, and only that one is compared."""
    if len(old) == len(new) == 1:
        [old_entry] = old.values()
        [new_entry] = new.values()
        are_comparable = {type(old_entry), type(new_entry)} != {Document, ProductSchema}
        return [_FilePair(old_entry, new_entry)] if are_comparable else []

    all_pairs = _all_pairs(old, new)
    pairs = [pair for pair in all_pairs if pair.old and pair.new]
    if not pairs:
        pairs = _pairs_of_one_kind(old, new)

    # An unreadable file may be the one that was wanted, or the original of a copy that was found in its place.
    is_one_missing = len(pairs) < min(len(old), len(new))
    paired_names = {Path(entry.source).name for pair in pairs for entry in pair if entry}
    for pair in all_pairs:
        if pair.old and pair.new:
            continue
        unpaired = pair.old or pair.new
        if isinstance(unpaired, Unreadable) and (is_one_missing or Path(unpaired.source).name in paired_names):
            pairs.append(pair)
    return pairs


def _pairs_of_one_kind(old: Tree, new: Tree) -> list[_FilePair]:
    """The documents that are about the same resource. Two editions may share neither a name nor an operation."""
    new_by_kind = _documents_by_kind(new)
    return [
        _FilePair(document, new_by_kind[kind])
        for kind, document in _documents_by_kind(old).items()
        if kind in new_by_kind and not kind.startswith("unknown")
    ]


def _documents_by_kind(tree: Tree) -> dict[str, Document]:
    return {entry.kind: entry for entry in tree.values() if isinstance(entry, Document)}


def _difference(old: Entry | None, new: Entry | None, named_standard: Standard | None, new_tree: Tree) -> Difference:
    if isinstance(old, Unreadable) or isinstance(new, Unreadable):
        return Difference(old, new, None, [])
    if old and not new:
        twin = _twin(old, new_tree)
        if twin:
            return Difference(old, new, None, [Change("file", "", f"removed, and its twin {twin.source} remains")])
    if isinstance(old, ProductSchema) and isinstance(new, ProductSchema):
        return Difference(old, new, None, product_changes(old, new))
    if isinstance(new, ProductSchema):
        return Difference(old, new, None, [Change("product schema", "", "added")])
    if isinstance(old, ProductSchema):
        return Difference(old, new, None, [Change("product schema", "", "removed", BOTH)])

    # An API that was added or removed is compared with an empty one.
    empty = Document("nothing", "", [], {})
    api_standard = named_standard or _standard_of(old or new or empty)
    is_closed = bool(api_standard and api_standard.closed)
    return Difference(old, new, api_standard, changes(old or empty, new or empty, closed=is_closed))


def _standard_of(document: Document) -> Standard | None:
    """The standard whose base path the document declares, or else the first whose main operation it has."""
    candidates = standards_served_by(document)
    if not candidates:
        candidates = [api for api in distinct_apis() if api.case_operation in document.operations]
    return candidates[0] if candidates else None


def _twin(removed: Document | ProductSchema, tree: Tree) -> Entry | None:
    """A file that still serves all that `removed` did."""
    for entry in tree.values():
        has_the_same_address = type(entry) is type(removed) and addresses(removed) & addresses(entry)
        if has_the_same_address and not _difference(removed, entry, None, {}).breaking:
            return entry
    return None

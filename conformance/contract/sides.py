"""The two sides of `spec diff`, each a standard's id, a file or a folder, paired up file by file."""

import filecmp
from dataclasses import dataclass
from pathlib import Path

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

_Pairs = list[tuple[Entry | None, Entry | None]]


@dataclass(frozen=True)
class Difference:
    old: Entry | None
    new: Entry | None
    standard: Standard | None
    """Whose rows the changes bear on."""
    changes: list[Change]

    @property
    def unreadable(self) -> list[Unreadable]:
        return [side for side in (self.old, self.new) if isinstance(side, Unreadable)]

    @property
    def not_compared(self) -> list[str]:
        sides = [side for side in (self.old, self.new) if isinstance(side, Document | ProductSchema)]
        return sorted({part for side in sides for part in side.left_out}) if len(sides) == 2 else []

    @property
    def may_hide_a_change(self) -> bool:
        """A part that is not compared must not stop every later commit that leaves its file alone."""
        if not (self.not_compared and self.old and self.new):
            return False
        old, new = Path(self.old.source), Path(self.new.source)
        return bool(self.changes) or not (old.is_file() and new.is_file() and filecmp.cmp(old, new, shallow=False))

    @property
    def breaking(self) -> int:
        return sum(bool(change.breaks) for change in self.changes)

    @property
    def status(self) -> str:
        if self.unreadable:
            return "unreadable"
        if not (self.old and self.new):
            return "added" if self.new else "removed"
        return "changed" if self.changes else "incomplete" if self.not_compared else "unchanged"


def differences(old_side: str, new_side: str) -> list[Difference]:
    known = next((standard(side) for side in (old_side, new_side) if side in standard_ids()), None)
    old, new = _tree(old_side, known), _tree(new_side, known)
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
    found = [_difference(before, after, known, new) for before, after in pairs]
    return sorted(found, key=lambda each: ProductSchema in (type(each.old), type(each.new)))


def _is_folder(side: str) -> bool:
    return side not in standard_ids() and Path(side).is_dir()


def _tree(side: str, known: Standard | None) -> Tree:
    if side in standard_ids():
        return {each.source: each for each in our_documents(standard(side))}
    if not Path(side).exists():
        raise InputError(f"'{side}' is not a file, a folder or a standard's id. {suggest(side, standard_ids())}")
    if not _is_folder(side):
        return {Path(side).name: read_file(Path(side))}
    # A fetched folder holds editions that share a base path, and only their pins tell them apart.
    fetched = [Path(side, pin.file) for pin in pins() if known and pin.standard == known.id]
    chosen = sorted(filter(Path.is_file, fetched), key=lambda path: "sonata" not in path.name)
    return {path.name: read_file(path) for path in chosen} or read_tree(Path(side))


def _add_what_was_emptied(tree: Tree, other: Tree, other_folder: Path) -> None:
    """A file that is still in its place, and no longer looks like a contract, is unreadable and not removed."""
    for name in tree:
        if name not in other and (path := other_folder / name).is_file():
            try:
                other[name] = read_file(path)
            except InputError as error:
                other[name] = unreadable(path, error)


def _all_pairs(old: Tree, new: Tree) -> _Pairs:
    paired = pair_up(old, new)
    pairs: _Pairs = [(entry, new[paired[path]] if path in paired else None) for path, entry in old.items()]
    return pairs + [(None, entry) for path, entry in new.items() if path not in paired.values()]


def _common_pairs(old: Tree, new: Tree) -> _Pairs:
    """One side is a single API, and only that one is compared."""
    if len(old) == len(new) == 1:
        (before,), (after,) = old.values(), new.values()
        return [] if {type(before), type(after)} == {Document, ProductSchema} else [(before, after)]
    every = _all_pairs(old, new)
    pairs: _Pairs = [(before, after) for before, after in every if before and after] or _of_one_kind(old, new)
    # An unreadable file may be the one that was wanted, or the original of a copy that was found in its place.
    names = {Path(side.source).name for pair in pairs for side in pair if side}
    is_short = len(pairs) < min(len(old), len(new))
    for pair in every:
        lone = None if all(pair) else pair[0] or pair[1]
        if isinstance(lone, Unreadable) and (is_short or Path(lone.source).name in names):
            pairs.append(pair)
    return pairs


def _of_one_kind(old: Tree, new: Tree) -> _Pairs:
    """Editions that share neither name nor operations may still be about the same resource."""
    before, after = ({each.kind: each for each in tree.values() if isinstance(each, Document)} for tree in (old, new))
    return [(before[kind], after[kind]) for kind in before if kind in after and not kind.startswith("unknown")]


def _standard_of(document: Document) -> Standard | None:
    guesses = [each for each in distinct_apis() if each.case_operation in document.operations]
    return next(iter(standards_served_by(document) or guesses), None)


def _difference(old: Entry | None, new: Entry | None, known: Standard | None, new_tree: Tree) -> Difference:
    if isinstance(old, Unreadable) or isinstance(new, Unreadable):
        return Difference(old, new, None, [])
    if old and not new and (twin := _twin(old, new_tree)):
        return Difference(old, new, None, [Change("file", "", f"removed, and its twin {twin.source} remains")])
    if isinstance(old, ProductSchema) and isinstance(new, ProductSchema):
        return Difference(old, new, None, product_changes(old, new))
    if isinstance(old, ProductSchema) or isinstance(new, ProductSchema):
        change = Change("product schema", "", "added") if new else Change("product schema", "", "removed", BOTH)
        return Difference(old, new, None, [change])
    nothing = Document("nothing", "", [], {})
    concerned = known or _standard_of(old or new or nothing)
    return Difference(
        old, new, concerned, changes(old or nothing, new or nothing, closed=bool(concerned and concerned.closed))
    )


def _twin(removed: Document | ProductSchema, tree: Tree) -> Entry | None:
    """A file that still serves all that `removed` did."""
    for each in tree.values():
        if (
            addresses(removed) & addresses(each)
            and type(each) is type(removed)
            and not _difference(removed, each, None, {}).breaking
        ):
            return each
    return None

"""Finding which file became which. Releases move and rename files, and keep several editions of one API."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import NamedTuple

from conformance.contract.comparison.tree import Entry, ProductSchema, Tree, Unreadable
from conformance.contract.comparison.values import overlap
from conformance.contract.model import Document
from conformance.text import fold

_VERSION = re.compile(r"(?i)(?<![a-z0-9])(v\d+(\.\d+)*|\d+(\.\d+)+)(-(rc|alpha|beta)[.\d]*)?")
_INTERFACE = re.compile("cantata-sonata|sonata|cantata")
_MIN_SHARED_OPERATIONS = 0.5
"""Two API files that have this share of their operations in common are versions of one API."""


@dataclass(frozen=True)
class _Traits:
    """The facts about a file by which its counterpart is recognised."""

    path: PurePosixPath
    kind: type
    addresses: set[str]
    editions: set[str]
    """The addresses without their versions."""
    families: set[str]
    """The addresses without their versions and their interfaces (Sonata or Cantata)."""
    title: str
    content: set[str]
    """Its operations, or the attributes of a product."""
    has_a_unique_name: bool


class _Likeness(NamedTuple):
    """The signs that two files are versions of each other. Tuples compare in order, so the strongest comes first."""

    same_api: bool = False
    same_edition: bool = False
    same_address: bool = False
    stayed_in_place: float = 0
    same_title: bool = False
    same_name: bool = False
    shared_path: float = 0
    shared_content: float = 0


# Of an unreadable file only the path is known. There it outranks a copy elsewhere, but not a pair that stayed in place.
_UNREADABLE_IN_PLACE = _Likeness(same_api=True, same_edition=True, same_address=True, stayed_in_place=0.5)
_UNREADABLE_ELSEWHERE = _Likeness()


def pair_up(old: Tree, new: Tree) -> dict[str, str]:
    """The new path of each old file that has a counterpart. The files that are most alike are paired first."""
    old_traits = _traits_by_path(old)
    new_traits = _traits_by_path(new)
    candidates: dict[tuple[str, str], _Likeness] = {}
    for old_path in old:
        for new_path in new:
            likeness = _likeness(old_traits[old_path], new_traits[new_path])
            if likeness is not None:
                candidates[old_path, new_path] = likeness

    new_path_of: dict[str, str] = {}
    for old_path, new_path in sorted(candidates, key=lambda paths: candidates[paths], reverse=True):
        if old_path not in new_path_of and new_path not in new_path_of.values():
            new_path_of[old_path] = new_path
    return new_path_of


def addresses(entry: Entry) -> set[str]:
    """What names a file on the wire: the base paths of an API, or the `$id` of a product schema."""
    if isinstance(entry, Document):
        return {path for path in entry.base_paths if path}
    if isinstance(entry, ProductSchema) and entry.id:
        return {entry.id}
    return set()


def _traits_by_path(tree: Tree) -> dict[str, _Traits]:
    name_counts = Counter(PurePosixPath(path).name for path in tree)
    traits = {}
    for path, entry in tree.items():
        editions = {_VERSION.sub("", address) for address in addresses(entry)}
        traits[path] = _Traits(
            path=PurePosixPath(path),
            kind=type(entry),
            addresses=addresses(entry),
            editions=editions,
            families={fold(_INTERFACE.sub("", edition)) for edition in editions} - {"", "api"},
            title="" if isinstance(entry, Unreadable) else fold(_VERSION.sub("", entry.title)),
            content=_content(entry),
            has_a_unique_name=name_counts[PurePosixPath(path).name] == 1,
        )
    return traits


def _content(entry: Entry) -> set[str]:
    if isinstance(entry, Document):
        # Every API has the same hub, so that tells none apart.
        return {key for key in (*entry.operations, *entry.webhooks) if " /hub" not in key}
    if isinstance(entry, ProductSchema):
        return set(entry.shape.properties)
    return set()


def _likeness(old: _Traits, new: _Traits) -> _Likeness | None:
    """How alike two files are, or None if they are different things."""
    same_path = old.path == new.path
    same_name = old.path.name == new.path.name
    if Unreadable in (old.kind, new.kind):
        if same_path:
            return _UNREADABLE_IN_PLACE
        return _UNREADABLE_ELSEWHERE if same_name else None
    if old.kind is not new.kind:
        return None

    same_family = bool(old.families & new.families)
    same_title = bool(old.title) and old.title == new.title
    same_unique_name = same_name and old.has_a_unique_name and new.has_a_unique_name
    shared_content = overlap(old.content, new.content)
    if old.kind is Document:
        has_another_sign = shared_content >= _MIN_SHARED_OPERATIONS or (same_unique_name and shared_content > 0)
    else:
        # Products share most of their attributes with their siblings, so those prove nothing.
        has_another_sign = same_unique_name
    if not (same_family or same_title or same_path or has_another_sign):
        return None

    return _Likeness(
        same_api=same_family or (same_title and shared_content > 0),
        same_edition=bool(old.editions & new.editions),
        same_address=bool(old.addresses & new.addresses),
        stayed_in_place=same_path and (same_family or same_title or shared_content > 0),
        same_title=same_title,
        same_name=same_name,
        shared_path=overlap(set(old.path.parts), set(new.path.parts)) if same_family else 0,
        shared_content=shared_content,
    )

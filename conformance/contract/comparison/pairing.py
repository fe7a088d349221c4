"""Which file became which. Releases move and rename files, and keep several editions of one API."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath

from conformance.contract.comparison.tree import Entry, ProductSchema, Tree, Unreadable
from conformance.contract.model import Document
from conformance.text import fold

_VERSION = re.compile(r"(?i)(?<![a-z0-9])(v\d+(\.\d+)*|\d+(\.\d+)+)(-(rc|alpha|beta)[.\d]*)?")
_INTERFACE = re.compile("cantata-sonata|sonata|cantata")


def addresses(entry: Entry) -> set[str]:
    """What names it on the wire: its base paths, or its `$id`."""
    if isinstance(entry, Unreadable):
        return set()
    return set(filter(None, [entry.id] if isinstance(entry, ProductSchema) else entry.base_paths))


@dataclass(frozen=True)
class _Traits:
    path: PurePosixPath
    kind: type
    addresses: set[str]
    editions: set[str]
    """The addresses without their versions."""
    families: set[str]
    """And without their interfaces."""
    title: str
    content: set[str]
    has_a_unique_name: bool


def _traits(tree: Tree) -> dict[str, _Traits]:
    names = Counter(PurePosixPath(path).name for path in tree)
    found = {}
    for path, entry in tree.items():
        editions = {_VERSION.sub("", each) for each in addresses(entry)}
        found[path] = _Traits(
            PurePosixPath(path),
            type(entry),
            addresses(entry),
            editions,
            {fold(_INTERFACE.sub("", each)) for each in editions} - {"", "api"},
            "" if isinstance(entry, Unreadable) else fold(_VERSION.sub("", entry.title)),
            _content(entry),
            names[PurePosixPath(path).name] == 1,
        )
    return found


def _content(entry: Entry) -> set[str]:
    if isinstance(entry, Document):
        # Every API has the same hub, so that tells none apart.
        return {key for key in (*entry.operations, *entry.webhooks) if " /hub" not in key}
    return set(entry.shape.properties) if isinstance(entry, ProductSchema) else set()


def _overlap(first: set[str], second: set[str]) -> float:
    return len(first & second) / (len(first | second) or 1)


def _likeness(old: _Traits, new: _Traits) -> tuple[float, ...] | None:
    """None when they are different things."""
    same_path, content = old.path == new.path, _overlap(old.content, new.content)
    same_name = old.path.name == new.path.name and old.has_a_unique_name and new.has_a_unique_name
    same_title, same_family = bool(old.title) and old.title == new.title, bool(old.families & new.families)
    if Unreadable in (old.kind, new.kind):
        # Only its place is known. There it outranks a copy elsewhere, but not a pair that stayed where it was.
        return (1, 1, 1, 0.5) if same_path else (0,) if old.path.name == new.path.name else None
    # Products share most of their attributes with their siblings, so those alone prove nothing.
    same_operations = old.kind is Document and content >= 0.5
    by_name = same_name and (old.kind is ProductSchema or content > 0)
    if old.kind is not new.kind or not (same_family or same_title or same_path or by_name or same_operations):
        return None
    return (
        same_family or (same_title and content > 0),
        bool(old.editions & new.editions),
        bool(old.addresses & new.addresses),
        same_path and (same_family or same_title or content > 0),
        same_title,
        old.path.name == new.path.name,
        _overlap(set(old.path.parts), set(new.path.parts)) if same_family else 0,
        content,
    )


def pair_up(old: Tree, new: Tree) -> dict[str, str]:
    """From an old path to a new one, the likest first."""
    before, after = _traits(old), _traits(new)
    scored = [(score, was, now) for was in old for now in new if (score := _likeness(before[was], after[now]))]
    pairs: dict[str, str] = {}
    for _, was, now in sorted(scored, key=lambda each: each[0], reverse=True):
        if was not in pairs and now not in pairs.values():
            pairs[was] = now
    return pairs

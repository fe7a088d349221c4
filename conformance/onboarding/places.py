"""Guessing where an API may be, given a URL that someone pasted.

A base is the URL in front of an API's operations. A folder is a URL to search under, and may itself be a base.
"""

import re
from urllib.parse import urlsplit

from conformance.aliases import keep
from conformance.catalogue import INTERFACES, Interface, Standard, distinct_apis
from conformance.contract.sources import contract_for
from conformance.target.urls import origin_of, without_base_path

Family = list[Standard]
"""The versions of one API. They share paths, so only their answers tell them apart."""

_VERSION = re.compile(r"v\d+(\.\d+)*", re.IGNORECASE)
_MAX_CUTS = 2


def families() -> list[Family]:
    by_subject: dict[str, Family] = {}
    for standard in distinct_apis():
        by_subject.setdefault(standard.subject, []).append(standard)
    return list(by_subject.values())


def folders_meant_by(url: str) -> list[str]:
    """The folders that `url` may mean, the likeliest first: what stands before an operation's path, then all of it."""
    resources = _resource_names()
    segments = urlsplit(url).path.rstrip("/").split("/")
    # A base may be named like an operation, and an id may hold slashes. So the path is cut at more than one place.
    cuts = [index for index, segment in enumerate(segments) if segment in resources]
    cuts.reverse()
    ends = [*cuts[:_MAX_CUTS], len(segments)]
    return [origin_of(url) + "/".join(segments[:end]) for end in ends]


def _resource_names() -> set[str]:
    """The first path segment of every operation that a Buyer calls."""
    names = set()
    for standard in distinct_apis():
        for operation in contract_for(standard).operations.values():
            if operation.requester == "buyer":
                names.add(operation.path.split("/")[1])
    return names


def interface_in(url: str) -> Interface | None:
    """The interface that the URL's path names, if any."""
    words = re.findall("[a-z]+", urlsplit(url).path.lower())
    for interface in INTERFACES:
        if interface in words:
            return interface
    return None


def own_paths(*versions: Standard) -> list[str]:
    """The base paths that these standards give, on every interface, each once."""
    paths = []
    for standard in versions:
        for interface_paths in standard.base_paths.values():
            paths += interface_paths
    return list(dict.fromkeys(paths))


def is_at_standard_path(standard: Standard, base: str) -> bool:
    return base.endswith(tuple(own_paths(standard)))


def resemblance(standard: Standard, base: str) -> int:
    """How much `base` looks like the standard's base path, from 0 to 2. The last resort in telling versions apart."""
    score = 0
    if is_at_standard_path(standard, base):
        score += 1
    segments = base.split("/")
    if any(_last_segment(path) in segments for path in own_paths(standard)):
        score += 1
    return score


def standard_places(folder: str, family: Family) -> list[str]:
    """The bases that the family's standards give under `folder`. Empty if it is a carrier's own path to one API."""
    root, _ = without_base_path(folder)
    if root == folder and _family_named_in(folder):
        return []
    return [root + path for path in own_paths(*family)]


def likely_places(folder: str, family: Family) -> list[str]:
    """Other bases to try under `folder`. Carriers keep an API's name more often than the segments around it."""
    last_segments = {_last_segment(path) for path in own_paths(*family)}
    versions = sorted(segment for segment in last_segments if _VERSION.fullmatch(segment))
    with_version_only = []
    if not _VERSION.fullmatch(_last_segment(folder)):
        with_version_only = [f"{folder}/{version}" for version in versions]

    if named_family := _family_named_in(folder):
        return with_version_only if named_family == family else []
    with_name = []
    for name in _api_names(family):
        with_name.append(f"{folder}/{name}")
        with_name += [f"{folder}/{name}/{version}" for version in versions]
    return with_name + with_version_only


def _last_segment(path: str) -> str:
    return path.rpartition("/")[2]


def _api_names(family: Family) -> list[str]:
    names = [_api_name_in(path) for path in own_paths(*family)]
    return [name for name in dict.fromkeys(names) if name]


def _api_name_in(path: str) -> str:
    """The last segment that is not a version."""
    for segment in reversed(path.split("/")):
        if not _VERSION.fullmatch(segment):
            return segment
    return ""


def _family_named_in(folder: str) -> Family | None:
    name_in_folder = _api_name_in(urlsplit(folder).path).lower()
    for family in families():
        if any(name.lower() == name_in_folder for name in _api_names(family)):
            return family
    return None


keep(__name__)

"""Where an API may be, given a URL that someone pasted."""

import re
from urllib.parse import urlsplit

from conformance.catalogue import INTERFACES, Interface, Standard, distinct_apis
from conformance.contract.sources import contract_for
from conformance.target.urls import origin_of, without_base_path

Family = list[Standard]
"""The versions of one API. They share paths, so only their answers tell them apart."""

_VERSION = re.compile(r"v\d+(\.\d+)*", re.IGNORECASE)


def families() -> list[Family]:
    subjects = dict.fromkeys(each.subject for each in distinct_apis())
    return [[each for each in distinct_apis() if each.subject == subject] for subject in subjects]


def readings(url: str) -> list[str]:
    """The folder that `url` means: what stands before an operation's path, or else all of it."""
    resources = {
        operation.path.split("/")[1]
        for each in distinct_apis()
        for operation in contract_for(each).operations.values()
        if operation.requester == "buyer"
    }
    steps = urlsplit(url).path.rstrip("/").split("/")
    # A base may be named like an operation, and an id may hold slashes.
    ends = [index for index, step in enumerate(steps) if step in resources][::-1][:2]
    return [origin_of(url) + "/".join(steps[:end]) for end in (*ends, len(steps))]


def interface_in(url: str) -> Interface | None:
    words = re.findall("[a-z]+", urlsplit(url).path.lower())
    return next((each for each in INTERFACES if each in words), None)


def own_paths(*versions: Standard) -> list[str]:
    return list(dict.fromkeys(path for each in versions for paths in each.base_paths.values() for path in paths))


def is_at_home(standard: Standard, base: str) -> bool:
    return base.endswith(tuple(own_paths(standard)))


def resemblance(standard: Standard, base: str) -> int:
    """The last resort in telling versions apart."""
    return is_at_home(standard, base) + any(path.split("/")[-1] in base.split("/") for path in own_paths(standard))


def standard_places(folder: str, family: Family) -> list[str]:
    root, _ = without_base_path(folder)
    return [] if root == folder and _named_in(folder) else [root + path for path in own_paths(*family)]


def likely_places(folder: str, family: Family) -> list[str]:
    """Carriers keep an API's name more often than the steps around it."""
    versions = sorted({last for path in own_paths(*family) if _VERSION.fullmatch(last := path.split("/")[-1])})
    below = [] if _VERSION.fullmatch(folder.split("/")[-1]) else [f"{folder}/{each}" for each in versions]
    if named := _named_in(folder):
        return below if named == family else []
    steps = ["", *(f"/{each}" for each in versions)]
    return [f"{folder}/{name}{step}" for name in _names(family) for step in steps] + below


def _names(family: Family) -> list[str]:
    return list(dict.fromkeys(filter(None, map(_last_name, own_paths(*family)))))


def _last_name(path: str) -> str:
    return next((step for step in reversed(path.split("/")) if not _VERSION.fullmatch(step)), "")


def _named_in(folder: str) -> Family | None:
    last = _last_name(urlsplit(folder).path).lower()
    return next((family for family in families() if last in map(str.lower, _names(family))), None)

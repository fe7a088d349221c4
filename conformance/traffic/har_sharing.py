"""Refusing a recording whose entries share attached bodies so often that a small file stands for gigabytes.

Some sharing is usual: a recorder that names each file by its hash keeps equal bodies once.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from conformance.errors import InputError
from conformance.files import MEGABYTE
from conformance.jsondata import Json
from conformance.traffic.exchange import Message
from conformance.traffic.har_bodies import recover
from conformance.traffic.har_files import HarFiles, normal_name
from conformance.traffic.har_stored import LostBodyError, Sizes, attached_name, stored_in
from conformance.traffic.har_stream import entries_in

MAX_SHARED_BYTES = 256 * MEGABYTE
"""The most that the second and later uses of large attached bodies may add up to."""
_SMALL_BODY = 8 * 1024
"""Judging so small a body costs about as much as its entry does, so any number of entries may share it."""


def entries_within_the_limit(files: HarFiles) -> Iterator[Json]:
    """The recording's entries. At the first that has an attached body, the whole file is checked for sharing."""
    needs_a_check = files.can_be_read_twice
    for entry in entries_in(files):
        if needs_a_check and _attached_names(entry):
            _check_sharing(files)
            needs_a_check = False
        yield entry


def _check_sharing(files: HarFiles) -> None:
    uses = Counter(name for entry in entries_in(files) for name in _attached_names(entry))
    shared_bytes = 0
    for name, count in uses.most_common():
        if count == 1:
            return
        size = _unpacked_size(files, name)
        if size > _SMALL_BODY:
            shared_bytes += (count - 1) * size
        if shared_bytes > MAX_SHARED_BYTES:
            raise InputError(
                f"{files.path}: its entries share attached bodies that repeat to more than the limit of "
                f"{MAX_SHARED_BYTES // MEGABYTE} MB ({count} entries name one file). "
                "Record only the API's requests, or split the recording."
            )


def _attached_names(entry: Json) -> list[str]:
    """The files that an entry names for its request's body and its response's. The entry may be malformed."""
    names = []
    for message, key in (("request", "postData"), ("response", "content")):
        try:
            name = attached_name(entry[message][key])
        except (AttributeError, KeyError, TypeError):
            continue
        if name and isinstance(name, str):
            names.append(normal_name(name))
    return names


def _unpacked_size(files: HarFiles, name: str) -> int:
    """How many bytes each use of the file gives, or its own size if it does not unpack. 0 if it cannot be read."""
    content = {"_file": name}
    if unpacked := recover({}, content, Message(), files).body:
        return len(unpacked)
    with suppress(LostBodyError):
        if stored := stored_in(content, Sizes(0, 0, 0), files, is_coded=False):
            return len(stored.body)
    return 0

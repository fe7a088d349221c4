"""Where a recording is kept: a HAR file with bodies beside it, or a zip of both. Nothing is unpacked to disk."""

import os
import posixpath
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO

from conformance.errors import InputError
from conformance.files import MEGABYTE
from conformance.traffic.codings import MAX_BODY

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)
_MAX_RATIO = 500
_ANY_RATIO_UP_TO = 64 * MEGABYTE


class OutsideError(Exception):
    """An attached name leads out of the recording's folder."""


class HarFiles:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.can_be_read_twice = path.is_file()
        self._folder = os.path.realpath(path.parent)

    def open(self) -> IO[bytes]:
        return self.path.open("rb")

    def close(self) -> None:
        """Only a zip stays open."""

    def attached(self, name: str) -> bytes | None:
        """At most one byte more than the limit of a body. None when it cannot be read."""
        name = posixpath.normpath(name.replace("\\", "/"))
        if name.partition("/")[0] in ("", "..") or name[1:2] == ":":
            raise OutsideError
        try:
            return self._read(name)
        except (OSError, ValueError, *_ZIP_ERRORS):
            return None

    def _read(self, name: str) -> bytes | None:
        file = Path(os.path.realpath(Path(self._folder, name)))
        if not file.is_relative_to(self._folder):
            raise OutsideError
        if not file.is_file():  # Opening a pipe would wait for ever.
            return None
        with file.open("rb") as opened:
            return opened.read(min(file.stat().st_size, MAX_BODY) + 1)


class _Zipped(HarFiles):
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        super().__init__(path)
        self._archive = archive
        # macOS adds a hidden twin of each file.
        found = [
            each
            for each in archive.infolist()
            if each.filename.lower().endswith(".har") and not posixpath.basename(each.filename).startswith("._")
        ]
        if len(found) != 1:
            raise InputError(f"{path}: the zip must hold one .har file, and it holds {len(found)}.")
        self._har = found[0]
        if not _is_readable(self._har):
            raise InputError(f"{path}: its .har file is encrypted, a link, or not packed by deflate. Unpack it first.")
        if self._har.file_size > max(_ANY_RATIO_UP_TO, _MAX_RATIO * self._har.compress_size):
            raise InputError(f"{path}: its .har file unpacks to more than the limit of {_MAX_RATIO} times its size.")

    def open(self) -> IO[bytes]:
        return self._archive.open(self._har)

    def close(self) -> None:
        self._archive.close()

    def _read(self, name: str) -> bytes | None:
        try:
            member = self._archive.getinfo(posixpath.join(posixpath.dirname(self._har.filename), name))
        except KeyError:
            return None
        if not _is_readable(member):
            return None
        with self._archive.open(member) as opened:
            return opened.read(MAX_BODY + 1)


def _is_readable(member: zipfile.ZipInfo) -> bool:
    """`zipfile` bounds its output for these two methods only."""
    is_bounded = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    is_encrypted = member.flag_bits & 1
    return is_bounded and not is_encrypted and not stat.S_ISLNK(member.external_attr >> 16)


@contextmanager
def har_files(path: Path) -> Iterator[HarFiles]:
    try:
        with closing(_Zipped(path, zipfile.ZipFile(path)) if _is_zip(path) else HarFiles(path)) as files:
            yield files
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except _ZIP_ERRORS as error:
        raise InputError(f"{path}: the zip is damaged or truncated ({error}). Export it again.") from None


def _is_zip(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(2) == b"PK"

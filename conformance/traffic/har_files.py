"""Opening a recording: a HAR file with bodies beside it, or a zip of both. Nothing is unpacked to disk."""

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
"""How many times its packed size a zipped HAR file may be, once it is larger than `_ANY_RATIO_UP_TO`."""
_ANY_RATIO_UP_TO = 64 * MEGABYTE
_ENCRYPTED_FLAG = 0x1


class OutsideError(Exception):
    """An attached name leads out of the recording's folder."""


def normal_name(name: str) -> str:
    """The name of an attached file with forward slashes, and without detours such as `a/../`."""
    return posixpath.normpath(name.replace("\\", "/"))


class HarFiles:
    """A HAR file, and the files in its folder in which its entries keep their bodies."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.can_be_read_twice = path.is_file()  # A pipe cannot.
        self._folder = os.path.realpath(path.parent)

    def open(self) -> IO[bytes]:
        return self.path.open("rb")

    def close(self) -> None:
        """There is nothing to close, except in a zip."""

    def attached(self, name: str) -> bytes | None:
        """The content of a file that an entry names, up to one byte more than the limit of a body.

        None when it cannot be read. Raises `OutsideError` when the name leads out of the recording's folder.
        """
        name = normal_name(name)
        is_absolute = name.startswith("/") or name[1:2] == ":"
        if is_absolute or name == ".." or name.startswith("../"):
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
    """A zip that holds one HAR file and the files with its bodies."""

    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        super().__init__(path)
        self._archive = archive
        har_members = [member for member in archive.infolist() if _is_har(member)]
        if len(har_members) != 1:
            raise InputError(f"{path}: the zip must hold one .har file, and it holds {len(har_members)}.")
        self._har = har_members[0]
        if not _is_readable(self._har):
            raise InputError(f"{path}: its .har file is encrypted, a link, or not packed by deflate. Unpack it first.")
        if self._har.file_size > max(_ANY_RATIO_UP_TO, _MAX_RATIO * self._har.compress_size):
            raise InputError(f"{path}: its .har file unpacks to more than the limit of {_MAX_RATIO} times its size.")

    def open(self) -> IO[bytes]:
        return self._archive.open(self._har)

    def close(self) -> None:
        self._archive.close()

    def _read(self, name: str) -> bytes | None:
        folder = posixpath.dirname(self._har.filename)
        try:
            member = self._archive.getinfo(posixpath.join(folder, name))
        except KeyError:
            return None
        if not _is_readable(member):
            return None
        with self._archive.open(member) as opened:
            return opened.read(MAX_BODY + 1)


def _is_har(member: zipfile.ZipInfo) -> bool:
    name = posixpath.basename(member.filename)
    # macOS adds a hidden twin of each file, whose name starts with "._".
    return name.lower().endswith(".har") and not name.startswith("._")


def _is_readable(member: zipfile.ZipInfo) -> bool:
    # `zipfile` bounds its output for these two methods only.
    is_bounded = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    is_encrypted = member.flag_bits & _ENCRYPTED_FLAG
    unix_mode = member.external_attr >> 16
    return is_bounded and not is_encrypted and not stat.S_ISLNK(unix_mode)


@contextmanager
def har_files(path: Path) -> Iterator[HarFiles]:
    """Open a recording, zipped or not. A failure to read it within the block becomes an `InputError`."""
    try:
        files = _Zipped(path, zipfile.ZipFile(path)) if _is_zip(path) else HarFiles(path)
        with closing(files):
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

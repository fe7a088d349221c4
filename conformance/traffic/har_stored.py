"""Reading the bytes that a HAR entry stores for a body: as text, as base64, or in an attached file.

Recorders mark plain text as base64, and leave base64 unmarked, so the mark alone does not decide.
"""

import base64
import re
from typing import NamedTuple

from conformance.jsondata import Json, JsonObject
from conformance.traffic.har_files import HarFiles, OutsideError

CUT = "the recorder cut the {}'s body short"
GARBLED = "the recorder garbled the {}'s body"
_MISSING = "the file with the {}'s body is missing or unreadable"
_OUTSIDE = "the file with the {}'s body is outside the recording's folder"

OPENS_JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*[\[\]{"])')
SIGNATURES = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd"}
"""The first bytes of compressed data, and the coding that they show."""
_BYTES_SNIFFED = 512
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_BASE64 = re.compile(r"[A-Za-z0-9+/_\r\n-]++={0,2}\s*")
_STARTS_AS_BASE64 = re.compile(r"[A-Za-z0-9+/]{16}")


class LostBodyError(Exception):
    """The body was not recorded as it was sent. The message says why, with `{}` for "request" or "response"."""


class Sizes(NamedTuple):
    """What an entry says of a body's length. Each is 0 when unknown."""

    content: int
    """By the HAR format, after decoding. Some recorders give the length before."""
    transferred: int
    declared: int
    """The party's own Content-Length."""


class Stored(NamedTuple):
    """The bytes that an entry holds for a body. They may still be compressed."""

    body: bytes
    is_exact: bool
    """The recorder kept bytes, and did not read them as text."""


def is_text(body: bytes) -> bool:
    """Whether the body starts like text, and not like compressed or other binary data."""
    if OPENS_JSON.match(body):
        return True
    return not _has_signature(body) and not _CONTROL.search(body, 0, _BYTES_SNIFFED)


def is_utf8(body: bytes) -> bool:
    try:
        body.decode()
    except UnicodeDecodeError:
        return False
    return True


def _has_signature(body: bytes) -> bool:
    return body.startswith(tuple(SIGNATURES))


def stored_in(content: JsonObject, sizes: Sizes, files: HarFiles | None, *, is_coded: bool) -> Stored | None:
    """The bytes in an entry's `content` or `postData`. None when it has none. Raises `LostBodyError`.

    `is_coded` says that the message declares a Content-Encoding.
    """
    text = content.get("text")
    if not text:
        return _attached(content, files)
    is_marked = str(content.get("encoding")).lower() == "base64"
    if _BASE64.fullmatch(text):
        decoded = _from_base64(text)
        if _is_recorders_base64(text, decoded, sizes, is_marked=is_marked, is_coded=is_coded):
            return Stored(decoded, is_exact=True)
    elif is_marked and _STARTS_AS_BASE64.match(text):
        raise LostBodyError(GARBLED)
    body = text.encode() if text.isascii() else _from_non_ascii_text(text, sizes)
    return Stored(body, is_exact=False)


def _is_recorders_base64(text: str, decoded: bytes, sizes: Sizes, *, is_marked: bool, is_coded: bool) -> bool:
    """Whether it was the recorder that encoded the body. A plain word is valid base64 too, and so may a body be."""
    looks_like_a_body = is_coded or bool(OPENS_JSON.match(decoded)) or _has_signature(decoded)
    if len(decoded) in sizes:
        return True
    if len(text) in sizes:
        # The size says that this very text was sent. It takes both other signs to overrule that.
        return is_marked and looks_like_a_body
    return is_marked or looks_like_a_body


def attached_name(content: JsonObject) -> Json:
    """What an entry's `content` or `postData` gives as the name of the file with its body. None if it names none."""
    return content.get("_file") or content.get("_sha1")


def _attached(content: JsonObject, files: HarFiles | None) -> Stored | None:
    """The body in the file that the entry names, if it names one."""
    name = attached_name(content)
    if not name or files is None:
        return None
    for path in (name, f"resources/{name}"):
        try:
            body = files.attached(path)
        except OutsideError:
            raise LostBodyError(_OUTSIDE) from None
        if body is not None:
            return Stored(body, is_exact=True)
    raise LostBodyError(_MISSING)


def _from_base64(text: str) -> bytes:
    """Decode base64 as far as it goes: wrapped in lines or not, padded or not, and in either alphabet."""
    digits = "".join(text.split()).rstrip("=")
    if len(digits) % 4 == 1:
        digits = digits[:-1]  # A last digit on its own is less than a byte.
    return base64.urlsafe_b64decode(digits + "==")


def _from_non_ascii_text(text: str, sizes: Sizes) -> bytes:
    """The bytes that the recorder read as this text, going by the sizes that it gives."""
    try:
        body = text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        body = text.encode("utf-8", "surrogatepass")
    if len(body) in sizes and is_text(body):
        return body
    # A recorder that reads each byte as a character loses nothing.
    for code_page in ("latin-1", "cp1252"):
        try:
            raw = text.encode(code_page)
        except UnicodeError:
            continue
        if not is_text(raw) or (len(raw) in sizes and is_utf8(raw)):
            return raw
    # One that puts replacement characters for what it cannot read has lost those bytes.
    if "\N{REPLACEMENT CHARACTER}" in text and (any(sizes) or not is_text(body)):
        raise LostBodyError(GARBLED)
    return body

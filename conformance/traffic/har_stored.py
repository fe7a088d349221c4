"""The bytes that a HAR entry keeps for a body: as text, as base64 whatever its mark says, or in a file."""

import base64
import re
from contextlib import suppress
from typing import NamedTuple

from conformance.jsondata import JsonObject
from conformance.traffic.har_files import HarFiles, OutsideError

CUT = "the recorder cut the {}'s body short"
GARBLED = "the recorder garbled the {}'s body"
_MISSING = "the file with the {}'s body is missing or unreadable"
_OUTSIDE = "the file with the {}'s body is outside the recording's folder"

OPENS_JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*[\[\]{"])')
SIGNATURES = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd"}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_BASE64 = re.compile(r"[A-Za-z0-9+/_\r\n-]++={0,2}\s*")
_STARTS_AS_BASE64 = re.compile(r"[A-Za-z0-9+/]{16}")


class LostBodyError(Exception):
    """The message is the reason, with `{}` for "request" or "response"."""


class Sizes(NamedTuple):
    """What an entry says of a body's length. Each is 0 when unknown."""

    content: int
    """By the HAR format, after decoding. Some recorders give the length before."""
    transferred: int
    declared: int
    """The party's own Content-Length."""


class Stored(NamedTuple):
    body: bytes
    is_exact: bool
    """The recorder kept bytes, and did not read them as text."""


def is_text(body: bytes) -> bool:
    return bool(OPENS_JSON.match(body)) or not (body.startswith(tuple(SIGNATURES)) or _CONTROL.search(body, 0, 512))


def stored_in(content: JsonObject, sizes: Sizes, files: HarFiles | None, *, is_coded: bool) -> Stored | None:
    text = content.get("text")
    if not text:
        return _attached(content, files)
    is_marked = str(content.get("encoding")).lower() == "base64"
    if _BASE64.fullmatch(text):
        body = _from_base64(text)
        is_telling = is_coded or OPENS_JSON.match(body) or body.startswith(tuple(SIGNATURES))
        # A plain word is base64 too, and a party may really have sent base64. Then the size is that of the text.
        is_as_sent = len(text) in sizes and len(body) not in sizes
        if (is_telling or not is_as_sent) if is_marked else (not is_as_sent and (is_telling or len(body) in sizes)):
            return Stored(body, True)
    elif is_marked and _STARTS_AS_BASE64.match(text):
        raise LostBodyError(GARBLED)
    return Stored(text.encode() if text.isascii() else _from_text(text, sizes), False)


def _attached(content: JsonObject, files: HarFiles | None) -> Stored | None:
    name = content.get("_file") or content.get("_sha1")
    if not name or files is None:
        return None
    try:
        for place in (name, f"resources/{name}"):
            if (body := files.attached(place)) is not None:
                return Stored(body, True)
    except OutsideError:
        raise LostBodyError(_OUTSIDE) from None
    raise LostBodyError(_MISSING)


def _from_base64(text: str) -> bytes:
    """Wrapped or not, in either alphabet, and as far as it goes."""
    digits = "".join(text.split()).rstrip("=")
    return base64.urlsafe_b64decode((digits[:-1] if len(digits) % 4 == 1 else digits) + "==")


def _from_text(text: str, sizes: Sizes) -> bytes:
    try:
        body = text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        body = text.encode("utf-8", "surrogatepass")
    if len(body) in sizes and is_text(body):
        return body
    # A recorder that reads each byte as a character loses nothing.
    for code_page in ("latin-1", "cp1252"):
        with suppress(UnicodeError):
            raw = text.encode(code_page)
            if not is_text(raw) or (len(raw) in sizes and raw.decode()):
                return raw
    if "\ufffd" in text and (any(sizes) or not is_text(body)):
        raise LostBodyError(GARBLED)
    return body

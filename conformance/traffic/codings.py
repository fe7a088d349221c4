"""Undoing a Content-Encoding, with bounded output."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

from conformance.files import MEGABYTE

MAX_BODY = 5 * MEGABYTE
_GZIP, _ZLIB, _BARE = zlib.MAX_WBITS | 16, zlib.MAX_WBITS, -zlib.MAX_WBITS
# Every client reads `deflate` without its zlib wrapper too.
_FORMATS = {"gzip": (_GZIP,), "x-gzip": (_GZIP,), "deflate": (_ZLIB, _BARE)}
_MAX_CODINGS = 4
_CHUNK = 4096


class Decoded(NamedTuple):
    body: bytes
    """At most one byte more than the limit. With a problem, whatever could be read."""
    problem: str = ""


def decode(body: bytes, codings: Sequence[str]) -> Decoded:
    names = [name for each in codings if (name := each.strip().lower()) not in ("", "identity")]
    if body and len(names) > _MAX_CODINGS:
        return Decoded(body, f"more than {_MAX_CODINGS} encodings")
    for name in reversed(names):
        if not body or len(body) > MAX_BODY:
            break
        if name not in _FORMATS:
            return Decoded(body, f"{name[:40]}, which the request's Accept-Encoding did not offer")
        first = _unpack(body, _FORMATS[name][0])
        readings = (_unpack(body, window) for window in _FORMATS[name][1:])
        sound = next((each for each in readings if not each.problem), None) if first.problem else first
        if sound is None:
            return Decoded(first.body or inflate(body), f"labelled {name}, but {first.problem}")
        body = sound.body
    return Decoded(body)


def inflate(packed: bytes) -> bytes:
    """Any of the formats, as far as it goes, and at most one byte more than the limit. Other data stays as it came."""
    for window in (_GZIP, _ZLIB, _BARE):
        body, problem = _unpack(packed, window)
        # A bare stream has no signature, so plain text may seem to be the start of one.
        if not problem or (body and window != _BARE):
            return body
    return packed


def _unpack(packed: bytes, window: int) -> Decoded:
    body = bytearray()
    position = 0
    while position < len(packed):
        # Only gzip may have several members.
        if position and (window != _GZIP or not packed.startswith(b"\x1f\x8b", position)):
            return Decoded(bytes(body), "other bytes follow the compressed data")
        member = zlib.decompressobj(window)
        while not member.eof:
            # In pieces, or each of many small members would copy all that follows it.
            chunk = packed[position : position + _CHUNK]
            if not chunk:
                return Decoded(bytes(body), "the compressed data is cut short")
            try:
                body += member.decompress(chunk, MAX_BODY + 1 - len(body))
            except zlib.error:
                return Decoded(bytes(body), "the body is not in that format, or is corrupt")
            if len(body) > MAX_BODY:
                return Decoded(bytes(body))
            position += len(chunk) - len(member.unused_data)
    return Decoded(bytes(body))

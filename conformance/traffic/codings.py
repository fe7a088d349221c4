"""Undoing a Content-Encoding, with bounded output."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import brotli
import zstandard

from conformance.files import MEGABYTE

MAX_BODY = 5 * MEGABYTE
MAX_VALUES = 250_000
_GZIP, _ZLIB, _BARE = zlib.MAX_WBITS | 16, zlib.MAX_WBITS, -zlib.MAX_WBITS
# Every client reads `deflate` without its zlib wrapper too.
_FORMATS = {"gzip": (_GZIP,), "x-gzip": (_GZIP,), "deflate": (_ZLIB, _BARE)}
RECORDED_CODINGS = frozenset((*_FORMATS, "br", "zstd"))
"""Someone else's request may have offered more than ours do."""
MAX_CODINGS = 4
_CHUNK = 4096
# zstandard has no limit on output, and 4 bytes give at most 128 KB.
_ZSTD_CHUNK = 128
_CUT_SHORT = "the compressed data is cut short"
_CORRUPT = "the body is not in that format, or is corrupt"


class Decoded(NamedTuple):
    body: bytes
    """At most one byte more than the limit. With a problem, whatever could be read."""
    problem: str = ""


def decode(body: bytes, codings: Sequence[str]) -> Decoded:
    names = [name for each in codings if (name := each.strip().lower()) not in ("", "identity")]
    if body and len(names) > MAX_CODINGS:
        return Decoded(body, f"more than {MAX_CODINGS} encodings")
    for name in reversed(names):
        if not body or len(body) > MAX_BODY:
            break
        if name not in _FORMATS:
            return Decoded(body, f"{name[:40]}, which the request's Accept-Encoding did not offer")
        undone = undo(body, name)
        if undone.problem:
            return Decoded(undone.body or inflate(body), f"labelled {name}, but {undone.problem}")
        body = undone.body
    return Decoded(body)


def undo(packed: bytes, coding: str) -> Decoded:
    """`coding` is one of `RECORDED_CODINGS`."""
    if coding not in _FORMATS:
        return _unpack_brotli(packed) if coding == "br" else _unpack_zstd(packed)
    first = _unpack(packed, _FORMATS[coding][0])
    readings = (_unpack(packed, window) for window in _FORMATS[coding][1:])
    return next((each for each in readings if not each.problem), first) if first.problem else first


def _unpack_brotli(packed: bytes) -> Decoded:
    stream = brotli.Decompressor()
    try:
        body = stream.process(packed, output_buffer_limit=MAX_BODY + 1)
    except brotli.error:
        return Decoded(b"", _CORRUPT)
    return Decoded(body[: MAX_BODY + 1], "" if len(body) > MAX_BODY or stream.is_finished() else _CUT_SHORT)


def _unpack_zstd(packed: bytes) -> Decoded:
    body = bytearray()
    position = 0
    decompressor = zstandard.ZstdDecompressor()
    while position < len(packed):
        frame = decompressor.decompressobj()
        while not frame.eof:
            chunk = packed[position : position + _ZSTD_CHUNK]
            if not chunk:
                return Decoded(bytes(body), _CUT_SHORT)
            try:
                body += frame.decompress(chunk)
            except zstandard.ZstdError:
                return Decoded(bytes(body), _CORRUPT)
            if len(body) > MAX_BODY:
                return Decoded(bytes(body[: MAX_BODY + 1]))
            position += len(chunk) - len(frame.unused_data)
    return Decoded(bytes(body))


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
                return Decoded(bytes(body), _CUT_SHORT)
            try:
                body += member.decompress(chunk, MAX_BODY + 1 - len(body))
            except zlib.error:
                return Decoded(bytes(body), _CORRUPT)
            if len(body) > MAX_BODY:
                return Decoded(bytes(body))
            position += len(chunk) - len(member.unused_data)
    return Decoded(bytes(body))

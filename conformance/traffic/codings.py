"""Undoing a Content-Encoding. The output is bounded, so that a small body cannot unpack into a huge one."""

import zlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

import brotli
import zstandard

from conformance.files import MEGABYTE

MAX_BODY = 5 * MEGABYTE
MAX_VALUES = 250_000
"""The most JSON values in one body, as `Message.values` counts them."""
MAX_CODINGS = 4
"""The most encodings that are undone for one body."""

# zlib's `wbits` argument, which selects the wrapper around the compressed data.
_GZIP = zlib.MAX_WBITS | 16
_ZLIB = zlib.MAX_WBITS
_BARE = -zlib.MAX_WBITS
_GZIP_SIGNATURE = b"\x1f\x8b"

_OFFERED_CODINGS = ("gzip", "x-gzip", "deflate")
RECORDED_CODINGS = frozenset((*_OFFERED_CODINGS, "br", "zstd"))
"""What is undone in a recording, and in a request to us. Someone else may use more than our requests offer."""

_ZLIB_CHUNK = 4096
# zstandard has no limit on output, and 4 bytes give at most 128 KB.
_ZSTD_CHUNK = 128
_LONGEST_NAME_SHOWN = 40
_CUT_SHORT = "the compressed data is cut short"
_CORRUPT = "the body is not in that format, or is corrupt"


class Decoded(NamedTuple):
    """A body after decoding, and what went wrong, if anything did."""

    body: bytes
    """At most one byte more than the limit. With a problem, whatever could be read."""
    problem: str = ""


def coding_names(listed: Sequence[str]) -> list[str]:
    """The items of a Content-Encoding header in lower case, without those that change nothing."""
    names = [name.strip().lower() for name in listed]
    return [name for name in names if name not in ("", "identity")]


def decode(body: bytes, codings: Sequence[str]) -> Decoded:
    """Undo the codings of a response to our own request, the last one first."""
    return _undo_all(body, codings, _OFFERED_CODINGS, "which the request's Accept-Encoding did not offer")


def decode_request(body: bytes, codings: Sequence[str]) -> Decoded:
    """Undo the codings of a request that we received, the last one first."""
    return _undo_all(body, codings, RECORDED_CODINGS, "which is not gzip, deflate, br or zstd")


def _undo_all(body: bytes, codings: Sequence[str], allowed: Collection[str], why_not_allowed: str) -> Decoded:
    names = coding_names(codings)
    if body and len(names) > MAX_CODINGS:
        return Decoded(body, f"more than {MAX_CODINGS} encodings")
    for name in reversed(names):
        if not body or len(body) > MAX_BODY:
            break
        if name not in allowed:
            return Decoded(body, f"{name[:_LONGEST_NAME_SHOWN]}, {why_not_allowed}")
        undone = undo(body, name)
        if undone.problem:
            return Decoded(undone.body or inflate(body), f"labelled {name}, but {undone.problem}")
        body = undone.body
    return Decoded(body)


def undo(packed: bytes, coding: str) -> Decoded:
    """Undo one coding, which must be one of `RECORDED_CODINGS`."""
    if coding in ("gzip", "x-gzip"):
        return _unpack_zlib(packed, _GZIP)
    if coding == "deflate":
        return _unpack_deflate(packed)
    if coding == "br":
        return _unpack_brotli(packed)
    return _unpack_zstd(packed)


def _unpack_deflate(packed: bytes) -> Decoded:
    wrapped = _unpack_zlib(packed, _ZLIB)
    if not wrapped.problem:
        return wrapped
    # Every client reads `deflate` without its zlib wrapper too.
    bare = _unpack_zlib(packed, _BARE)
    return wrapped if bare.problem else bare


def _unpack_brotli(packed: bytes) -> Decoded:
    stream = brotli.Decompressor()
    try:
        body = stream.process(packed, output_buffer_limit=MAX_BODY + 1)
    except brotli.error:
        return Decoded(b"", _CORRUPT)
    if len(body) > MAX_BODY:
        return Decoded(body[: MAX_BODY + 1])
    return Decoded(body, "" if stream.is_finished() else _CUT_SHORT)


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
    """Unpack gzip, zlib or bare deflate data as far as it goes, up to one byte more than the limit.

    Data in none of these formats is returned as it came.
    """
    for wrapper in (_GZIP, _ZLIB, _BARE):
        body, problem = _unpack_zlib(packed, wrapper)
        # A bare stream has no signature, so plain text may seem to be the start of one.
        if not problem or (body and wrapper != _BARE):
            return body
    return packed


def _unpack_zlib(packed: bytes, wrapper: int) -> Decoded:
    body = bytearray()
    position = 0
    while position < len(packed):
        # Only gzip may have several members.
        is_gzip_member = wrapper == _GZIP and packed.startswith(_GZIP_SIGNATURE, position)
        if position > 0 and not is_gzip_member:
            return Decoded(bytes(body), "other bytes follow the compressed data")
        member = zlib.decompressobj(wrapper)
        while not member.eof:
            # In pieces, or each of many small members would copy all that follows it.
            chunk = packed[position : position + _ZLIB_CHUNK]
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

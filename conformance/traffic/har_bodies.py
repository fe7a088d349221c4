"""Recovering a recorded body as the Buyer or the Seller sent it.

A recorder may compress, unpack, re-encode or cut a body. What it did is undone where possible, and otherwise the body
is reported as lost, with the reason. A fault of the sender's own stays in the body, to be judged.
"""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from conformance.files import encoding_of
from conformance.jsondata import Json, JsonObject
from conformance.traffic.codings import MAX_BODY, MAX_CODINGS, RECORDED_CODINGS, Decoded, coding_names, undo
from conformance.traffic.exchange import Message
from conformance.traffic.har_files import HarFiles
from conformance.traffic.har_stored import (
    CUT,
    GARBLED,
    OPENS_JSON,
    SIGNATURES,
    LostBodyError,
    Sizes,
    Stored,
    is_text,
    is_utf8,
    stored_in,
)

_UNKNOWN_CODING = "the {}'s body is in a content encoding that we cannot undo"
_CHARSET = re.compile(r'charset\s*=\s*"?([\w-]{1,40})', re.IGNORECASE)
_WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\x00\x00\xfe\xff|\x00[\[{]|[\[{]\x00.\x00", re.DOTALL)
"""The start of UTF-16 or UTF-32 text: a byte-order mark, or a JSON bracket padded with zero bytes."""
_NOT_CHARSETS = ("punycode", "idna")
"""Python has codecs of these names, which take quadratic time."""
_MAX_SIZE = 2**63
_MAX_SIZE_DIGITS = 19


class Recovered(NamedTuple):
    """A recorded body, in the fields that `Message` has for it."""

    body: bytes | None
    encoding_error: str = ""
    why_lost: str = ""
    """With `{}` in the place of "request" or "response"."""


def recover(
    raw: JsonObject, content: JsonObject, head: Message, files: HarFiles | None, *, is_ours: bool = False
) -> Recovered:
    """The body of a recorded message.

    `raw` is an entry's request or response, `content` its `postData` or `content`, and `head` has its headers.
    `is_ours` says that this tool wrote the entry.
    """
    content_length = head.header("content-length")
    sizes = Sizes(
        content=_size(content.get("size")), transferred=_size(raw.get("bodySize")), declared=_size(content_length)
    )
    codings = _declared_codings(head)
    try:
        stored = stored_in(content, sizes, files, is_coded=bool(codings))
        if stored is None:
            return Recovered(b"" if _is_known_empty(content, content_length) else None)
        # We record what we judged, and decoding it again could change the verdict.
        if is_ours and len(stored.body) == sizes.transferred and (not codings or _is_readable(stored.body)):
            return Recovered(stored.body)
        return _restore(stored, content, head, sizes, codings)
    except LostBodyError as reason:
        return Recovered(None, why_lost=str(reason))


def _restore(stored: Stored, content: JsonObject, head: Message, sizes: Sizes, codings: list[str]) -> Recovered:
    """Unpack the stored bytes and convert them to UTF-8. Raises `LostBodyError` when the recorder spoilt them."""
    body = stored.body
    if len(body) > MAX_BODY:
        return Recovered(body)
    may_be_packed = (stored.is_exact and codings) or not _is_readable(body)
    if may_be_packed:
        unpacked = _unpack(body, codings)
        if unpacked.problem:
            return _undecodable(stored, unpacked.problem, sizes, codings)
        if unpacked.body is not body:
            return Recovered(_in_utf8(unpacked.body, head))
    text = _in_utf8(body, head) if stored.is_exact else body
    if _seems_cut(body, sizes, content, is_coded=bool(codings)) and Message(body=text).json_error:
        raise LostBodyError(CUT)
    return Recovered(text)


def _is_known_empty(content: JsonObject, content_length: str | None) -> bool:
    """Whether an entry without a body shows that there was none, and not that the recorder left it out."""
    if content_length is not None:
        return content_length == "0"
    return content.get("text") == "" and content.get("size") == 0


def _size(written: Json) -> int:
    """A length as an entry writes it, in text or as a number. 0 when it is unknown or absurd."""
    if isinstance(written, str) and written.isdecimal() and len(written) <= _MAX_SIZE_DIGITS:
        return int(written)
    if isinstance(written, int | float) and 0 < written < _MAX_SIZE:
        return int(written)
    return 0


def _declared_codings(head: Message) -> list[str]:
    if head.header("content-encoding") is None:
        return []
    listed = ",".join(value for name, value in head.headers if name.lower() == "content-encoding")
    return coding_names(listed.split(","))


def _is_readable(body: bytes) -> bool:
    return is_text(body) or bool(_WIDE_TEXT.match(body))


def _unpack(body: bytes, codings: list[str]) -> Decoded:
    """Undo the declared codings, and then any that the bytes themselves show.

    A recorder may have undone any of the codings and kept the header, or kept the coding and dropped the header.
    """
    body, problem = _undo_declared(body, codings)
    for _ in range(MAX_CODINGS):
        if len(body) > MAX_BODY or _is_readable(body):
            return Decoded(body)
        by_signature = [name for signature, name in SIGNATURES.items() if body.startswith(signature)]
        # These two have no signature, so they can only be tried.
        unpacked = _undo_any(body, by_signature or ["deflate", "br"])
        if unpacked is None:
            if not problem and (by_signature or not RECORDED_CODINGS.issuperset(codings)):
                problem = "compressed data that cannot be read"
            return Decoded(body, problem)
        body = unpacked
    return Decoded(body, "" if _is_readable(body) else f"more than {MAX_CODINGS} encodings")


def _undo_declared(body: bytes, codings: list[str]) -> Decoded:
    """Undo each coding that can be undone, the last one first. The problem is the first since the last success."""
    known = [name for name in reversed(codings) if name in RECORDED_CODINGS]
    problem = ""
    for name in known[:MAX_CODINGS]:
        attempt = undo(body, name)
        if not attempt.problem:
            body = attempt.body
            problem = ""
        elif not problem:
            problem = f"labelled {name}, but {attempt.problem}"
        if len(body) > MAX_BODY:
            break
    return Decoded(body, problem)


def _undo_any(body: bytes, candidates: list[str]) -> bytes | None:
    """The body unpacked by the first of these codings that works, or None."""
    for name in candidates:
        attempt = undo(body, name)
        if attempt.body and not attempt.problem:
            return attempt.body
    return None


def _undecodable(stored: Stored, problem: str, sizes: Sizes, codings: list[str]) -> Recovered:
    """A body that does not unpack is the sender's fault only if it was recorded whole. Otherwise it is lost."""
    if not RECORDED_CODINGS.issuperset(codings):
        raise LostBodyError(_UNKNOWN_CODING)
    if not stored.is_exact:
        raise LostBodyError(GARBLED)
    known_sizes = {size for size in sizes if size}
    if known_sizes == {len(stored.body)}:
        return Recovered(stored.body, problem if codings else "")
    raise LostBodyError(CUT if max(sizes) > len(stored.body) else GARBLED)


def _seems_cut(body: bytes, sizes: Sizes, content: JsonObject, *, is_coded: bool) -> bool:
    """Whether the entry suggests that the recorder kept only the start of the body."""
    if "comment" in content and "truncat" in str(content["comment"]).lower():
        return True
    if not is_coded:
        # Some recorders count headers or chunk marks as transferred, so that size comes last.
        full_size = max(sizes.content, sizes.declared) or sizes.transferred
        return full_size > len(body)
    if sizes.content:
        return sizes.content > len(body)
    # The other sizes are of the compressed body, so only an early end can tell.
    ends_early = bool(OPENS_JSON.match(body)) and not body.rstrip().endswith((b"}", b"]"))
    return ends_early and len(body) not in sizes


def _in_utf8(body: bytes, head: Message) -> bytes:
    """The body converted to UTF-8, by its byte-order mark or its declared charset.

    Bytes that keep to neither are the sender's fault, and stay as they are.
    """
    if len(body) > MAX_BODY:
        return body
    with suppress(UnicodeError, LookupError):
        if _WIDE_TEXT.match(body):
            return body.decode(encoding_of(body[:4])).encode()
        declared = _CHARSET.search(head.header("content-type") or "")
        if declared is None or is_utf8(body) or body.startswith(codecs.BOM_UTF8):
            return body
        charset = declared[1]
        if codecs.lookup(charset).name not in _NOT_CHARSETS:
            return body.decode(charset).encode()
    return body

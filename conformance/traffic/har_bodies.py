"""A recorded body as its party wrote it. What the recorder did is undone or named, and what the party did stays."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from conformance.files import encoding_of
from conformance.jsondata import Json, JsonObject
from conformance.traffic.codings import MAX_BODY, MAX_CODINGS, RECORDED_CODINGS, Decoded, undo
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
    stored_in,
)

_UNKNOWN_CODING = "the {}'s body is in a content encoding that we cannot undo"
_CHARSET = re.compile(r'charset\s*=\s*"?([\w-]{1,40})', re.IGNORECASE)
_WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\x00\x00\xfe\xff|\x00[\[{]|[\[{]\x00.\x00", re.DOTALL)


class Recovered(NamedTuple):
    body: bytes | None
    encoding_error: str = ""
    why_lost: str = ""


def recover(
    raw: JsonObject, content: JsonObject, head: Message, files: HarFiles | None, *, is_ours: bool = False
) -> Recovered:
    """`raw` is an entry's request or response, and `content` its `postData` or `content`."""
    declared = head.header("content-length")
    sizes = Sizes(_size(content.get("size")), _size(raw.get("bodySize")), _size(declared))
    codings = _codings(head)
    try:
        stored = stored_in(content, sizes, files, is_coded=bool(codings))
        if stored is None:
            is_empty = declared == "0" or (content.get("text") == "" and content.get("size") == 0 and declared is None)
            return Recovered(b"" if is_empty else None)
        body = stored.body
        # We record what we judged, and another reading could change the verdict.
        is_as_judged = is_ours and len(body) == sizes.transferred and (not codings or _is_readable(body))
        if is_as_judged or len(body) > MAX_BODY:
            return Recovered(body)
        if (stored.is_exact and codings) or not _is_readable(body):
            unpacked = _unpacked(body, codings)
            if unpacked.problem:
                return _undecodable(stored, unpacked.problem, sizes, codings)
            if unpacked.body is not body:
                return Recovered(_in_utf8(unpacked.body, head))
        whole = _in_utf8(body, head) if stored.is_exact else body
        if _seems_cut(body, sizes, content, is_coded=bool(codings)) and Message(body=whole).json_error:
            raise LostBodyError(CUT)
        return Recovered(whole)
    except LostBodyError as reason:
        return Recovered(None, why_lost=str(reason))


def _size(written: Json) -> int:
    if isinstance(written, str):
        return int(written) if written.isdecimal() and len(written) < 20 else 0
    return int(written) if isinstance(written, int | float) and 0 < written < 2**63 else 0


def _codings(head: Message) -> list[str]:
    if head.header("content-encoding") is None:
        return []
    listed = ",".join(value for name, value in head.headers if name.lower() == "content-encoding")
    return [name for each in listed.split(",") if (name := each.strip().lower()) not in ("", "identity")]


def _is_readable(body: bytes) -> bool:
    return is_text(body) or bool(_WIDE_TEXT.match(body))


def _unpacked(body: bytes, codings: list[str]) -> Decoded:
    """A recorder may have undone any of the codings and kept the header, or kept the coding and dropped the header."""
    problem = ""
    for name in [name for name in reversed(codings) if name in RECORDED_CODINGS][:MAX_CODINGS]:
        attempt = undo(body, name)
        problem = attempt.problem and (problem or f"labelled {name}, but {attempt.problem}")
        body = body if attempt.problem else attempt.body
        if len(body) > MAX_BODY:
            return Decoded(body)
    for _ in range(MAX_CODINGS):
        if _is_readable(body) or len(body) > MAX_BODY:
            return Decoded(body)
        signed = [name for start, name in SIGNATURES.items() if body.startswith(start)]
        attempts = (undo(body, name) for name in signed or ("deflate", "br"))
        sound = next((each.body for each in attempts if each.body and not each.problem), None)
        if sound is None:
            if signed or not RECORDED_CODINGS.issuperset(codings):
                problem = problem or "compressed data that cannot be read"
            return Decoded(body, problem)
        body = sound
    return Decoded(body, "" if _is_readable(body) else f"more than {MAX_CODINGS} encodings")


def _undecodable(stored: Stored, problem: str, sizes: Sizes, codings: list[str]) -> Recovered:
    if not RECORDED_CODINGS.issuperset(codings):
        raise LostBodyError(_UNKNOWN_CODING)
    if stored.is_exact and set(sizes) - {0} == {len(stored.body)}:
        return Recovered(stored.body, problem if codings else "")
    raise LostBodyError(CUT if stored.is_exact and max(sizes) > len(stored.body) else GARBLED)


def _seems_cut(body: bytes, sizes: Sizes, content: JsonObject, *, is_coded: bool) -> bool:
    if "comment" in content and "truncat" in str(content["comment"]).lower():
        return True
    if not is_coded:
        # Some recorders count headers or chunk marks as transferred, so that size comes last.
        return (max(sizes.content, sizes.declared) or sizes.transferred) > len(body)
    if sizes.content:
        return sizes.content > len(body)
    # The other sizes are of the compressed body, so only an early end can tell.
    ends_early = bool(OPENS_JSON.match(body)) and not body.rstrip().endswith((b"}", b"]"))
    return ends_early and len(body) not in sizes


def _in_utf8(body: bytes, head: Message) -> bytes:
    """By its byte-order mark or its declared charset. Bytes that keep to neither are the party's, and stay."""
    if len(body) > MAX_BODY:
        return body
    with suppress(UnicodeError, LookupError):
        if _WIDE_TEXT.match(body):
            return body.decode(encoding_of(body[:4])).encode()
        charset = _CHARSET.search(head.header("content-type") or "")
        if charset and not _is_utf8(body) and not body.startswith(codecs.BOM_UTF8):
            # These two are no charsets, and take quadratic time.
            return body if codecs.lookup(charset[1]).name in ("punycode", "idna") else body.decode(charset[1]).encode()
    return body


def _is_utf8(body: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return body.decode() is not None
    return False

"""An HTTP request and its response, in one form whether we sent it, received it, or read it from a recording."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import SplitResult, parse_qsl, urlsplit

from propcache.api import cached_property

from conformance.jsondata import ABSENT, Json, NotJsonError, parse

Headers = tuple[tuple[str, str], ...]

PROBE_HEADER = "LSO-Conformance-Probe"
"""Tells a partner, and our sandbox, that a request is on purpose `invalid`, `anonymous`, `forged` or a `repeat`."""

_LARGE_BODY = 64 * 1024
_MANY_VALUES = 1000
BUSY_STATUSES = (429, 503)
REFUSAL_STATUSES = (401, 403)
ANSWER_LOST = "the run ended before the answer came"
"""The `failure` of a write that was under way when its process was stopped or killed."""
UNJUDGED_REASON = "retried, cleaning up, or not reaching the API"


class Intent(StrEnum):
    """Why a request was sent. It decides which rules judge the exchange."""

    SCRIPTED = "scripted"
    """A scenario sent it, and expects a certain outcome."""
    GENERATED = "generated"
    """Valid, with no outcome expected."""
    INVALID = "invalid"
    """It breaks the contract on purpose."""
    ANONYMOUS = "anonymous"
    """Sent without the credentials."""
    FORGED = "forged"
    """Sent with a made-up token. Only an advisory reads its response."""
    RECORDED = "recorded"
    """Someone else sent it."""
    EVENT = "event"
    """The Seller sent it to our listener."""
    UNJUDGED = "unjudged"
    """Evidence of nothing: a retried attempt, or a probe that did not reach the API."""


def merged_headers(*groups: Iterable[tuple[str, str]]) -> Headers:
    """The headers of all the groups. A later header replaces an earlier one of the same name, whatever its case."""
    by_name = {}
    for group in groups:
        for name, value in group:
            by_name[name.lower()] = (name, value)
    return tuple(by_name.values())


class _Parsed(NamedTuple):
    """A body's JSON value, or why it has none."""

    value: Json
    error: str


def _parse_body(body: bytes | None) -> _Parsed:
    if body is None:
        return _Parsed(ABSENT, "")
    try:
        return _Parsed(parse(body), "")
    except NotJsonError as error:
        return _Parsed(ABSENT, str(error))


# Parsed JSON is many times the size of its text, so only one large body is kept parsed.
_parse_large_body = lru_cache(maxsize=1)(_parse_body)


@dataclass(frozen=True, kw_only=True)
class Message:
    """The headers and the body of a request or a response."""

    headers: Headers = ()
    body: bytes | None = b""
    """None when a recording left it out."""
    encoding_error: str = ""
    """Why the body did not decode as its Content-Encoding says."""
    why_lost: str = ""
    """What the recorder did to a body that is None."""

    def header(self, name: str) -> str | None:
        """The header's last value. The name may be in any case."""
        return self._headers.get(name.lower())

    @cached_property
    def _headers(self) -> dict[str, str]:
        return {name.lower(): value for name, value in self.headers}

    @property
    def media_type(self) -> str:
        """The Content-Type in lower case, without its parameters."""
        content_type = self.header("content-type") or ""
        return content_type.partition(";")[0].strip().lower()

    @cached_property
    def _parsed_small_body(self) -> _Parsed:
        return _parse_body(self.body)

    @cached_property
    def is_large(self) -> bool:
        return len(self.body or b"") > _LARGE_BODY or self.values > _MANY_VALUES

    @cached_property
    def values(self) -> int:
        """Roughly how many values the body has, without parsing it. Judging costs by these more than by bytes."""
        body = self.body or b""
        return body.count(b",") + body.count(b"}") + body.count(b"]")

    @property
    def json(self) -> Json:
        """The parsed body. ABSENT unless the body is JSON."""
        parsed = _parse_large_body(self.body) if self.is_large else self._parsed_small_body
        return parsed.value

    @property
    def json_error(self) -> str:
        """Why the body is not JSON. Empty when it is, or when it was not recorded."""
        parsed = _parse_large_body(self.body) if self.is_large else self._parsed_small_body
        return parsed.error


@dataclass(frozen=True, kw_only=True)
class Request(Message):
    """An HTTP request."""

    method: str
    url: str

    @cached_property
    def parts(self) -> SplitResult:
        return urlsplit(self.url)

    @cached_property
    def query(self) -> dict[str, str]:
        """The query parameters, decoded. One that is repeated has its last value."""
        if not self.parts.query:
            return {}
        return dict(parse_qsl(self.parts.query, keep_blank_values=True))


@dataclass(frozen=True, kw_only=True)
class Response(Message):
    """An HTTP response."""

    status: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Exchange:
    """One request, with its response or the reason that it got none."""

    request: Request
    response: Response | None = None
    failure: str = ""
    """Why there is no response, or why the response is not the Seller's answer."""
    intent: Intent = Intent.RECORDED
    started: float = 0.0
    seconds: float = 0.0
    standard: str = ""
    scenario: str = ""
    earlier: tuple["Exchange", ...] = field(default=(), repr=False)
    """The attempts that were retried or redirected before this one."""
    may_have_arrived: bool = True
    """False when the request surely did not reach the Seller, or a look-up showed that it had no effect."""
    is_reconstructed: bool = False
    """The real answer was lost, and `response` is made from a look-up. The real attempt is among `earlier`."""

    @property
    def answer(self) -> Response | None:
        """The response, if it can be held for or against the Seller."""
        if self.failure or self.response is None or self.response.status in BUSY_STATUSES:
            return None
        return self.response

    @property
    def is_refused(self) -> bool:
        """Whether a 401 or 403 stands in place of an answer. It is about our access, and shows nothing else."""
        return bool(self.failure) and self.response is not None and self.response.status in REFUSAL_STATUSES

    @property
    def is_in_doubt(self) -> bool:
        """Whether the request may have been carried out or not: it got no response, a 408 or a server error."""
        if not self.may_have_arrived:
            return False
        if self.response is None:
            return True
        return self.response.status == 408 or (self.response.status >= 500 and self.response.status != 501)

    def after(self, other: "Exchange") -> "Exchange":
        """A copy of this exchange that has `other` among its earlier attempts, to be recorded but not judged."""
        unjudged = replace(other, intent=Intent.UNJUDGED, earlier=())
        return replace(self, earlier=(*other.earlier, unjudged, *self.earlier))

"""One request and what came of it, wherever it was seen."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import lru_cache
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
UNJUDGED_REASON = "retried, cleaning up, or not reaching the API"


class Intent(StrEnum):
    SCRIPTED = "scripted"
    GENERATED = "generated"
    """Valid, with no outcome expected."""
    INVALID = "invalid"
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


def _read(body: bytes) -> tuple[Json, str]:
    try:
        return parse(body), ""
    except NotJsonError as error:
        return ABSENT, str(error)


# Parsed JSON is many times the size of its text, so only one large body is kept parsed.
_read_large = lru_cache(maxsize=1)(_read)


@dataclass(frozen=True, kw_only=True)
class Message:
    headers: Headers = ()
    body: bytes | None = b""
    """None when a recording left it out."""
    encoding_error: str = ""
    """Why the body did not decode as its Content-Encoding says."""
    why_lost: str = ""
    """What the recorder did to a body that is None."""

    def header(self, name: str) -> str | None:
        return self._headers.get(name.lower())

    @cached_property
    def _headers(self) -> dict[str, str]:
        return {name.lower(): value for name, value in self.headers}

    @property
    def media_type(self) -> str:
        return (self.header("content-type") or "").partition(";")[0].strip().lower()

    @cached_property
    def _small(self) -> tuple[Json, str]:
        return (ABSENT, "") if self.body is None else _read(self.body)

    @cached_property
    def is_large(self) -> bool:
        return len(self.body or b"") > _LARGE_BODY or self.values > _MANY_VALUES

    @cached_property
    def values(self) -> int:
        """Roughly how many values the body has, without parsing it. Judging costs by these more than by bytes."""
        return sum(map((self.body or b"").count, b",}]"))

    @property
    def json(self) -> Json:
        """ABSENT unless the body is JSON."""
        return (_read_large(self.body) if self.is_large else self._small)[0]

    @property
    def json_error(self) -> str:
        return (_read_large(self.body) if self.is_large else self._small)[1]


@dataclass(frozen=True, kw_only=True)
class Request(Message):
    method: str
    url: str

    @cached_property
    def parts(self) -> SplitResult:
        return urlsplit(self.url)

    @cached_property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(self.parts.query, keep_blank_values=True)) if self.parts.query else {}


@dataclass(frozen=True, kw_only=True)
class Response(Message):
    status: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Exchange:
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

    def after(self, other: "Exchange") -> "Exchange":
        """This exchange, with `other` kept for the record only."""
        aside = replace(other, intent=Intent.UNJUDGED, earlier=())
        return replace(self, earlier=(*other.earlier, aside, *self.earlier))

"""The format of a journal: one JSON object a line, of which the first describes the run."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter
from pydantic.alias_generators import to_camel

from conformance.traffic.exchange import Intent

FORMAT_VERSION = 1


class _Model(BaseModel):
    """The base of every entry and of its parts, whose keys are in camel case."""

    model_config = ConfigDict(alias_generator=to_camel, populate_by_name=True, frozen=True)


class StoredMessage(_Model):
    """What requests and responses share. A body that is not UTF-8 is in `base64`, and any other in `text`."""

    headers: list[tuple[str, str]] = []
    text: str = ""
    base64: str = ""
    encoding_error: str = ""


class StoredRequest(StoredMessage):
    """A request, with its secrets masked."""

    method: str
    url: str


class StoredResponse(StoredMessage):
    """A response, with any secrets that it echoes masked."""

    status: int


class StoredExchange(_Model):
    """An `Exchange`, field by field."""

    request: StoredRequest
    response: StoredResponse | None = None
    failure: str = ""
    intent: Intent
    started: float
    seconds: float = 0
    standard: str
    scenario: str = ""
    earlier: list["StoredExchange"] = []
    may_have_arrived: bool = True
    is_reconstructed: bool = False


class RunOptions(_Model):
    """The options that `resume` goes on with. Paths are as they were given, from `folder`."""

    seed: int
    fuzz: int
    standards: list[str]
    only: list[str] = []
    url: str | None = None
    strict: bool = False
    resumable: bool = False
    use_proxies: bool = True
    folder: str
    spec: str | None = None
    baseline: str | None = None
    extensions: list[str] = []


class Run(_Model):
    """The first line: which run this is, against which Seller, and with which options."""

    kind: Literal["run"] = "run"
    format_version: int
    tool_version: str
    at: float
    id: str
    seller: dict[str, str]
    """What identifies the Seller, by the target's keys."""
    options: RunOptions
    mask: str
    """A random word in each masked secret, so that no text of a Seller's can pass for one."""


class Resumed(_Model):
    """Another process has taken the run up."""

    kind: Literal["resumed"] = "resumed"
    at: float


class Write(_Model):
    """A write is about to be sent. Unless an exchange with the same key follows, nobody knows what became of it."""

    kind: Literal["write"] = "write"
    at: float
    key: str
    exchange: StoredExchange


class Exchanged(_Model):
    """A request has ended, or an event has come."""

    kind: Literal["exchange"] = "exchange"
    at: float
    key: str
    exchange: StoredExchange


class Value(_Model):
    """Something that the run chose or found and must not do again, such as how a wait ended."""

    kind: Literal["value"] = "value"
    at: float
    key: str
    value: Any = None


class Ended(_Model):
    """The run cannot be resumed from here on. The last such entry holds."""

    kind: Literal["ended"] = "ended"
    at: float
    is_clean: bool
    """Whether nothing is left that `cleanup` could close."""
    exit_code: int | None = None
    """None for a run that wrote no final report."""


Entry = Run | Resumed | Write | Exchanged | Value | Ended
ENTRY: TypeAdapter[Entry] = TypeAdapter(Annotated[Entry, Field(discriminator="kind")])

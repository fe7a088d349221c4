"""The classes that report.json is written from and read into. Its published JSON Schema is generated from them."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from conformance import TOOL, __version__
from conformance.catalogue import Level, Role
from conformance.errors import InputError
from conformance.files import MEGABYTE, read_text
from conformance.jsondata import Json, JsonObject

Verdict = Literal["conformant", "nonconformant", "incomplete"]
Status = Literal["pass", "fail", "untested", "not-applicable", "manual"]

STATUSES: tuple[Status, ...] = ("pass", "fail", "untested", "not-applicable", "manual")
EXIT_CODES: dict[Verdict, int] = {"conformant": 0, "nonconformant": 1, "incomplete": 3}
DISCLAIMER = (
    f"{TOOL} is independent of MEF, Mplify and TM Forum. This report is evidence of what was observed, "
    "not their certificate."
)
_MAX_REPORT_SIZE = 256 * MEGABYTE


class Record(BaseModel):
    """The base of every object in report.json, whose keys are in camel case."""

    model_config = ConfigDict(
        alias_generator=to_camel,
        validate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
        ser_json_inf_nan="strings",
    )


class ShownRequest(Record):
    """An example's request, redacted and clipped. The body is null if it was not recorded."""

    method: str
    url: str
    headers: dict[str, str]
    body: str | None


class ShownResponse(Record):
    """An example's response, redacted and clipped. The body is null if it was not recorded."""

    status: int
    headers: dict[str, str]
    body: str | None


def _place(side: str, part: str, pointer: str) -> str:
    """Such as "response body at /state", "response header Location" or "response status"."""
    if part == "body" and pointer:
        return f"{side} body at {pointer}"
    return f"{side} {part} {pointer}".strip()


class Difference(Record):
    """One place where a message is not as it must be."""

    message: str
    side: Literal["request", "response"]
    part: Literal["body", "status", "header", "query"]
    pointer: str
    expected: Json
    actual: Json
    hint: str = ""
    entry: int = Field(default=0, description="The HAR entry that shows it.")

    @property
    def place(self) -> str:
        return _place(self.side, self.part, self.pointer)


class ExcerptLine(Record):
    """One line of a message. It is marked if it holds a difference."""

    text: str
    marked: bool = False


class Evidence(Record):
    """One cause of failure, with its smallest example."""

    message: str
    source: str = Field(description="The rule or scenario that found it.")
    side: Literal["request", "response"]
    part: Literal["body", "status", "header", "query"]
    pointer: str = Field(description="A JSON pointer into the body, or the name of a header or parameter.")
    expected: Json
    actual: Json
    hint: str = ""
    count: int = Field(description="How many exchanges show this cause.")
    entries: list[int] = Field(description="The first of them, counted from 1 in the HAR file.")
    request: ShownRequest | None
    response: ShownResponse | None
    curl: str
    entry: int = Field(default=0, description="The example's entry in the HAR file.")
    operation: str = Field(default="", description="The example's method and path, as in the contract.")
    operation_always_fails: bool = Field(default=False, description="No request to that operation succeeded.")
    seller_said: str = Field(default="", description="The Seller's own text, when the example's answer is an error.")
    differences: list[Difference] = Field(
        default=[], description="Every one of this cause in the example, then each other attribute that showed it."
    )
    excerpt: list[ExcerptLine] = Field(default=[], description="The example around its differences.")

    @property
    def place(self) -> str:
        return _place(self.side, self.part, self.pointer)

    @property
    def every_difference(self) -> list[Difference]:
        """`differences` or, in a report that lists none, the one that this evidence itself describes."""
        if self.differences:
            return self.differences
        return [Difference(**{name: getattr(self, name) for name in Difference.model_fields})]


class Advisory(Evidence):
    """A weakness that no row forbids."""

    standard: str


class Waived(Record):
    """The waiver that keeps a failed or untested row out of the exit code, until a date."""

    reason: str
    until: date


class Requirement(Record):
    """One row of a standard, with its status and the evidence for a failure."""

    id: str
    level: Level
    status: Status
    reason: str = ""
    summary: str = ""
    section: str = ""
    party: str = ""
    ours: bool = Field(default=False, description="The standard describes this without numbering it.")
    examined: int = Field(default=0, description="How many exchanges were examined.")
    failed: int = Field(default=0, description="How many of them broke it. `evidence` is capped; this is not.")
    evidence: list[Evidence] = []
    blocked_by: list[int] = Field(default=[], description="The HAR entries whose wrong outcome left it untested.")
    waiver: Waived | None = None


class ContractUsed(Record):
    """An OpenAPI file that the messages were judged by."""

    source: str
    sha256: str


class Share(Record):
    """How many were reached, of how many possible."""

    reached: int
    of: int


class Depth(Record):
    """How deep a run looked."""

    pairs: Share = Field(description="Pairs of choices in a request, such as two filters, that met and were answered.")
    attributes_sent: Share
    attributes_seen: Share
    to_reach_the_rest: list[str] = Field(description="The test data that would reach what this run did not.")


class StandardResult(Record):
    """The verdict on one standard, and all of its rows."""

    id: str
    title: str = ""
    role: Role
    verdict: Verdict
    base_url: str = ""
    contracts: list[ContractUsed] = []
    agreed: JsonObject = {}
    requirements: list[Requirement]
    depth: Depth | None = None
    basis: str = Field(
        default="", description="Set when our contract stood in for one that `--spec` lacks, or no standard was named."
    )
    contract_only: bool = Field(default=False, description="No numbered requirement was judged.")

    @property
    def counts(self) -> dict[Status, int]:
        """How many rows have each status that occurs, in the order of `STATUSES`."""
        rows = Counter(row.status for row in self.requirements)
        return {status: rows[status] for status in STATUSES if rows[status]}


class Subject(Record):
    """The Seller or Buyer that was judged."""

    name: str = ""
    url: str = ""
    interface: str = ""


class Tool(Record):
    """The program that wrote the report."""

    name: str = TOOL
    version: str = __version__


class Traffic(Record):
    """How many exchanges were judged, and how many were not."""

    used: int = 0
    left_out: dict[str, int] = Field(default={}, description="How many exchanges were not judged, by reason.")


class Gate(Record):
    """How the rows stand against a baseline and the waivers. Each is named as `standard row`."""

    baseline: str | None = None
    new_failures: list[str] = []
    no_longer_tested: list[str] = []
    known_failures: list[str] = []
    mended: list[str] = []
    waived: list[str] = []
    expired_waivers: list[str] = []


class PathStep(Record):
    """One step on a Buyer's path through several APIs."""

    standard: str
    action: str
    outcome: str = Field(description="It may hold the Seller's own text, such as an id.")
    adds_up: bool = Field(default=True, description="False where an advisory says that the APIs disagree.")
    entry: int = Field(default=0, description="The HAR entry that shows it.")


class Report(Record):
    """What one run, recording or sandbox session showed."""

    schema_version: Literal[1]
    verdict: Verdict
    exit_code: int = 0
    tool: Tool = Field(default_factory=Tool)
    mode: Literal["run", "audit", "serve"] = "run"
    target: Subject = Field(default_factory=Subject)
    started_at: datetime | None = None
    seconds: float = 0
    run_id: str | None = Field(default=None, description="What marks the things that the run made at the Seller.")
    seed: int | None = None
    fuzz: int | None = None
    strict: bool = False
    cut_short: str | None = Field(default=None, description="Why the run ended early. Such a run is never conformant.")
    suspended: bool = Field(default=False, description="Whether the run has left its work open, to be resumed.")
    notes: list[str] = []
    traffic: Traffic = Field(default_factory=Traffic)
    gate: Gate | None = None
    standards: list[StandardResult]
    advisories: list[Advisory] = []
    buyer_path: list[PathStep] = []
    disclaimer: str = DISCLAIMER

    def rows(self) -> Iterator[tuple[StandardResult, Requirement]]:
        """Every row of every standard."""
        return ((standard, row) for standard in self.standards for row in standard.requirements)


def report_schema() -> JsonObject:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | Report.model_json_schema()


def load_report(path: Path) -> Report:
    """Read a report.json, or the one in a folder. Raises `InputError` if it is not a report that we can read."""
    file = path / "report.json" if path.is_dir() else path
    try:
        return Report.model_validate_json(read_text(file, _MAX_REPORT_SIZE))
    except ValidationError as failure:
        error = failure.errors()[0]
        if error["loc"] == ("schemaVersion",) and error["type"] == "literal_error":
            raise InputError(f"{file}: has a schemaVersion that this release does not know. Upgrade {TOOL}.") from None
        where = "/".join(map(str, error["loc"]))
        problem = f"{where}: {error['msg']}" if where else error["msg"]
        raise InputError(f"{file}: not a report.json of {TOOL}: {problem}.") from None

"""A request before it is sent, and its answer with the means to check it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from conformance.aliases import keep
from conformance.clients.outcomes import Breach, Unexamined, report_breach, together
from conformance.jsondata import ABSENT, Json, JsonObject, value_at
from conformance.rules.finding import Finding, Part
from conformance.rules.judge import MAX_FINDINGS_OF_A_RULE, Judgement
from conformance.traffic.exchange import Exchange


@dataclass(frozen=True)
class Ask:
    operation: str
    """Method and path as in the contract, such as `GET /thing/{id}`."""
    id: str = ""
    query: dict[str, str] = field(default_factory=dict)
    body: Json = ABSENT
    """JSON, or bytes to send as they are."""
    creates: bool = False
    fresh: bool = False
    """Send it even if this run has an answer to the same request."""
    media_type: str = "application/json;charset=utf-8"
    bends_a_rule: bool = False
    """It fits the contract, and breaks a rule on the Buyer on purpose. It is marked, so that no sandbox grades it."""


@dataclass(frozen=True)
class Answer:
    exchange: Exchange
    judgement: Judgement
    row_ids: dict[str, str]
    """From the numbers that scenarios are written in to those of the standard under test."""

    @property
    def status(self) -> int:
        return self.exchange.response.status if self.exchange.response else 0

    @property
    def json(self) -> Json:
        return self.exchange.response.json if self.exchange.response else ABSENT

    def header(self, name: str) -> str | None:
        return self.exchange.response.header(name) if self.exchange.response else None

    def at(self, pointer: str) -> Json:
        return value_at(self.json, pointer)

    @property
    def succeeded(self) -> bool:
        return 200 <= self.status < 300

    @property
    def entries(self) -> list[JsonObject]:
        """The objects of a list."""
        listed = self.json if self.succeeded and isinstance(self.json, list) else []
        return [entry for entry in listed if isinstance(entry, dict)]

    @property
    def error_codes(self) -> list[Json]:
        """An error that is not in a list breaks the payload row, but its code still says what the Seller meant."""
        errors = self.json if isinstance(self.json, list) else [self.json]
        return [error["code"] for error in errors if isinstance(error, dict) and "code" in error]

    def keeps(self, *rows: str) -> bool:
        """Whether the rules found `rows` kept. If they had nothing to examine here, neither has the scenario."""
        ids = {self.row_ids.get(row, row) for row in rows}
        if any(row in ids for row, _ in self.judgement.findings):
            return False
        if not ids <= self.judgement.examined:
            raise Unexamined
        return True

    def fail(self, pointer: str, expected: Json, actual: Json, message: str, part: Part = "body") -> Breach:
        return Breach(Finding(pointer, expected, actual, message, part), self.exchange)

    def expect(self, holds: object, pointer: str, expected: Json, message: str) -> None:
        if not holds:
            report_breach(self.fail(pointer, expected, self.at(pointer), message))

    def expect_none_of(self, findings: Iterable[Finding]) -> None:
        with together():
            for finding in islice(findings, MAX_FINDINGS_OF_A_RULE):
                report_breach(Breach(finding, self.exchange))

    def expect_status(self, status: int, message: str) -> None:
        if self.status != status:
            report_breach(self.fail("", status, self.status, message, "status"))

    def expect_422(self, code: str, message: str) -> None:
        with together():
            self.expect_status(422, message)
            # A result or a crash has no code to get wrong.
            if code not in self.error_codes and (self.status == 422 or (self.status == 400 and self.error_codes)):
                pointer = "/code" if isinstance(self.json, dict) else "/0/code"
                report_breach(self.fail(pointer, code, next(iter(self.error_codes), ABSENT), message))

    def expect_empty_list(self, message: str) -> None:
        with together():
            self.expect_status(200, message)
            self.expect(self.json == [], "", [], message)


keep(__name__)

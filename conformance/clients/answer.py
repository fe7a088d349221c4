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
    """A request that is yet to be sent. The client adds the base URL, the parties and the credentials.

    Example:
        books = seller.send(Ask("GET /book", query={"author": "Anon"}))
        loan = seller.send(Ask("POST /loan", body={"book": "b1"}, creates=True))
    """

    operation: str
    """Method and path as in the contract, such as `GET /thing/{id}`."""
    id: str = ""
    """What stands for `{id}` in the path."""
    query: dict[str, str] = field(default_factory=dict)
    body: Json = ABSENT
    """JSON, or bytes to send as they are."""
    creates: bool = False
    """Whether it makes something at the Seller. Such a request is never answered from an earlier one."""
    fresh: bool = False
    """Send it even if this run has an answer to the same request."""
    media_type: str = "application/json;charset=utf-8"
    bends_a_rule: bool = False
    """It fits the contract, and breaks a rule on the Buyer on purpose. It is marked, so that no sandbox grades it."""


@dataclass(frozen=True)
class Answer:
    """The Seller's response to an Ask, already judged by the rules, with methods to read it and check it.

    An `expect` method that is not met fails the scenario's rows, and the report shows this exchange.

    Example:
        answer = seller.retrieve("b1")
        answer.expect_status(200, "A listed book cannot be retrieved.")
        answer.expect(answer.at("/id") == "b1", "/id", "b1", "Another book was returned.")
    """

    exchange: Exchange
    judgement: Judgement
    row_ids: dict[str, str]
    """From the numbers that scenarios are written in to those of the standard under test."""

    @property
    def status(self) -> int:
        """The HTTP status, or 0 if no response came."""
        return self.exchange.response.status if self.exchange.response else 0

    @property
    def json(self) -> Json:
        """The body, or ABSENT if there is none or it is not JSON."""
        return self.exchange.response.json if self.exchange.response else ABSENT

    def header(self, name: str) -> str | None:
        return self.exchange.response.header(name) if self.exchange.response else None

    def at(self, pointer: str) -> Json:
        """The value at a JSON pointer into the body, or ABSENT."""
        return value_at(self.json, pointer)

    @property
    def succeeded(self) -> bool:
        return 200 <= self.status < 300

    @property
    def entries(self) -> list[JsonObject]:
        """The objects in the body, if the request succeeded and the body is a list."""
        if not self.succeeded or not isinstance(self.json, list):
            return []
        return [entry for entry in self.json if isinstance(entry, dict)]

    @property
    def error_codes(self) -> list[Json]:
        """The `code` of each error in the body.

        An error that should be in a list and is not breaks the payload row, but still says what the Seller meant.
        """
        errors = self.json if isinstance(self.json, list) else [self.json]
        return [error["code"] for error in errors if isinstance(error, dict) and "code" in error]

    def keeps(self, *rows: str) -> bool:
        """Whether the rules found `rows` kept in this exchange. Raises Unexamined if they could not examine one."""
        ids = {self.row_ids.get(row, row) for row in rows}
        if any(row in ids for row, _ in self.judgement.findings):
            return False
        if not ids <= self.judgement.examined:
            raise Unexamined
        return True

    def fail(self, pointer: str, expected: Json, actual: Json, message: str, part: Part = "body") -> Breach:
        """A Breach about this answer, for the caller to raise or to pass to the client's `hold` or `advise`."""
        return Breach(Finding(pointer, expected, actual, message, part), self.exchange)

    def expect(self, holds: object, pointer: str, expected: Json, message: str) -> None:
        """Expect `holds` to be true. If not, the report shows `expected` beside the value at `pointer`."""
        if not holds:
            report_breach(self.fail(pointer, expected, self.at(pointer), message))

    def expect_none_of(self, findings: Iterable[Finding]) -> None:
        """Report each of `findings` as a breach in this answer, up to the limit for one rule."""
        with together():
            for finding in islice(findings, MAX_FINDINGS_OF_A_RULE):
                report_breach(Breach(finding, self.exchange))

    def expect_status(self, status: int, message: str) -> None:
        if self.status != status:
            report_breach(self.fail("", status, self.status, message, "status"))

    def expect_422(self, code: str, message: str) -> None:
        """Expect the status 422, with `code` among the errors' codes."""
        with together():
            self.expect_status(422, message)
            # A result or a crash has no code to get wrong.
            should_have_code = self.status == 422 or (self.status == 400 and bool(self.error_codes))
            if should_have_code and code not in self.error_codes:
                pointer = "/code" if isinstance(self.json, dict) else "/0/code"
                actual = self.error_codes[0] if self.error_codes else ABSENT
                report_breach(self.fail(pointer, code, actual, message))

    def expect_empty_list(self, message: str) -> None:
        with together():
            self.expect_status(200, message)
            self.expect(self.json == [], "", [], message)


keep(__name__)

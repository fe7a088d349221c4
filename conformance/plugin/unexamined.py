"""Explaining a row that stayed untested although the target gave its case, by what that case got."""

import json
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from conformance.catalogue import Row
from conformance.clients.outcomes import Failure, Record
from conformance.echo import is_kept
from conformance.jsondata import JsonObject, value_at
from conformance.report.error_text import error_text, status_in_words, with_full_stop
from conformance.report.evidence import Presenter
from conformance.report.ledger import Ledger, Obstacle
from conformance.report.summary import shown, wanted
from conformance.rules.finding import Finding
from conformance.rules.judge import ADVISORY
from conformance.target.model import PARTIES
from conformance.target.sections import StandardData
from conformance.text import clip
from conformance.traffic.exchange import Exchange, Intent
from conformance.traffic.redaction import Secrets

_ANY_CASE_OF_A_KIND = re.compile(r"\ban? `(\w+)` case(?! (?:that|by|with))")
"""In what a row needs, "a `match` case" with no further condition."""
_MAX_OUTCOMES_SHOWN = 2
_MAX_VALUE_SHOWN = 120


@dataclass
class CaseOutcomes:
    """What the cases of one standard got in a run.

    Without it, a row whose case got a 500 would advise the reader to give the case that they have given.
    """

    ledger: Ledger
    data: StandardData
    records: list[Record]
    exchanges: list[Exchange]
    entry_of: Callable[[Exchange], int]
    secrets: Secrets

    def __post_init__(self) -> None:
        self._standard = self.ledger.judge.standard
        # The first kind of case is the one that must succeed, whatever a row is about.
        self._basic_kind = next(iter(self._standard.cases), "")
        self._scripted = [exchange for exchange in self.exchanges if self._is_scripted(exchange)]
        self._kinds_by_entry = {self.entry_of(exchange): self._find_kind(exchange) for exchange in self._scripted}
        self._failures: list[Failure] = []
        self._tried_for_row: defaultdict[str, list[Exchange]] = defaultdict(list)
        for record in self.records:
            self._add_record(record)

    def obstacle(self, row: Row) -> Obstacle | None:
        """What kept the row from being examined. None where it lacks test data, and the advice to give some is true."""
        needed_kinds = [kind for kind in self._standard.cases if f"`{kind}`" in row.needs]
        if needed_kinds and not any(self.data.cases(kind) for kind in needed_kinds):
            return None
        tried = self._tried_for_row[row.id]
        cases = [
            exchange for exchange in tried if self._kind(exchange) in needed_kinds or self._is_basic_error(exchange)
        ]
        kinds_that_suffice = _ANY_CASE_OF_A_KIND.findall(row.needs)
        if not cases and kinds_that_suffice:
            cases = [exchange for exchange in self._scripted if self._kind(exchange) in kinds_that_suffice]
            if not cases:
                return Obstacle(f"The `{kinds_that_suffice[0]}` case was given, but this run has no answer to it.")
        return self._obstacle_among(cases, tried)

    def _add_record(self, record: Record) -> None:
        for failure in record.failures:
            if failure.standard == self._standard.id and failure.row != ADVISORY:
                self._failures.append(failure)
        unexamined_rows = {row for standard_id, row, _, _ in record.gaps if standard_id == self._standard.id}
        for row in unexamined_rows:
            self._tried_for_row[row] += [exchange for exchange in record.used if self._is_scripted(exchange)]

    def _obstacle_among(self, cases: list[Exchange], tried: list[Exchange]) -> Obstacle | None:
        """Describe the exchanges that failed a scenario or, if none did, the cases that got an error, or else all.

        `cases` sent what the row needs, and `tried` are all that its scenarios used.
        """
        failing = []
        blocking_entries = []
        for exchange in (*cases, *tried):
            failure = self._failure_like(exchange)
            if failure and failure.exchange:
                blocking_entries.append(self.entry_of(failure.exchange))
                if self._kind(exchange) or _is_error(exchange):
                    failing.append(exchange)
        errors = [exchange for exchange in cases if _is_error(exchange)]
        described = failing or errors or cases
        if not described:
            return None
        errors_first = sorted(described, key=_is_error, reverse=True)
        sentences = list(dict.fromkeys(map(self._sentence, errors_first)))
        return Obstacle(
            text=" ".join(sentences[:_MAX_OUTCOMES_SHOWN]),
            entries=list(dict.fromkeys(blocking_entries)),
            is_whole_reason=any(map(self._is_basic_error, described)),
        )

    def _sentence(self, exchange: Exchange) -> str:
        kind = self._kind(exchange)
        request = f"The `{kind}` case" if kind else f"`{self.ledger.operation_of(exchange)}`"
        status = status_in_words(_status(exchange), error_text(exchange.response, self.secrets))
        if _is_error(exchange):
            return with_full_stop(f"{request} got {status}")
        if failure := self._failure_like(exchange):
            return f"{request} got {status}, but failed {failure.row}: {self._in_words(failure.finding)}"
        return f"{request} got {status}, and nothing in that answer shows this row."

    def _in_words(self, finding: Finding) -> str:
        difference = Presenter(self.secrets).difference(finding, entry=0)
        expected = clip(wanted(difference.expected), _MAX_VALUE_SHOWN)
        actual = clip(shown(difference.actual), _MAX_VALUE_SHOWN)
        where = f" at {difference.pointer}" if difference.pointer else ""
        return f"{difference.message} Expected{where}: {expected}; actual: {actual}."

    def _failure_like(self, exchange: Exchange) -> Failure | None:
        """A scenario's failure on this exchange or, failing that, on the same error from the same operation."""
        entry = self.entry_of(exchange)
        for failure in self._failures:
            if failure.exchange and self.entry_of(failure.exchange) == entry:
                return failure
        for failure in self._failures:
            if (
                failure.exchange
                and failure.finding.part == "status"
                and self._is_same_error(exchange, failure.exchange)
            ):
                return failure
        return None

    def _is_same_error(self, exchange: Exchange, other: Exchange) -> bool:
        if not _is_error(exchange) or _status(exchange) != _status(other):
            return False
        # An error that its own case is meant to get, or an unknown id, says nothing of the other kinds of case.
        if _status(exchange) in (404, 422) and self._kind(exchange) != self._kind(other):
            return False
        return self.ledger.operation_of(exchange) == self.ledger.operation_of(other)

    def _is_basic_error(self, exchange: Exchange) -> bool:
        """Whether it is an error for the kind of case that must succeed."""
        return _is_error(exchange) and self._kind(exchange) == self._basic_kind

    def _is_scripted(self, exchange: Exchange) -> bool:
        """Whether it is a scripted request to this standard, and got an answer."""
        return exchange.standard == self._standard.id and exchange.intent is Intent.SCRIPTED and bool(exchange.answer)

    def _kind(self, exchange: Exchange) -> str:
        """The kind of the target's case that the exchange sent, or nothing if it sent none."""
        return self._kinds_by_entry.get(self.entry_of(exchange), "")

    def _find_kind(self, exchange: Exchange) -> str:
        standard = self._standard
        if self.ledger.operation_of(exchange) != standard.case_operation:
            return ""
        cases = [(kind, case) for kind in standard.cases for case in self.data.cases(kind)]
        if standard.case_location == "query":
            query = _as_query(exchange.request.query)
            return next((kind for kind, case in cases if _as_query(case) == query), "")
        sent = value_at(exchange.request.json, standard.case_location)
        if standard.case_location:
            return next((kind for kind, case in cases if case == sent), "")
        # A client may add to a case that is a whole body, so the fullest case within the request is the one.
        within_request = [(kind, case) for kind, case in cases if case == sent or is_kept(case, sent)]
        kind, _ = max(within_request, key=_size, default=("", {}))
        return kind


def _size(kind_and_case: tuple[str, JsonObject]) -> int:
    _, case = kind_and_case
    return len(json.dumps(case, ensure_ascii=False, default=str))


def _as_query(case: JsonObject) -> dict[str, str]:
    """Without what the run adds to a case of its own accord."""
    return {name: str(value) for name, value in case.items() if name not in (*PARTIES, "limit", "offset")}


def _status(exchange: Exchange) -> int:
    return exchange.response.status if exchange.response else 0


def _is_error(exchange: Exchange) -> bool:
    return _status(exchange) >= 300

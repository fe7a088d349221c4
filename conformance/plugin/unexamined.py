"""Why a row stayed unexamined although the target gave its case: what that case got."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from conformance.catalogue import Row
from conformance.clients.outcomes import Failure, Record
from conformance.jsondata import JsonObject, is_kept, value_at
from conformance.report.error_text import error_text, status_in_words
from conformance.report.ledger import Ledger, Obstacle
from conformance.rules.judge import ADVISORY
from conformance.target.model import PARTIES
from conformance.target.sections import StandardData
from conformance.traffic.exchange import Exchange, Intent
from conformance.traffic.redaction import Secrets

_ANY_CASE_OF_A_KIND = re.compile(r"\ban? `(\w+)` case(?! (?:that|by|with))")
_OUTCOMES_SHOWN = 2


@dataclass
class CaseOutcomes:
    """What the cases of one standard got in a run."""

    ledger: Ledger
    data: StandardData
    records: list[Record]
    exchanges: list[Exchange]
    entry_of: Callable[[Exchange], int]
    secrets: Secrets

    def __post_init__(self) -> None:
        self._standard = standard = self.ledger.judge.standard
        self._failures: list[Failure] = []
        self._used: defaultdict[str, list[Exchange]] = defaultdict(list)
        for record in self.records:
            self._failures += [each for each in record.failures if each.standard == standard.id]
            for row in {row for of, row, _, _ in record.gaps if of == standard.id}:
                self._used[row] += filter(self._is_scripted, record.used)
        self._sent = list(filter(self._is_scripted, self.exchanges))
        self._kinds = {self.entry_of(each): self._kind_of(each) for each in self._sent}

    def obstacle(self, row: Row) -> Obstacle | None:
        """None where the row lacks test data, and the advice to give some is true."""
        needed = [kind for kind in self._standard.cases if f"`{kind}`" in row.needs]
        if needed and not any(map(self.data.cases, needed)):
            return None
        used = self._used[row.id]
        # The first kind is the one that must succeed, whatever a row is about.
        plain = next(iter(self._standard.cases), "")
        cases = [each for each in used if self._kind(each) in needed or (self._kind(each) == plain and _failed(each))]
        if not cases and (any_will_do := _ANY_CASE_OF_A_KIND.findall(row.needs)):
            cases = [each for each in self._sent if self._kind(each) in any_will_do]
            if not cases:
                return Obstacle(f"The `{any_will_do[0]}` case was given, but this run has no answer to it.")
        culprits = [(each, failure) for each in (*cases, *used) if (failure := self._failure_like(each))]
        shown = [each for each, _ in culprits if self._kind(each) or _failed(each)]
        shown = shown or list(filter(_failed, cases)) or cases
        if not shown:
            return None
        sentences = list(dict.fromkeys(map(self._sentence, sorted(shown, key=lambda each: not _failed(each)))))
        return Obstacle(
            " ".join(sentences[:_OUTCOMES_SHOWN]),
            list(dict.fromkeys(self.entry_of(failure.exchange) for _, failure in culprits if failure.exchange)),
            is_whole_reason=any(_failed(each) and self._kind(each) == plain for each in shown),
        )

    def _sentence(self, exchange: Exchange) -> str:
        kind, failure = self._kind(exchange), self._failure_like(exchange)
        subject = f"The `{kind}` case" if kind else f"`{self.ledger.operation_of(exchange)}`"
        got = f"{subject} got {status_in_words(_status(exchange), error_text(exchange.response, self.secrets))}"
        if _failed(exchange):
            return f"{got}."
        if failure:
            return f"{got}, but not its outcome. {failure.finding.message}"
        return f"{got}, and nothing in that answer shows this row."

    def _failure_like(self, exchange: Exchange) -> Failure | None:
        """A scenario's failure on this exchange, or on the same error from the same operation."""

        def is_alike(failure: Failure, other: Exchange) -> bool:
            is_same_error = (
                _failed(exchange) and failure.finding.part == "status" and _status(other) == _status(exchange)
            )
            # An error that its own case is meant to get, or an unknown id, says nothing of the others.
            is_due = _status(exchange) in (404, 422) and self._kind(exchange) != self._kind(other)
            return (
                is_same_error and not is_due and self.ledger.operation_of(other) == self.ledger.operation_of(exchange)
            )

        failures = [(each, each.exchange) for each in self._failures if each.exchange and each.row != ADVISORY]
        own = (failure for failure, other in failures if self.entry_of(other) == self.entry_of(exchange))
        return next(own, None) or next((failure for failure, other in failures if is_alike(failure, other)), None)

    def _is_scripted(self, exchange: Exchange) -> bool:
        return exchange.standard == self._standard.id and exchange.intent is Intent.SCRIPTED and bool(exchange.answer)

    def _kind(self, exchange: Exchange) -> str:
        return self._kinds.get(self.entry_of(exchange), "")

    def _kind_of(self, exchange: Exchange) -> str:
        standard, request = self._standard, exchange.request
        if self.ledger.operation_of(exchange) != standard.case_operation:
            return ""
        cases = [(kind, case) for kind in standard.cases for case in self.data.cases(kind)]
        if standard.case_location == "query":
            query = _as_query(request.query)
            return next((kind for kind, case in cases if _as_query(case) == query), "")
        sent = value_at(request.json, standard.case_location)
        # A client may add to a case that is a whole body, so the fullest case within the request is the one.
        within = [
            (kind, case) for kind, case in cases if case == sent or (not standard.case_location and is_kept(case, sent))
        ]
        return max(within, key=lambda pair: len(repr(pair[1])), default=("", {}))[0]


def _as_query(case: JsonObject) -> dict[str, str]:
    return {name: str(value) for name, value in case.items() if name not in PARTIES}


def _status(exchange: Exchange) -> int:
    return exchange.response.status if exchange.response else 0


def _failed(exchange: Exchange) -> bool:
    return _status(exchange) >= 300

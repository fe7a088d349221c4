"""The list under "Mend first": failures merged by cause, each with the rows that it fails and those that it blocks.

A report holds evidence row by row, and one defect often fails several rows. Here it is listed once.
"""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from conformance.aliases import keep
from conformance.report.error_text import status_in_words
from conformance.report.model import Difference, Evidence, Report, Requirement, StandardResult
from conformance.rules.finding import without_indexes

_LEVELS = ("must", "should", "may")
_MAX_SHOWN_PER_ATTRIBUTE = 3
_MAX_MESSAGES_IN_TITLE = 3
_NO_ENTRY = 0
"""The HAR entry of a finding that has no exchange."""

_Failure = tuple[Requirement, Evidence]
"""A failed row, and one piece of its evidence."""


class _WrongStatus(NamedTuple):
    """A status that an operation should not have answered with."""

    operation: str
    status: int


@dataclass
class Mend:
    """One thing for the Seller to mend: the evidence of one defect, from every row that it fails."""

    standard: StandardResult
    failures: list[_Failure]
    blocks: list[Requirement] = field(default_factory=list)
    """The rows that are untested because of it."""

    @property
    def evidence(self) -> list[Evidence]:
        return [evidence for _, evidence in self.failures]

    @property
    def rows(self) -> list[Requirement]:
        """The rows that it fails, each once."""
        return list({row.id: row for row, _ in self.failures}.values())

    @property
    def row_ids(self) -> str:
        """Such as "R13, R26"."""
        return ", ".join(row.id for row in self.rows)

    @property
    def level(self) -> str:
        """The strictest level among its rows."""
        return min((row.level for row in self.rows), key=_LEVELS.index)

    @property
    def is_waived(self) -> bool:
        return all(row.waiver for row in self.rows)

    @property
    def example(self) -> Evidence:
        """The piece of evidence to show."""
        first = self.evidence[0]
        if not _wrong_status(first):
            return first
        _, plainest = min(self.failures, key=_rank_as_example)
        return plainest

    @property
    def count(self) -> int:
        """How many exchanges showed it, at the least: a piece of evidence lists only its first few entries."""
        entries = {entry for evidence in self.evidence for entry in evidence.entries}
        return max(len(entries), *(evidence.count for evidence in self.evidence))

    @property
    def stops_operation(self) -> bool:
        """Whether it is an error that every request to an operation gets."""
        return any(map(_stops_operation, self.evidence))

    @property
    def is_flaw_in_error(self) -> bool:
        """Whether it is in the body or headers of an error. A wrong status is a cause of its own."""
        example = self.example
        is_error = example.side == "response" and example.response is not None and example.response.status >= 400
        return is_error and example.part != "status"

    @property
    def title(self) -> str:
        if self.stops_operation:
            example = self.example
            return f"Every `{example.operation}` fails: it gets {status_in_words(example.actual)}."
        differences, _ = self.differences
        messages = list(dict.fromkeys(difference.message for difference in differences))
        return " ".join(messages[:_MAX_MESSAGES_IN_TITLE])

    @property
    def differences(self) -> tuple[list[Difference], int]:
        """As `differences_in` gives them. A wrong status is shown once, however many rows it fails."""
        example = self.example
        return differences_in([example] if _wrong_status(example) else self.evidence)


def mends(report: Report) -> list[Mend]:
    """Every cause of failure in the report, the most urgent first."""
    causes = [mend for standard in report.standards for mend in _mends_of(standard)]
    return sorted(causes, key=_urgency)


def differences_in(evidence: list[Evidence]) -> tuple[list[Difference], int]:
    """The differences to show, each once, and how many more were left out.

    Those left out are of an attribute that is shown already, in further entries of the same list.
    """
    distinct: dict[tuple[str, str], Difference] = {}
    for piece in evidence:
        for difference in piece.every_difference:
            distinct.setdefault((difference.place, json.dumps(difference.actual)), difference)
    times_seen: Counter[str] = Counter()
    shown = []
    for difference in distinct.values():
        attribute = without_indexes(difference.place)
        times_seen[attribute] += 1
        if times_seen[attribute] <= _MAX_SHOWN_PER_ATTRIBUTE:
            shown.append(difference)
    return shown, len(distinct) - len(shown)


def _urgency(mend: Mend) -> tuple[object, ...]:
    """A sort key for the order that docs/reports.md promises."""
    return (
        _LEVELS.index(mend.level),
        mend.is_waived,
        not mend.stops_operation,
        -len(mend.blocks),
        mend.is_flaw_in_error,
        -mend.count,
    )


def _rank_as_example(failure: _Failure) -> tuple[bool, int, bool]:
    """Of several wrong statuses, prefer one where a success was due, and then the earliest: the plain request's."""
    row, evidence = failure
    return not _success_was_due(evidence), evidence.entry, not row.ours


def _mends_of(standard: StandardResult) -> list[Mend]:
    failures = [(row, evidence) for row in standard.requirements if row.status == "fail" for evidence in row.evidence]
    constant_errors = {_wrong_status(evidence) for _, evidence in failures if _stops_operation(evidence)}
    causes: list[Mend] = []
    for row, evidence in _without_consequences(failures, constant_errors):
        for mend in causes:
            if any(_is_same_cause(evidence, other, constant_errors) for other in mend.evidence):
                mend.failures.append((row, evidence))
                break
        else:
            causes.append(Mend(standard, [(row, evidence)]))
    causes = _joined_by_http_message(causes)
    for row in standard.requirements:
        if row.status == "untested" and (blocker := _blocker(row, causes)):
            blocker.blocks.append(row)
    return causes


def _without_consequences(failures: list[_Failure], constant_errors: set[_WrongStatus | None]) -> list[_Failure]:
    """Leave out what only follows from an error that every request gets, such as that its code is wrong too."""
    explained = {
        (row.id, evidence.source, evidence.entry)
        for row, evidence in failures
        if _wrong_status(evidence) in constant_errors
    }
    return [
        (row, evidence)
        for row, evidence in failures
        if _wrong_status(evidence) or (row.id, evidence.source, evidence.entry) not in explained
    ]


def _wrong_status(evidence: Evidence) -> _WrongStatus | None:
    """None when the evidence is about something other than a status."""
    if evidence.part == "status" and isinstance(evidence.actual, int):
        return _WrongStatus(evidence.operation, evidence.actual)
    return None


def _success_was_due(evidence: Evidence) -> bool:
    return str(evidence.expected).startswith("2")


def _stops_operation(evidence: Evidence) -> bool:
    wrong = _wrong_status(evidence)
    if not wrong or not evidence.operation_always_fails:
        return False
    return wrong.status >= 500 or _success_was_due(evidence)


def _entries(evidence: Evidence) -> set[int]:
    return {evidence.entry, *evidence.entries}


def _is_same_cause(first: Evidence, second: Evidence, constant_errors: set[_WrongStatus | None]) -> bool:
    share_an_exchange = bool((_entries(first) & _entries(second)) - {_NO_ENTRY})
    first_status = _wrong_status(first)
    if first_status != _wrong_status(second):
        return False
    if first_status:
        return share_an_exchange or first_status in constant_errors
    is_same_place = without_indexes(first.place) == without_indexes(second.place)
    return share_an_exchange and is_same_place and first.actual == second.actual


def _joined_by_http_message(causes: list[Mend]) -> list[Mend]:
    """Join the causes that one request or response shows under the same rows, since they are mended in one go."""
    joined = []
    by_message: dict[tuple[int, str, str], Mend] = {}
    for mend in causes:
        example = mend.example
        message = (example.entry, example.side, mend.row_ids)
        if _wrong_status(example) or example.entry == _NO_ENTRY:
            joined.append(mend)
        elif message in by_message:
            by_message[message].failures += mend.failures
        else:
            by_message[message] = mend
            joined.append(mend)
    return joined


def _blocker(row: Requirement, causes: list[Mend]) -> Mend | None:
    """The cause that kept an untested row from being examined, if one did."""
    candidates = [mend for mend in causes if any(_blocks(evidence, row) for evidence in mend.evidence)]
    return min(candidates, key=lambda mend: (not mend.stops_operation, mend.is_flaw_in_error), default=None)


def _blocks(evidence: Evidence, row: Requirement) -> bool:
    """A wrong outcome can block a row. A flaw in an answer that has the right outcome cannot."""
    is_from_scenario = evidence.source.startswith("test_")
    is_wrong_outcome = is_from_scenario or _stops_operation(evidence)
    return is_wrong_outcome and not _entries(evidence).isdisjoint(row.blocked_by)


keep(__name__)

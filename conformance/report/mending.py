"""What to mend first: the failures by cause, each with the rows that it fails and the rows that it blocks."""

import json
from collections import Counter
from dataclasses import dataclass, field

from conformance.report.error_text import status_in_words
from conformance.report.model import Difference, Evidence, Report, Requirement, StandardResult
from conformance.rules.finding import without_indexes

_LEVELS = ("must", "should", "may")
_ALIKE_SHOWN = 3


@dataclass
class Mend:
    standard: StandardResult
    found: list[tuple[Requirement, Evidence]]
    blocks: list[Requirement] = field(default_factory=list)

    @property
    def rows(self) -> list[Requirement]:
        return list({row.id: row for row, _ in self.found}.values())

    @property
    def level(self) -> str:
        return min((row.level for row in self.rows), key=_LEVELS.index)

    @property
    def is_waived(self) -> bool:
        return all(row.waiver for row in self.rows)

    @property
    def example(self) -> Evidence:
        """Of several wrong statuses, the one where a success was due, and then the earliest: the plain request's."""
        if _status(self.found[0][1]) is None:
            return self.found[0][1]
        return min(self.found, key=lambda pair: (not _wants_success(pair[1]), pair[1].entry, not pair[0].ours))[1]

    @property
    def count(self) -> int:
        """Exchanges, at the least: each piece of evidence names only its first."""
        entries = {entry for _, evidence in self.found for entry in evidence.entries}
        return max(len(entries), *(evidence.count for _, evidence in self.found))

    @property
    def stops_operation(self) -> bool:
        return any(_stops_operation(evidence) for _, evidence in self.found)

    @property
    def is_blemish(self) -> bool:
        """It is in an error that has the right status, or whose status is another cause."""
        example = self.example
        is_error = example.side == "response" and example.response is not None and example.response.status >= 400
        return is_error and example.part != "status"

    @property
    def title(self) -> str:
        example = self.example
        if self.stops_operation:
            return f"Every `{example.operation}` fails: it gets {status_in_words(example.actual)}."
        return " ".join(list(dict.fromkeys(each.message for each in self.differences[0]))[:3])

    @property
    def differences(self) -> tuple[list[Difference], int]:
        is_one_status = _status(self.example) is not None
        return differences_in([self.example] if is_one_status else [evidence for _, evidence in self.found])


def differences_in(found: list[Evidence]) -> tuple[list[Difference], int]:
    """Each place once, and how many were left out as the same attribute in further entries of a list."""
    distinct: dict[tuple[str, str], Difference] = {}
    for each in (each for evidence in found for each in evidence.every_difference):
        distinct.setdefault((each.place, json.dumps(each.actual)), each)
    alike: Counter[str] = Counter()
    kept = []
    for each in distinct.values():
        alike[without_indexes(each.place)] += 1
        kept += [each] if alike[without_indexes(each.place)] <= _ALIKE_SHOWN else []
    return kept, len(distinct) - len(kept)


def mends(report: Report) -> list[Mend]:
    found = [mend for standard in report.standards for mend in _mends_of(standard)]
    return sorted(found, key=_urgency)


def _urgency(mend: Mend) -> tuple[object, ...]:
    return (
        _LEVELS.index(mend.level),
        mend.is_waived,
        not mend.stops_operation,
        -len(mend.blocks),
        mend.is_blemish,
        -mend.count,
    )


def _mends_of(standard: StandardResult) -> list[Mend]:
    found = [(row, each) for row in standard.requirements if row.status == "fail" for each in row.evidence]
    stopped = {_status(each) for _, each in found if _stops_operation(each)}
    # An error that every request gets has the wrong code too, which says nothing more.
    explained = {(row.id, each.source, each.entry) for row, each in found if _status(each) in stopped}
    causes: list[Mend] = []
    for row, evidence in found:
        if not _status(evidence) and (row.id, evidence.source, evidence.entry) in explained:
            continue
        same = next((mend for mend in causes if any(_is_same(evidence, each, stopped) for _, each in mend.found)), None)
        if same:
            same.found.append((row, evidence))
        else:
            causes.append(Mend(standard, [(row, evidence)]))
    joined = _joined_by_exchange(causes)
    for row in standard.requirements:
        if row.status == "untested" and (blocker := _blocker(row, joined)):
            blocker.blocks.append(row)
    return joined


def _status(evidence: Evidence) -> tuple[str, int] | None:
    is_status = evidence.part == "status" and isinstance(evidence.actual, int)
    return (evidence.operation, evidence.actual) if is_status else None


def _wants_success(evidence: Evidence) -> bool:
    return str(evidence.expected).startswith("2")


def _stops_operation(evidence: Evidence) -> bool:
    status = _status(evidence)
    return bool(status and evidence.operation_always_fails and (status[1] >= 500 or _wants_success(evidence)))


def _is_same(first: Evidence, second: Evidence, stopped: set[tuple[str, int] | None]) -> bool:
    share_an_exchange = bool({first.entry, *first.entries} & {second.entry, *second.entries} - {0})
    if _status(first) or _status(second):
        return _status(first) == _status(second) and (share_an_exchange or _status(first) in stopped)
    is_same_place = without_indexes(first.place) == without_indexes(second.place)
    return share_an_exchange and is_same_place and first.actual == second.actual


def _joined_by_exchange(causes: list[Mend]) -> list[Mend]:
    """What one message gets wrong under the same rows is mended in one go."""
    joined: dict[object, Mend] = {}
    for number, mend in enumerate(causes):
        example = mend.example
        is_apart = _status(example) or not example.entry
        key = number if is_apart else (example.entry, example.side, *(row.id for row in mend.rows))
        if joined.setdefault(key, mend) is not mend:
            joined[key].found += mend.found
    return list(joined.values())


def _blocker(row: Requirement, causes: list[Mend]) -> Mend | None:
    def explains(evidence: Evidence) -> bool:
        """A wrong outcome does. A flaw in an answer that has the right outcome does not."""
        is_outcome = evidence.source.startswith("test_") or _stops_operation(evidence)
        return is_outcome and not {evidence.entry, *evidence.entries}.isdisjoint(row.blocked_by)

    candidates = [mend for mend in causes if any(explains(evidence) for _, evidence in mend.found)]
    return min(candidates, key=lambda mend: (not mend.stops_operation, mend.is_blemish), default=None)

"""Running a target's APIs side by side, in a lane each. Within a lane, scenarios and requests keep their order."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, zip_longest

import pytest

from conformance import lanes
from conformance.clients.outcomes import Record
from conformance.clients.session import Session
from conformance.plugin.execution import Execution
from conformance.plugin.selection import Subject, comes_last, fits_a_lane, subject_of


@dataclass
class _Lane:
    """The scenarios of one API, and the records of those that have run."""

    scenarios: list[tuple[pytest.Function, Subject]] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)


class Overlap:
    """The pytest plugin that replaces pytest's loop over the tests, so that one API's waits overlap with another's.

    Scenarios that need pytest itself, such as an extension's, still run one at a time in its usual way.
    """

    def __init__(
        self, session: Session, execution: Execution, records: list[Record], on_progress: Callable[[str], None]
    ) -> None:
        self._session = session
        self._execution = execution
        self._records = records
        self._on_progress = on_progress

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool | None:
        if session.testsfailed:
            return None  # pytest ends a run whose scenarios cannot be collected.
        # `Selection` has sorted the items by these two keys.
        for _, phase in groupby(session.items, comes_last):
            for fit_lanes, items in groupby(phase, fits_a_lane):
                if fit_lanes:
                    self._run_side_by_side(_lanes_for(list(items)))
                else:
                    _run_under_pytest(list(items))
        return True

    def _run_side_by_side(self, all_lanes: list[_Lane]) -> None:
        try:
            lanes.side_by_side(self._jobs(all_lanes))
        finally:
            for lane in all_lanes:
                self._records += lane.records
        # A lane that gives up on the Seller stops only itself. From here on, that stops the whole run.
        self._session.wire.stopped = next((record.stopped for record in self._records if record.stopped), "")

    def _jobs(self, all_lanes: list[_Lane]) -> Iterator[Callable[[], None]]:
        """A job for each lane, which is yielded once its API has been probed.

        The probes go one at a time, so that a dead Seller is given up before every API has waited for it.
        """
        for lane in sorted(all_lanes, key=self._writes, reverse=True):
            for item, subject in lane.scenarios:
                self._session.record.scenario = item.name
                with suppress(Exception):  # The scenario gets the same error, and reports it.
                    self._execution.connect(subject.standard)
            yield partial(self._run_lane, lane, self._session.take_record())

    def _writes(self, lane: _Lane) -> bool:
        """Whether the lane creates things at the Seller.

        Such a lane goes first: its steps wait on each other, and the other lanes' requests can fill the gaps.
        """
        target = self._session.target
        return any(target.data_for(subject.standard).lets_the_run_write() for _, subject in lane.scenarios)

    def _run_lane(self, lane: _Lane, probes: Record) -> None:
        with self._session.apart(probes, goes_first=self._writes(lane)):
            for item, subject in lane.scenarios:
                try:
                    lanes.raise_if_interrupted()
                    outcome = self._execution.perform(item, subject)
                    self._on_progress(outcome)
                finally:
                    lane.records.append(self._session.take_record())


def _lanes_for(items: list[pytest.Item]) -> list[_Lane]:
    """A lane for each API. A draft and its final edition share one, since they send the same requests."""
    lanes_by_api: dict[str, _Lane] = {}
    for item in items:
        if isinstance(item, pytest.Function) and (subject := subject_of(item)):
            lane = lanes_by_api.setdefault(subject.standard.api, _Lane())
            lane.scenarios.append((item, subject))
    return list(lanes_by_api.values())


def _run_under_pytest(items: list[pytest.Item]) -> None:
    for item, next_item in zip_longest(items, items[1:]):
        item.config.hook.pytest_runtest_protocol(item=item, nextitem=next_item)

"""A run's APIs side by side, a lane each. Within a lane, scenarios keep their order, and so their requests."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import groupby, pairwise

import pytest

from conformance import lanes
from conformance.clients.outcomes import Record
from conformance.clients.session import Session
from conformance.plugin.execution import Execution
from conformance.plugin.selection import Subject, comes_last, fits_a_lane, subject_of

_Lane = list[tuple[pytest.Function, Subject]]


class Overlap:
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
        for (_, fits), group in groupby(session.items, lambda item: (comes_last(item), fits_a_lane(item))):
            items = list(group)
            if fits:
                self._side_by_side(items)
            else:
                for item, following in pairwise([*items, None]):
                    session.config.hook.pytest_runtest_protocol(item=item, nextitem=following)
        return True

    def _side_by_side(self, items: list[pytest.Item]) -> None:
        # By API, since a draft and its final edition send the same requests to the same place.
        by_api: dict[str, _Lane] = {}
        for item in items:
            if isinstance(item, pytest.Function) and (subject := subject_of(item)):
                by_api.setdefault(subject.standard.api, []).append((item, subject))
        records: dict[str, list[Record]] = {api: [] for api in by_api}

        def jobs() -> Iterator[Callable[[], None]]:
            """The first probes take turns, so that a dead Seller is given up before every API has waited for it."""
            for api, lane in sorted(by_api.items(), key=lambda each: not self._goes_first(each[1])):
                for item, subject in lane:
                    self._session.record.scenario = item.name
                    with suppress(Exception):  # The scenario meets it again, and reports it.
                        self._execution.meet(subject.standard)
                yield partial(self._run, lane, self._session.take_record(), records[api])

        try:
            lanes.side_by_side(jobs())
        finally:
            self._records += [record for own in records.values() for record in own]
        self._session.wire.stopped = next(filter(None, (record.stopped for record in self._records)), "")

    def _goes_first(self, lane: _Lane) -> bool:
        """The steps of one that writes wait on each other, and the other lanes' requests can fill the gaps."""
        return any(self._session.target.data_for(subject.standard).lets_the_run_write() for _, subject in lane)

    def _run(self, lane: _Lane, probes: Record, records: list[Record]) -> None:
        with self._session.apart(probes, goes_first=self._goes_first(lane)):
            for item, subject in lane:
                try:
                    lanes.heed_interrupt()
                    self._on_progress(self._execution.perform(item, subject))
                finally:
                    records.append(self._session.take_record())

"""Wiring a plan into pytest: in one process, or as the controller or a worker of pytest-xdist."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from conformance.aliases import keep
from conformance.catalogue import standards
from conformance.clients.session import Session
from conformance.files import shipped
from conformance.mishaps import explain, guarded_output
from conformance.plugin.collection import Collection
from conformance.plugin.collector import Collector
from conformance.plugin.execution import Execution
from conformance.plugin.overlap import Overlap
from conformance.plugin.plan import Options, Plan, make_plan, with_discovery
from conformance.plugin.selection import Selection
from conformance.plugin.verdict import PytestVerdict
from conformance.traffic.pacing import Share


def set_up(
    config: pytest.Config, plan: Plan, share: Share | None = None, on_progress: Callable[[str], None] | None = None
) -> Collector | None:
    """Returns the collector, which only the process that writes the report has.

    A caller that takes the outcomes by `on_progress` needs no pytest report of each, so the APIs can overlap.
    """
    for name in {name for each in standards() for name in (each.id, *each.rows)}:
        config.addinivalue_line("markers", f"{name}: scenarios for this standard or row")
    if config.args_source is not pytest.Config.ArgsSource.ARGS:
        config.args = [str(shipped("scenarios"))]
    config.args += [str(folder.resolve()) for folder in plan.options.extensions]
    session = Session(plan.target_file, plan.settings, share)
    session.wire.stopped = plan.stopped
    config.add_cleanup(session.close)
    collector = None if share else Collector(plan, session)
    config.pluginmanager.register(Selection(plan), "lso-selection")
    execution = Execution(session, config)
    config.pluginmanager.register(execution, "lso-execution")
    config.pluginmanager.register(Collection(plan, execution.fixtures()), "lso-collection")
    if collector:
        config.pluginmanager.register(collector, "lso-collector")
        config.pluginmanager.register(_Breakdown(), "lso-breakdown")
        if on_progress:
            config.pluginmanager.register(Overlap(session, execution, collector.records, on_progress), "lso-overlap")
    return collector


def set_up_from_options(config: pytest.Config) -> None:
    guarded_output()
    given = config.option
    options = Options(
        target=given.lso_target,
        out=given.lso_out.resolve(),
        standards=tuple(given.lso_standard),
        url=given.lso_url,
        fuzz=given.lso_fuzz,
        seed=given.lso_seed,
        spec=given.lso_spec,
        strict=given.lso_strict,
        baseline=given.lso_baseline,
        extensions=tuple(given.lso_extend),
        dry_run=given.collectonly,
    )
    worker = getattr(config, "workerinput", None)
    try:
        if worker:
            plan = make_plan(replace(options, seed=worker["lso_seed"], standards=tuple(worker["lso_standards"])))
            # A worker that replaces a crashed one gets a new number, so the number wraps.
            index = int(worker["workerid"].removeprefix("gw")) % worker["workercount"]
            set_up(config, plan, Share(index, worker["workercount"], Path(worker["lso_locks"])))
            return
        plan = with_discovery(make_plan(options))
        collector = set_up(config, plan)
    except Exception as error:
        pytest.exit(*explain(error))
    if collector and not given.collectonly:
        config.pluginmanager.register(PytestVerdict(collector), "lso-verdict")
    if config.pluginmanager.has_plugin("xdist"):
        config.pluginmanager.register(_Briefing(plan, config), "lso-briefing")


class _Breakdown:
    @pytest.hookimpl(tryfirst=True)
    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        """Leaves before any other plugin prints the traceback."""
        pytest.exit(*explain(excinfo.value))


class _Briefing:
    """What workers must agree on, or they would collect different tests."""

    def __init__(self, plan: Plan, config: pytest.Config) -> None:
        locks = tempfile.TemporaryDirectory(prefix="lso-conformance-")
        config.add_cleanup(locks.cleanup)
        self._brief = {
            "lso_seed": plan.settings.seed,
            "lso_standards": [each.id for each in plan.standards],
            "lso_locks": locks.name,
        }

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput.update(self._brief)


keep(__name__)

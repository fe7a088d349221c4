"""Wiring a plan into pytest: in one process, or as the controller or a worker of pytest-xdist."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from conformance import signals
from conformance.aliases import keep
from conformance.catalogue import standards
from conformance.clients.session import Session
from conformance.files import shipped
from conformance.mishaps import explain, guarded_output
from conformance.plugin.collection import Collection
from conformance.plugin.collector import Collector
from conformance.plugin.execution import Execution
from conformance.plugin.journalling import holding_journal
from conformance.plugin.masking import mask_pytests_output
from conformance.plugin.overlap import Overlap
from conformance.plugin.plan import Options, Plan, make_plan, with_discovery
from conformance.plugin.selection import Selection
from conformance.plugin.verdict import PytestVerdict
from conformance.plugin.workers import Controller, follow_the_controller
from conformance.traffic.pacing import Share


def set_up(
    config: pytest.Config, plan: Plan, share: Share | None = None, on_progress: Callable[[str], None] | None = None
) -> Collector | None:
    """Register the plugins that carry out a plan, and return the collector of the report.

    A worker of pytest-xdist passes its `share` of the target's limits, and has no collector.
    A caller that takes the outcomes by `on_progress` needs no pytest report of each, so the APIs can overlap.
    """
    _register_markers(config)
    has_paths_on_command_line = config.args_source is pytest.Config.ArgsSource.ARGS
    if not has_paths_on_command_line:
        config.args = [str(shipped("scenarios"))]
    config.args += [str(folder.resolve()) for folder in plan.options.extensions]

    resources = ExitStack()
    config.add_cleanup(resources.close)
    has_journal = not plan.settings.dry_run
    if has_journal and not share:  # A worker adds to the journal that its controller holds.
        notes = resources.enter_context(holding_journal(plan))
        plan = replace(plan, notes=[*plan.notes, *notes])
    session = Session(plan.target_file, plan.settings, share, plan.journal if has_journal else None)
    mask_pytests_output(config, session.secrets)
    session.wire.stopped = plan.stopped
    resources.callback(session.close)
    collector = None if share else Collector(plan, session)
    execution = Execution(session, config)

    register = config.pluginmanager.register
    register(Selection(plan, session.journal), "lso-selection")
    register(execution, "lso-execution")
    register(Collection(plan, execution.fixtures()), "lso-collection")
    if collector:
        register(collector, "lso-collector")
        register(_InternalErrors(), "lso-breakdown")
        if on_progress:
            register(Overlap(session, execution, collector.records, on_progress), "lso-overlap")
    return collector


def set_up_from_options(config: pytest.Config) -> None:
    """Set up a plain pytest run from its `--lso-` options. A mistake in them ends pytest with a message."""
    guarded_output()
    config.add_cleanup(signals.treat_as_ctrl_c())
    options = _options_of(config)
    try:
        if worker_input := getattr(config, "workerinput", None):
            _set_up_worker(config, options, worker_input)
            return
        plan = with_discovery(make_plan(options))
        collector = set_up(config, plan)
    except Exception as error:
        pytest.exit(*explain(error))
    if collector and not config.option.collectonly:
        config.pluginmanager.register(PytestVerdict(collector), "lso-verdict")
    if config.pluginmanager.has_plugin("xdist"):
        config.pluginmanager.register(Controller(plan, config), "lso-briefing")


def _register_markers(config: pytest.Config) -> None:
    """Declare the id of every standard and row as a marker, so that `--strict-markers` accepts them."""
    names: set[str] = set()
    for standard in standards():
        names.add(standard.id)
        names.update(standard.rows)
    for name in names:
        config.addinivalue_line("markers", f"{name}: scenarios for this standard or row")


def _options_of(config: pytest.Config) -> Options:
    option = config.option
    return Options(
        target=option.lso_target,
        out=option.lso_out.resolve(),
        standards=tuple(option.lso_standard),
        url=option.lso_url,
        fuzz=option.lso_fuzz,
        seed=option.lso_seed,
        spec=option.lso_spec,
        strict=option.lso_strict,
        baseline=option.lso_baseline,
        extensions=tuple(option.lso_extend),
        dry_run=option.collectonly,
    )


def _set_up_worker(config: pytest.Config, options: Options, worker_input: dict[str, Any]) -> None:
    standard_ids = tuple(worker_input["lso_standards"])
    run_id = worker_input["lso_run_id"]
    plan = make_plan(replace(options, seed=worker_input["lso_seed"], standards=standard_ids, run_id=run_id))
    follow_the_controller(worker_input)
    workers = worker_input["workercount"]
    # A worker that replaces a crashed one gets a new number, so the number wraps.
    index = int(worker_input["workerid"].removeprefix("gw")) % workers
    set_up(config, plan, Share(index, workers, Path(worker_input["lso_locks"])))


class _InternalErrors:
    """The pytest plugin that ends the run with one line for a failure of ours, before another prints its traceback."""

    @pytest.hookimpl(tryfirst=True)
    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        pytest.exit(*explain(excinfo.value))


keep(__name__)

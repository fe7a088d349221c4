"""Running under pytest-xdist: what the controller tells its workers, which tests each gets, and how they stop."""

import os
import tempfile
from pathlib import Path
from typing import Any

import pytest

from conformance import signals
from conformance.mishaps import INCOMPLETE
from conformance.plugin.plan import Plan

_STOP_FILE = "stop"
_SCOPE_OF_WRITERS = "lso-conformance writes"


class Controller:
    """The pytest plugin that gives every worker the controller's run, and a folder for shared locks.

    If they chose their seed and standards for themselves, workers would collect different tests.
    """

    def __init__(self, plan: Plan, config: pytest.Config) -> None:
        folder = tempfile.TemporaryDirectory(prefix="lso-conformance-")
        config.add_cleanup(folder.cleanup)
        self._folder = Path(folder.name)
        target = plan.target_file.target
        self._writers = [standard.id for standard in plan.standards if target.data_for(standard).leaves_work()]
        self._worker_input = {
            "lso_run_id": plan.options.run_id,
            "lso_seed": plan.settings.seed,
            "lso_standards": [standard.id for standard in plan.standards],
            "lso_locks": folder.name,
            "lso_controller": os.getpid(),
        }

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput.update(self._worker_input)

    @pytest.hookimpl(optionalhook=True, tryfirst=True)
    def pytest_xdist_make_scheduler(self, config: pytest.Config, log: Any) -> Any:
        """Keep the scenarios of every API that writes on one worker, and in order.

        They share what they create, the limits on it and perhaps a listener's port. Other tests are dealt out as asked.
        """
        from xdist import scheduler

        mode = config.getvalue("dist")
        if not self._writers or mode == "each":
            return None
        by_mode = {
            "loadscope": scheduler.LoadScopeScheduling,
            "loadfile": scheduler.LoadFileScheduling,
            "loadgroup": scheduler.LoadGroupScheduling,
        }
        scheduling = by_mode.get(mode, scheduler.LoadScopeScheduling)(config, log)
        usual_scope_of = scheduling._split_scope if mode in by_mode else str

        def scope_of(nodeid: str) -> str:
            test_id = nodeid.partition("[")[2]
            if any(standard_id in test_id for standard_id in self._writers):
                return _SCOPE_OF_WRITERS
            return str(usual_scope_of(nodeid))

        scheduling._split_scope = scope_of
        return scheduling

    def pytest_keyboard_interrupt(self) -> None:
        """A signal to the controller alone would leave the workers creating until their scenario ends."""
        (self._folder / _STOP_FILE).touch()


def follow_the_controller(worker_input: dict[str, Any]) -> None:
    """Make this worker stop when its controller is interrupted, and end at once when that dies."""
    stop_file = Path(worker_input["lso_locks"], _STOP_FILE)
    signals.when(stop_file.exists, signals.interrupt_this_process)
    if os.getppid() == worker_input["lso_controller"]:
        # Nobody holds the journal then, so another process may take it up at any moment.
        signals.when_orphaned(os.getppid(), lambda: os._exit(INCOMPLETE))

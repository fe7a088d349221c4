"""Several targets side by side, each in a process of its own, since a pytest session owns its process."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from urllib.parse import urlsplit

from conformance.cli.common import collect_garbage_rarely, treat_sigterm_as_ctrl_c
from conformance.cli.progress import Board
from conformance.clients.waiting import announcing
from conformance.mishaps import INCOMPLETE, explain
from conformance.plugin.plan import Options, Plan, make_plan, with_discovery
from conformance.plugin.runner import run_suites
from conformance.report.model import Report


@dataclass(eq=False)
class Partner:
    plan: Plan
    report: Report | None = None
    error: str = "Its process ended without a report."
    code: int = INCOMPLETE
    scenarios: int = 0
    claims: set[object] = field(init=False)
    """What two targets cannot use at once. Those on one origin take turns, and so keep within its limits."""

    def __post_init__(self) -> None:
        target = self.plan.target_file.target
        url = urlsplit(target.url)
        origin = (url.hostname, url.port or {"http": 80, "https": 443}[url.scheme])
        self.claims = {origin, *(claim for entry in target.standards.values() for claim in entry.claims())}


def side_by_side(plans: list[Plan], jobs: int, board: Board) -> Iterator[Partner]:
    """Each as it ends. After Ctrl-C the running ones write their reports, and no other starts."""
    waiting = [Partner(plan) for plan in plans]
    running: dict[Connection, tuple[Partner, BaseProcess]] = {}

    def stop(*given: object) -> None:
        waiting.clear()
        for _, process in list(running.values()):
            process.terminate()

    handlers = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        while waiting or running:
            for partner in list(waiting):
                is_free = not any(partner.claims & other.claims for other, _ in running.values())
                if is_free and len(running) < jobs and partner in waiting:
                    waiting.remove(partner)
                    connection, process = _start(partner.plan.options)
                    running[connection] = partner, process
                    board.show(partner.plan, "started")
            ready = wait(list(running)) if running else []
            for connection in [each for each in running if each in ready]:
                partner, process = running[connection]
                if not _listen(connection, partner, board):
                    del running[connection]
                    connection.close()
                    process.join()
                    board.show(partner.plan, partner.report.verdict if partner.report else "not tested")
                    yield partner
    finally:
        stop()
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _start(options: Options) -> tuple[Connection, BaseProcess]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(options, theirs))
    process.start()
    theirs.close()
    return ours, process


def _listen(connection: Connection, partner: Partner, board: Board) -> bool:
    """Says whether more is to come."""
    try:
        kind, value = connection.recv()
    except EOFError:
        return False
    if kind == "scenario":
        partner.scenarios += 1
        board.show(partner.plan, f"{partner.scenarios} scenarios", is_news=False)
    elif kind == "waiting":
        board.show(partner.plan, value)
    elif kind == "report":
        partner.report = Report.model_validate_json(value)
        partner.code = partner.report.exit_code
    else:
        partner.error, partner.code = value
    return True


def _work(options: Options, parent: Connection) -> None:
    def tell(kind: str, value: object) -> None:
        with suppress(OSError):  # Without its parent, a run still cleans up.
            parent.send((kind, value))

    # Out of the terminal's reach, or Ctrl-C would come twice, and the second would cut the clean-up short.
    if hasattr(os, "setpgrp"):
        os.setpgrp()
    treat_sigterm_as_ctrl_c()
    collect_garbage_rarely()
    try:
        with announcing(lambda text: tell("waiting", text)):
            report = run_suites(with_discovery(make_plan(options)), lambda outcome: tell("scenario", outcome)).report
        if report:
            tell("report", report.model_dump_json(by_alias=True))
    except KeyboardInterrupt:
        tell("error", ("It was interrupted before it began.", INCOMPLETE))
    except Exception as error:
        tell("error", explain(error))

"""Testing several targets side by side. Each gets a child process, since a pytest session owns its process."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from urllib.parse import urlsplit

from conformance import signals
from conformance.cli.common import collect_garbage_rarely, treat_sigterm_as_ctrl_c
from conformance.cli.progress import Board
from conformance.clients.waiting import announcing
from conformance.mishaps import INCOMPLETE, explain
from conformance.plugin.plan import Options, Plan, make_plan, with_discovery
from conformance.plugin.runner import run_suites
from conformance.report.model import Report

_DEFAULT_PORTS = {"http": 80, "https": 443}
_NO_REPORT = "Its process ended without a report."


@dataclass(eq=False)
class Partner:
    """One target among several, and what is known so far of its run."""

    plan: Plan
    report: Report | None = None
    error: str = _NO_REPORT
    """Why there is no report, if there is none."""
    code: int = INCOMPLETE
    scenarios: int = 0
    """How many have ended."""
    claims: set[object] = field(init=False)
    """What it needs for itself: its origin, and any port that it listens on.

    Targets that share a claim run one after the other, and so keep within the origin's limits.
    """

    def __post_init__(self) -> None:
        target = self.plan.target_file.target
        url = urlsplit(target.url)
        origin = (url.hostname, url.port or _DEFAULT_PORTS[url.scheme])
        self.claims = {origin}
        for entry in target.standards.values():
            self.claims.update(entry.claims())


@dataclass(frozen=True)
class _ScenarioEnded:
    """From a child process: one more scenario has ended."""


@dataclass(frozen=True)
class _Waiting:
    """From a child process: what its run is waiting for."""

    text: str


@dataclass(frozen=True)
class _Finished:
    """From a child process: its report."""

    report_json: str


@dataclass(frozen=True)
class _Failed:
    """From a child process: why it has no report, and the exit code for that."""

    error: str
    code: int


_Message = _ScenarioEnded | _Waiting | _Finished | _Failed


@dataclass(frozen=True)
class _Child:
    """The process that tests one partner, and the pipe that its messages come through."""

    partner: Partner
    process: BaseProcess
    pipe: Connection


def side_by_side(plans: list[Plan], jobs: int, board: Board) -> Iterator[Partner]:
    """Run the plans, at most `jobs` at once, and yield each partner when its run has ended.

    After Ctrl-C the running ones write their reports, and no other starts.
    """
    queued = [Partner(plan) for plan in plans]
    children: list[_Child] = []

    def stop(*signal_arguments: object) -> None:
        queued.clear()
        for child in list(children):
            child.process.terminate()

    def hang_up(*signal_arguments: object) -> None:
        signal.signal(signal.SIGHUP, lambda number, frame: None)  # It may come twice, and a second stop skips clean-up.
        stop()

    earlier_handlers = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    if signals.hangs_up():
        earlier_handlers[signal.SIGHUP] = signal.signal(signal.SIGHUP, hang_up)
    try:
        while queued or children:
            for partner in list(queued):
                # A signal may have emptied the queue since it was copied.
                if len(children) < jobs and _is_free(partner, children) and partner in queued:
                    queued.remove(partner)
                    children.append(_start(partner))
                    board.show(partner.plan, "started")
            for child in _with_news(children):
                try:
                    message = child.pipe.recv()
                except EOFError:
                    children.remove(child)
                    _reap(child, board)
                    yield child.partner
                else:
                    _take_in(message, child.partner, board)
    finally:
        stop()
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)


def _is_free(partner: Partner, children: list[_Child]) -> bool:
    return all(partner.claims.isdisjoint(child.partner.claims) for child in children)


def _start(partner: Partner) -> _Child:
    context = multiprocessing.get_context("spawn")
    reading_end, writing_end = context.Pipe(duplex=False)
    process = context.Process(target=_run_in_child, args=(partner.plan.options, writing_end, os.getpid()))
    process.start()
    writing_end.close()
    return _Child(partner, process, reading_end)


def _with_news(children: list[_Child]) -> list[_Child]:
    """Wait until some children have sent a message or closed their pipe, and return those."""
    if not children:
        return []
    ready = wait([child.pipe for child in children])
    return [child for child in children if child.pipe in ready]


def _take_in(message: _Message, partner: Partner, board: Board) -> None:
    match message:
        case _ScenarioEnded():
            partner.scenarios += 1
            board.show(partner.plan, f"{partner.scenarios} scenarios", is_news=False)
        case _Waiting(text):
            board.show(partner.plan, text)
        case _Finished(report_json):
            partner.report = Report.model_validate_json(report_json)
            partner.code = partner.report.exit_code
        case _Failed(error, code):
            partner.error = error
            partner.code = code


def _reap(child: _Child, board: Board) -> None:
    """Wait for a child that has closed its pipe, and show how its run ended."""
    child.pipe.close()
    child.process.join()
    partner = child.partner
    if partner.error == _NO_REPORT and child.process.exitcode:
        partner.error += f" Its exit code was {child.process.exitcode}."
    board.show(partner.plan, partner.report.verdict if partner.report else "not tested")


def _run_in_child(options: Options, pipe: Connection, parent_id: int) -> None:
    def send(message: _Message) -> None:
        with suppress(OSError):  # Without its parent, a run still cleans up.
            pipe.send(message)

    # Leave the terminal's process group. Otherwise Ctrl-C would come twice, from the terminal and from the parent,
    # and the second would cut the clean-up short.
    if hasattr(os, "setpgrp"):
        os.setpgrp()
    treat_sigterm_as_ctrl_c()
    collect_garbage_rarely()
    try:
        signals.when_orphaned(parent_id, signals.interrupt_this_process)
        with announcing(lambda text: send(_Waiting(text))):
            plan = with_discovery(make_plan(options))
            collector = run_suites(plan, on_progress=lambda outcome: send(_ScenarioEnded()))
        if collector.report:
            send(_Finished(collector.report.model_dump_json(by_alias=True)))
    except KeyboardInterrupt:
        send(_Failed("It was interrupted before it began.", INCOMPLETE))
    except Exception as error:
        send(_Failed(*explain(error)))

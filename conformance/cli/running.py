"""Running targets from the command line, for `run` and `demo`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console

from conformance.cli.common import BAD_INPUT, complain, treat_sigterm_as_ctrl_c
from conformance.cli.progress import Board, Progress
from conformance.clients.waiting import announcing
from conformance.errors import InputError
from conformance.mishaps import INCOMPLETE
from conformance.plugin.collector import Collector
from conformance.plugin.plan import INTERRUPTED, Options, Plan, make_plan, with_discovery
from conformance.plugin.runner import run_suites
from conformance.report import terminal
from conformance.report.model import Report
from conformance.report.terminal import fit, say
from conformance.report.verdict import worst_exit_code
from conformance.text import clip, counted
from conformance.traffic.exchange import Intent


def options_for(targets: tuple[Path, ...], given: dict[str, Any]) -> list[Options]:
    """With several targets, each has a folder named after its file: for its reports, and in the baseline."""
    if len(targets) == 1:
        return [Options(targets[0], **given)]
    if given["url"] or (given["baseline"] and not given["baseline"].is_dir()):
        raise InputError("With several targets, --url cannot be used, and --baseline must be an earlier --out folder.")
    all_options, names = [], set()
    for target in targets:
        name = next(
            each
            for number in range(1, len(targets) + 1)
            if (each := _numbered(target.stem, number)).lower() not in names
        )
        names.add(name.lower())
        folders = {key: given[key] / name for key in ("out", "allure", "baseline") if given[key]}
        if "baseline" in folders and not folders["baseline"].exists():
            folders["baseline"] = None  # A new partner has none yet.
        all_options.append(replace(Options(target, **given), **folders))
    return all_options


def _numbered(name: str, number: int) -> str:
    return name if number == 1 else f"{name}-{number}"


def run_all(all_options: list[Options], *, verbose: bool = False, jobs: int = 1) -> int:
    # Every file is checked first, so that a slip in the last does not surface an hour in.
    plans = [make_plan(options) for options in all_options]
    treat_sigterm_as_ctrl_c()
    out = terminal.console(terminal.UNWRAPPED)
    is_parallel = jobs > 1 and len(plans) > 1 and not plans[0].settings.dry_run
    codes, reports = _together(plans, out, verbose, jobs) if is_parallel else _in_turn(plans, out, verbose)
    for report in reports if len(plans) > 1 else ():
        names = ", ".join(standard.id for standard in report.standards)
        fit(out, f"{report.target.name} ({names}): {report.verdict}", terminal.STYLES[report.verdict])
    return worst_exit_code(codes)


def _in_turn(plans: list[Plan], out: Console, verbose: bool) -> tuple[list[int], list[Report]]:
    codes: list[int] = []
    reports: list[Report] = []
    for plan in plans:
        try:
            report = _run_one(with_discovery(plan), out, verbose)
        except InputError as error:
            complain(error)
            codes.append(BAD_INPUT)
            continue
        codes.append(report.exit_code if report else 0)
        reports += [report] if report else []
        if report and report.cut_short == INTERRUPTED:
            _name_those_not_run(plans[len(codes) :], out)
            break
    return codes, reports


def _together(plans: list[Plan], out: Console, verbose: bool, jobs: int) -> tuple[list[int], list[Report]]:
    from conformance.cli.partners import side_by_side

    board, ended = Board(plans, out), {}
    with board.shown():
        for partner in side_by_side(plans, jobs, board):
            ended[partner.plan.options.out] = partner
            _introduce(partner.plan, out)
            if partner.report:
                _show(partner.report, partner.plan, out, verbose)
            else:
                complain(InputError(f"{partner.plan.options.target}: {partner.error}"))
    left = [plan for plan in plans if plan.options.out not in ended]
    _name_those_not_run(left, out)
    in_order = [ended[plan.options.out] for plan in plans if plan.options.out in ended]
    codes = [each.code for each in in_order] + [INCOMPLETE] * len(left)
    return codes, [each.report for each in in_order if each.report]


def _name_those_not_run(plans: list[Plan], out: Console) -> None:
    for plan in plans:
        fit(out, f"Not run: {plan.options.target}. Any report in {plan.options.out} is an earlier one.")


def _introduce(plan: Plan, out: Console) -> None:
    target = plan.target_file.target
    names = ", ".join(each.id for each in plan.standards) or "whatever answers"
    fit(out, f"{'Dry run for' if plan.settings.dry_run else 'Testing'} {target.name} at {target.url}: {names}")


def _show(report: Report, plan: Plan, out: Console, verbose: bool) -> None:
    terminal.show(report, out, verbose=verbose)
    say(out, f"Report: {plan.options.out / 'report.html'}")


def _run_one(plan: Plan, out: Console, verbose: bool) -> Report | None:
    _introduce(plan, out)
    is_dry, progress = plan.settings.dry_run, Progress(out.width, verbose=verbose)

    def announce(text: str) -> None:
        progress.break_line()
        fit(out, text)

    with announcing(announce):
        collector = run_suites(plan, lambda outcome: None if is_dry else progress.add(outcome))
    if is_dry:
        _list_requests(collector, out)
        return None
    if collector.report is None:
        raise KeyboardInterrupt  # pytest swallows one that comes before its session starts.
    progress.finish()
    _show(collector.report, plan, out, verbose)
    return collector.report


def _list_requests(collector: Collector, out: Console) -> None:
    exchanges = [collector.secrets.exchange(each) for each in collector.exchanges]
    for exchange in exchanges:
        request = exchange.request
        body = clip((request.body or b"").decode("utf-8", "replace"), 200)
        say(out, f"{request.method} {request.url} {body}".rstrip() + f"  [{exchange.standard}, {exchange.intent}]")
    say(out, f"{counted(len(exchanges), 'request')} would be sent; none was.")
    limit = collector.plan.target_file.target.limits.creates
    for standard in (each for each in collector.plan.standards if each.case_creates):
        method, path = standard.case_operation.split()
        intents = [
            each.intent
            for each in exchanges
            if (each.standard, each.request.method) == (standard.id, method) and each.request.parts.path.endswith(path)
        ]
        valid = sum(each in (Intent.SCRIPTED, Intent.GENERATED) for each in intents)
        refusable = f" and {len(intents) - valid} that a Seller should refuse" * (valid < len(intents))
        fit(out, f"{standard.id}: {counted(valid, 'create')}{refusable}. At most {limit} stay (`limits.creates`).")
    fit(out, "More follow from the answers: retrievals, filters, pages, polls, shrinking, further creates, clean-up.")

"""Running targets from the command line, for `run` and `demo`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rich.console import Console

from conformance.aliases import keep
from conformance.cli.common import BAD_INPUT, complain, treat_sigterm_as_ctrl_c
from conformance.cli.dry_run import list_requests
from conformance.cli.progress import Board, Progress
from conformance.clients.waiting import announcing
from conformance.errors import InputError
from conformance.mishaps import INCOMPLETE
from conformance.plugin.plan import INTERRUPTED, Options, Plan, make_plan, with_discovery
from conformance.plugin.runner import run_suites
from conformance.report import terminal
from conformance.report.model import Report
from conformance.report.terminal import fit, say
from conformance.report.verdict import worst_exit_code


@dataclass(frozen=True)
class _Result:
    """How one target's run ended. A dry run has no report, and nor has one that could not be made."""

    code: int
    report: Report | None = None


def options_for(targets: tuple[Path, ...], arguments: dict[str, Any]) -> list[Options]:
    """The options of each target's run, from the other `arguments` of the `run` command.

    With several targets, each has a subfolder named after its file: for its reports, and in the baseline.
    """
    if len(targets) == 1:
        return [Options(targets[0], **arguments)]
    baseline = arguments["baseline"]
    if arguments["url"] or (baseline and not baseline.is_dir()):
        raise InputError("With several targets, --url cannot be used, and --baseline must be an earlier --out folder.")
    return [
        _in_subfolder(Options(target, **arguments), name)
        for target, name in zip(targets, _folder_names(targets), strict=True)
    ]


def _folder_names(targets: tuple[Path, ...]) -> list[str]:
    """The stem of each file, numbered where it would clash on a file system that ignores case."""
    names = []
    taken = set()
    for target in targets:
        name = target.stem
        number = 1
        while name.lower() in taken:
            number += 1
            name = f"{target.stem}-{number}"
        names.append(name)
        taken.add(name.lower())
    return names


def _in_subfolder(options: Options, name: str) -> Options:
    allure = options.allure / name if options.allure else None
    baseline = options.baseline / name if options.baseline else None
    if baseline and not (baseline / "report.json").exists():
        baseline = None  # A new partner has none yet, nor has one that could not be run.
    return replace(options, out=options.out / name, allure=allure, baseline=baseline)


def run_all(
    all_options: list[Options], *, verbose: bool = False, jobs: int = 1, other_codes: Sequence[int] = ()
) -> int:
    """Test every target, at most `jobs` at once, print the reports, and return the worst exit code.

    `other_codes` are those of targets that had nothing to run. While a run is suspended, that outweighs any verdict.
    """
    # Every file is checked first, so that a slip in the last does not surface an hour in.
    plans = [make_plan(options) for options in all_options]
    treat_sigterm_as_ctrl_c()
    out = terminal.console(terminal.UNWRAPPED)
    for plan in plans:
        _print_run_id(plan, out, names_target=len(plans) > 1)
    if jobs > 1 and len(plans) > 1 and not plans[0].settings.dry_run:
        results = _run_side_by_side(plans, out, verbose, jobs)
    else:
        results = _run_one_by_one(plans, out, verbose)
    if len(plans) > 1:
        _list_verdicts([result.report for result in results if result.report], out)
    codes = [*other_codes, *(result.code for result in results)]
    if BAD_INPUT not in codes and any(result.report and result.report.suspended for result in results):
        return INCOMPLETE
    return worst_exit_code(codes)


def _print_run_id(plan: Plan, out: Console, *, names_target: bool) -> None:
    """First of all, since it is what the Seller can find the run's work by, should the process die."""
    options = plan.options
    if options.dry_run:
        return
    line = f"{'Resuming the run' if options.resumes else 'Run'} {options.run_id}"
    fit(out, f"{line} for {options.target}" if names_target else line)
    if options.resumes:
        for folder in options.extensions:
            fit(out, f"It runs the code of its extension {folder}.")


def _run_one_by_one(plans: list[Plan], out: Console, verbose: bool) -> list[_Result]:
    results = []
    for position, plan in enumerate(plans):
        try:
            result = _run_one(with_discovery(plan), out, verbose)
        except InputError as error:
            complain(error)
            result = _Result(BAD_INPUT)
        results.append(result)
        if result.report and result.report.cut_short == INTERRUPTED:
            for later_plan in plans[position + 1 :]:
                _say_not_run(later_plan, out)
            break
    return results


def _run_side_by_side(plans: list[Plan], out: Console, verbose: bool, jobs: int) -> list[_Result]:
    """Print each report when its run ends, and return the results in the order of `plans`."""
    from conformance.cli.partners import side_by_side

    board = Board(plans, out)
    results_by_folder: dict[Path, _Result] = {}
    with board.shown():
        for partner in side_by_side(plans, jobs, board):
            plan = partner.plan
            results_by_folder[plan.options.out] = _Result(partner.code, partner.report)
            _introduce(plan, out)
            if partner.report:
                _show_report(partner.report, plan, out, verbose)
            else:
                complain(InputError(f"{plan.options.target}: {partner.error}"))
    for plan in plans:
        if plan.options.out not in results_by_folder:
            _say_not_run(plan, out)
            results_by_folder[plan.options.out] = _Result(INCOMPLETE)
    return [results_by_folder[plan.options.out] for plan in plans]


def _run_one(plan: Plan, out: Console, verbose: bool) -> _Result:
    _introduce(plan, out)
    progress = Progress(out.width, verbose=verbose)

    def announce(text: str) -> None:
        progress.break_line()
        fit(out, text)

    def on_progress(outcome: str) -> None:
        if not plan.settings.dry_run:
            progress.add(outcome)

    with announcing(announce):
        collector = run_suites(plan, on_progress)
    if plan.settings.dry_run:
        list_requests(collector, out)
        return _Result(code=0)
    if collector.report is None:
        raise KeyboardInterrupt  # pytest swallows an interrupt that comes before its session starts.
    progress.finish()
    _show_report(collector.report, plan, out, verbose)
    return _Result(collector.report.exit_code, collector.report)


def _introduce(plan: Plan, out: Console) -> None:
    target = plan.target_file.target
    action = "Dry run for" if plan.settings.dry_run else "Testing"
    standard_ids = ", ".join(standard.id for standard in plan.standards) or "whatever answers"
    fit(out, f"{action} {target.name} at {target.url}: {standard_ids}")


def _show_report(report: Report, plan: Plan, out: Console, verbose: bool) -> None:
    terminal.show(report, out, verbose=verbose)
    say(out, f"Report: {plan.options.out / 'report.html'}")


def _say_not_run(plan: Plan, out: Console) -> None:
    fit(out, f"Not run: {plan.options.target}. Any report in {plan.options.out} is an earlier one.")


def _list_verdicts(reports: list[Report], out: Console) -> None:
    for report in reports:
        standard_ids = ", ".join(standard.id for standard in report.standards)
        fit(out, f"{report.target.name} ({standard_ids}): {report.verdict}", terminal.STYLES[report.verdict])


keep(__name__)

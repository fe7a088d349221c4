"""Running targets from the command line, for `run` and `demo`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console

from conformance.cli.common import BAD_INPUT, complain, treat_sigterm_as_ctrl_c
from conformance.cli.progress import Progress
from conformance.errors import InputError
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


def run_all(all_options: list[Options], *, verbose: bool = False) -> int:
    # Every file is checked first, so that a slip in the last does not surface an hour in.
    plans = [make_plan(options) for options in all_options]
    treat_sigterm_as_ctrl_c()
    out = terminal.console(terminal.UNWRAPPED)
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
            for skipped in plans[len(codes) :]:
                fit(out, f"Not run: {skipped.options.target}. Any report in {skipped.options.out} is an earlier one.")
            break
    for report in reports if len(plans) > 1 else ():
        names = ", ".join(standard.id for standard in report.standards)
        fit(out, f"{report.target.name} ({names}): {report.verdict}", terminal.STYLES[report.verdict])
    return worst_exit_code(codes)


def _run_one(plan: Plan, out: Console, verbose: bool) -> Report | None:
    target, is_dry = plan.target_file.target, plan.settings.dry_run
    names = ", ".join(each.id for each in plan.standards)
    fit(out, f"{'Dry run for' if is_dry else 'Testing'} {target.name} at {target.url}: {names}")
    progress = Progress(out.width, verbose=verbose)
    collector = run_suites(plan, lambda outcome: None if is_dry else progress.add(outcome))
    if is_dry:
        _list_requests(collector, out)
        return None
    if collector.report is None:
        raise KeyboardInterrupt  # pytest swallows one that comes before its session starts.
    progress.finish()
    terminal.show(collector.report, out, verbose=verbose)
    say(out, f"Report: {plan.options.out / 'report.html'}")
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

"""Finding a folder's unfinished runs, and resuming them or cleaning up after them."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from conformance.cli.common import BAD_INPUT, complain, treat_sigterm_as_ctrl_c
from conformance.cli.running import run_all
from conformance.clients.clean_up import clean_up, left_behind
from conformance.clients.session import Session
from conformance.errors import InputError
from conformance.journal.folder import StoredRun, journal_paths, read_run, stored_runs, taking_up
from conformance.mishaps import INCOMPLETE
from conformance.plugin.journalling import options_of, require_the_same_seller
from conformance.plugin.plan import Options, make_plan
from conformance.report import left_over, terminal
from conformance.report.terminal import fit
from conformance.report.verdict import worst_exit_code


def resume_all(all_options: list[Options], *, verbose: bool, jobs: int) -> int:
    """Resume each target's latest unfinished run, and return the exit code for them all."""
    out = terminal.console(terminal.UNWRAPPED)
    codes = []
    to_resume = []
    for given in map(_in_its_own_folder, all_options):
        try:
            runs = stored_runs(given.out)
            if unfinished := [stored for stored in runs if stored.can_be_resumed]:
                options = options_of(unfinished[-1], given)
                require_the_same_seller(unfinished[-1], make_plan(options))
                to_resume.append(options)
            else:
                codes.append(_say_how_it_ended(runs, given, out))
        except InputError as error:
            complain(error)
            codes.append(BAD_INPUT)
    if not to_resume:
        return worst_exit_code(codes)
    return run_all(to_resume, verbose=verbose, jobs=jobs, other_codes=codes)


def _in_its_own_folder(options: Options) -> Options:
    """A target that was run beside others has a subfolder, also when it is named alone now."""
    subfolder = options.out / options.target.stem
    if not journal_paths(options.out) and journal_paths(subfolder):
        return replace(options, out=subfolder)
    return options


def _say_how_it_ended(runs: list[StoredRun], options: Options, out: Console) -> int:
    """With nothing to resume, the latest run's exit code stands. So a scheduled `resume` keeps telling the verdict."""
    if not runs:
        raise InputError(f"{options.out} has no journal, so there is nothing to resume. Is it the run's --out folder?")
    latest = runs[-1]
    require_the_same_seller(latest, make_plan(replace(options_of(latest, options), spec=None, baseline=None)))
    exit_code = latest.ended.exit_code if latest.ended else None
    if exit_code is None:
        fit(out, f"Nothing to resume: the run {latest.title} was given up before it had a verdict. Start a new one.")
        return INCOMPLETE
    fit(out, f"Nothing to resume: the run {latest.title} has finished, with exit code {exit_code}.")
    fit(out, f"Report: {options.out / 'report.html'}")
    return exit_code


def clean_up_all(all_options: list[Options]) -> int:
    """Close what each target's unfinished runs have left, and return the worst exit code."""
    treat_sigterm_as_ctrl_c()
    out = terminal.console(terminal.UNWRAPPED)
    codes = [0]
    for options in map(_in_its_own_folder, all_options):
        target_codes = []
        for path in journal_paths(options.out):
            try:
                code = _clean_up_run(path, options, out)
            except InputError as error:
                complain(error)
                code = BAD_INPUT
            if code is not None:
                target_codes.append(code)
        if not target_codes:
            fit(out, f"Nothing to clean up: {options.out} has no unfinished run.")
        codes += target_codes
    return worst_exit_code(codes)


def _clean_up_run(path: Path, given: Options, out: Console) -> int | None:
    """The exit code, or None if the journal's run needs no clean-up."""
    stored = read_run(path)
    if stored is None or not stored.needs_clean_up:
        return None
    # Nothing is judged, so the contracts that we ship will do.
    plan = make_plan(replace(options_of(stored, given), spec=None, baseline=None))
    require_the_same_seller(stored, plan)
    with taking_up(path) as stored:
        if not stored.needs_clean_up:
            return None
        with closing(Session(plan.target_file, plan.settings, journal=path)) as session:
            fit(out, session.secrets.text(f"Cleaning up after the run {stored.title}, at {session.target.url}"))
            exit_code = stored.ended.exit_code if stored.ended else None
            session.journal.end(is_clean=False, exit_code=exit_code)
            records = clean_up(session, plan.standards)
            things = left_behind(session, plan.standards)
            session.journal.end(is_clean=not any(thing.can_be_retried for thing in things), exit_code=exit_code)
            notes = [note for record in records for note in record.notes]
            notes += left_over.folded([thing.note for thing in things if not thing.is_open], str(path))
            notes += [thing.note for thing in things if thing.is_open]
            for note in dict.fromkeys(notes):
                fit(out, session.secrets.text(note))
    if any(thing.is_open for thing in things):
        is_worth_retrying = any(thing.can_be_retried for thing in things)
        fit(out, "Some of its work is open, or may be." + (" Try `cleanup` again later." if is_worth_retrying else ""))
        return INCOMPLETE
    fit(out, "Nothing of it stays open.")
    return 0

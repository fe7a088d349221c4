"""What one run is to do, settled and checked before anything is sent."""

import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path

from conformance.aliases import keep
from conformance.catalogue import Standard, distinct_apis, standard
from conformance.clients.reach import discover
from conformance.clients.session import DEFAULT_FUZZ, Session, Settings
from conformance.contract.sources import check_fits
from conformance.errors import InputError
from conformance.files import make_folder
from conformance.report.model import Report, load_report
from conformance.rules.extensions import load_extension
from conformance.target.cases import case_shape
from conformance.target.load import TargetFile, load_target
from conformance.text import suggest
from conformance.traffic.transport import check_connectable

INTERRUPTED = "it was interrupted"


@dataclass(frozen=True)
class Options:
    """As given on either command line."""

    target: Path
    out: Path
    standards: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    url: str | None = None
    fuzz: int | None = None
    seed: int | None = None
    spec: Path | None = None
    strict: bool = False
    baseline: Path | None = None
    extensions: tuple[Path, ...] = ()
    allure: Path | None = None
    dry_run: bool = False
    use_proxies: bool = True


@dataclass(frozen=True)
class Plan:
    options: Options
    target_file: TargetFile
    settings: Settings
    standards: list[Standard]
    """Empty until `with_discovery`, when neither the target nor the options name any."""
    baseline: Report | None
    notes: list[str] = field(default_factory=list)
    stopped: str = ""
    """Why the run was over before its first scenario."""


def make_plan(options: Options) -> Plan:
    for folder in options.extensions:
        load_extension(folder.resolve())
    target_file = load_target(options.target, options.url)
    chosen = [standard(name) for name in dict.fromkeys(options.standards or target_file.target.standards)]
    _check_rows(options.only, chosen or distinct_apis())
    if options.spec:
        _check_spec(options.spec, target_file, chosen or distinct_apis())
    check_connectable(target_file.target, use_proxies=options.use_proxies)
    if not options.dry_run:
        make_folder(options.out)
    seed = secrets.randbelow(10**9) if options.seed is None else options.seed
    fuzz = DEFAULT_FUZZ if options.fuzz is None else options.fuzz
    settings = Settings(seed, fuzz, options.spec, options.dry_run, options.use_proxies)
    baseline = load_report(options.baseline) if options.baseline else None
    overwrites = options.baseline and options.out.resolve() in (
        options.baseline.resolve(),
        options.baseline.resolve().parent,
    )
    note = "This report has replaced its own baseline, so a second run would accept its failures. Keep one elsewhere."
    return Plan(options, target_file, settings, chosen, baseline, [note] if overwrites else [])


def with_discovery(plan: Plan) -> Plan:
    """With only a URL to go on, test every API that answers there. If none does, each says why not."""
    if plan.standards or plan.settings.dry_run:
        return replace(plan, standards=plan.standards or distinct_apis())
    session = Session(plan.target_file, plan.settings)
    try:
        reached = discover(session)
    except KeyboardInterrupt:
        return replace(plan, standards=distinct_apis(), stopped=INTERRUPTED)
    finally:
        session.close()
    stopped = session.secrets.text(session.wire.stopped)
    # An API that hung or wanted credentials may well be there, and leaving it out could make the rest conformant.
    present = [name for name, result in reached.items() if not result.is_absent]
    note = f"The target names no standards. Of those probed, these may be there: {', '.join(present) or 'none'}."
    return replace(
        plan, standards=[standard(name) for name in present or reached], notes=[*plan.notes, note], stopped=stopped
    )


def _check_rows(only: tuple[str, ...], standards: list[Standard]) -> None:
    known = dict.fromkeys(row for each in standards for row in each.rows)
    for row in only:
        if row not in known:
            raise InputError(
                f"--only: there is no row '{row}' in {', '.join(each.id for each in standards)}. {suggest(row, known)}"
            )


def _check_spec(spec: Path, target_file: TargetFile, standards: list[Standard]) -> None:
    contracts = {each: target_file.contract(each, spec) for each in standards}
    check_fits(spec, list(contracts.values()), " or ".join(each.id for each in standards))
    for each, contract in contracts.items():
        case_shape(each, contract)
        if lacking := target_file.contract(each).operations.keys() - contract.operations.keys():
            raise InputError(f"--spec: {spec} lacks {', '.join(sorted(lacking))}, which the suites for {each.id} call.")


keep(__name__)

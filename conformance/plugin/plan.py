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
from conformance.journal.folder import journal_path
from conformance.journal.journal import new_run_id
from conformance.report.model import Report, load_report
from conformance.rules.extensions import load_extension
from conformance.target.cases import case_shape
from conformance.target.load import TargetFile, load_target
from conformance.text import suggest
from conformance.traffic.transport import check_connectable

INTERRUPTED = "it was interrupted"
_SEED_LIMIT = 10**9
_BASELINE_REPLACED = (
    "This report has replaced its own baseline, so a second run would accept its failures. Keep one elsewhere."
)


@dataclass(frozen=True)
class Options:
    """The options of one run, as given to `lso-conformance run` or, with `--lso-` before them, to pytest."""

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
    resumable: bool = False
    run_id: str = ""
    """Empty until `make_plan` chooses one."""
    resumes: bool = False
    """Whether the run with this id is there already, in a journal under `out`."""


@dataclass(frozen=True)
class Plan:
    """One run, ready to start: its options, with the files loaded and the defaults filled in."""

    options: Options
    target_file: TargetFile
    settings: Settings
    standards: list[Standard]
    """Empty until `with_discovery`, when neither the target nor the options name any."""
    baseline: Report | None
    notes: list[str] = field(default_factory=list)
    stopped: str = ""
    """Why the run was over before its first scenario."""

    @property
    def journal(self) -> Path:
        return journal_path(self.options.out, self.options.run_id)


def make_plan(options: Options) -> Plan:
    """Load and check all that the options name. Sends nothing, and raises `InputError` for a mistake."""
    for folder in options.extensions:
        load_extension(folder.resolve())
    target_file = load_target(options.target, options.url)
    standard_ids = dict.fromkeys(options.standards or target_file.target.standards)
    chosen = [standard(standard_id) for standard_id in standard_ids]
    candidates = chosen or distinct_apis()
    _check_rows(options.only, candidates)
    if options.spec:
        _check_spec(options.spec, target_file, candidates)
    check_connectable(target_file.target, use_proxies=options.use_proxies)
    if not options.dry_run:
        make_folder(options.out)
    seed = secrets.randbelow(_SEED_LIMIT) if options.seed is None else options.seed
    fuzz = DEFAULT_FUZZ if options.fuzz is None else options.fuzz
    settings = Settings(seed, fuzz, options.spec, options.dry_run, options.use_proxies, options.resumable)
    baseline = load_report(options.baseline) if options.baseline else None
    notes = [_BASELINE_REPLACED] if _replaces_its_baseline(options) else []
    options = replace(options, run_id=options.run_id or new_run_id())
    return Plan(options, target_file, settings, chosen, baseline, notes)


def with_discovery(plan: Plan) -> Plan:
    """The plan with its standards filled in, if it names none: every API that answers at the target's URL.

    If none answers, it gets them all, so that the report says of each why not.
    """
    if plan.standards:
        return plan
    if plan.settings.dry_run:
        return replace(plan, standards=distinct_apis())
    session = Session(plan.target_file, plan.settings)
    try:
        probes = discover(session)
    except KeyboardInterrupt:
        return replace(plan, standards=distinct_apis(), stopped=INTERRUPTED)
    finally:
        session.close()
    # An API that hung or wanted credentials may well be there, and leaving it out could make the rest conformant.
    present_ids = [standard_id for standard_id, probe in probes.items() if not probe.is_absent]
    chosen = [standard(standard_id) for standard_id in present_ids or probes]
    note = f"The target names no standards. Of those probed, these may be there: {', '.join(present_ids) or 'none'}."
    stopped = session.secrets.text(session.wire.stopped)
    return replace(plan, standards=chosen, notes=[*plan.notes, note], stopped=stopped)


def _replaces_its_baseline(options: Options) -> bool:
    if not options.baseline:
        return False
    baseline = options.baseline.resolve()  # A report.json, or its folder.
    return options.out.resolve() in (baseline, baseline.parent)


def _check_rows(only: tuple[str, ...], candidates: list[Standard]) -> None:
    known_rows = dict.fromkeys(row for candidate in candidates for row in candidate.rows)
    for row in only:
        if row not in known_rows:
            standard_ids = ", ".join(candidate.id for candidate in candidates)
            raise InputError(f"--only: there is no row '{row}' in {standard_ids}. {suggest(row, known_rows)}")


def _check_spec(spec: Path, target_file: TargetFile, candidates: list[Standard]) -> None:
    """Raise `InputError` unless `--spec` fits one of the standards, and has all that their scenarios need."""
    contracts = {candidate: target_file.contract(candidate, spec) for candidate in candidates}
    check_fits(spec, list(contracts.values()), " or ".join(candidate.id for candidate in candidates))
    for candidate, contract in contracts.items():
        case_shape(candidate, contract)  # It raises if the contract has no place for a case.
        our_contract = target_file.contract(candidate)
        if missing := sorted(our_contract.operations.keys() - contract.operations.keys()):
            raise InputError(f"--spec: {spec} lacks {', '.join(missing)}, which the suites for {candidate.id} call.")


keep(__name__)

"""Tying a run's plan to its journal: what a new run enters there, and the options that an earlier one gives back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from conformance.errors import InputError
from conformance.journal.entries import RunOptions
from conformance.journal.folder import StoredRun, review_older_runs, starting, taking_up
from conformance.plugin.plan import Options, Plan
from conformance.target.load import load_target
from conformance.traffic.auth import secrets_of


@contextmanager
def holding_journal(plan: Plan) -> Iterator[list[str]]:
    """Start the run's journal, or take up the one that it resumes, for the block. Yields notes on older runs."""
    if plan.options.resumes:
        with taking_up(plan.journal) as stored:
            if not stored.can_be_resumed:
                raise InputError(f"{stored.path}: another process has just ended this run.")
            yield []
    else:
        notes = review_older_runs(plan.options.out)
        with starting(plan.journal, _seller_of(plan), _stored_options(plan)):
            yield notes


def options_of(stored: StoredRun, given: Options) -> Options:
    """The options of an earlier run. Those `given` now are its target and folder, and any files that have moved."""
    earlier = stored.run.options

    def located(path: str | None) -> Path | None:
        """Where it was, or else under the same name from here: the run may go on in another checkout."""
        if path is None:
            return None
        where_it_was = Path(earlier.folder, path)
        return where_it_was if where_it_was.exists() else Path(path)

    return replace(
        given,
        standards=tuple(earlier.standards),
        only=tuple(earlier.only),
        url=earlier.url,
        fuzz=earlier.fuzz,
        seed=earlier.seed,
        strict=earlier.strict,
        resumable=earlier.resumable,
        use_proxies=earlier.use_proxies,
        spec=given.spec or located(earlier.spec),
        baseline=given.baseline or located(earlier.baseline),
        extensions=given.extensions or tuple(filter(None, map(located, earlier.extensions))),
        run_id=stored.path.stem,
        resumes=True,
    )


def require_the_same_seller(stored: StoredRun, plan: Plan) -> None:
    """Raise `InputError` if the target now names another Seller. Its ids would mean other things there."""
    now = _seller_of(plan)
    for key, earlier in stored.run.seller.items():
        if now.get(key, "") != earlier:
            raise InputError(
                f"{plan.options.target} does not name the Seller of the run {stored.title}: "
                f"its {key} was '{earlier}', and is now '{now.get(key, '')}'. Give that run's own target."
            )


def _seller_of(plan: Plan) -> dict[str, str]:
    target = plan.target_file.target
    # With `--url`, the file's own is what tells whose credentials these are.
    own_url = load_target(plan.options.target).target.url if plan.options.url else target.url
    seller = {"url": own_url, "interface": target.interface}
    seller |= {name: party or "" for name, party in target.parties.items()}
    for standard in plan.standards:
        seller[f"base URL for {standard.id}"] = target.base_urls(standard)[0]
    secrets = secrets_of(target)
    return {key: secrets.text(value) for key, value in seller.items()}


def _stored_options(plan: Plan) -> RunOptions:
    options = plan.options
    return RunOptions(
        seed=plan.settings.seed,
        fuzz=plan.settings.fuzz,
        standards=[standard.id for standard in plan.standards],
        only=list(options.only),
        url=options.url,
        strict=options.strict,
        resumable=options.resumable,
        use_proxies=options.use_proxies,
        folder=str(Path.cwd()),
        spec=str(options.spec) if options.spec else None,
        baseline=str(options.baseline) if options.baseline else None,
        extensions=[str(folder) for folder in options.extensions],
    )

"""Which scenarios run, for which standard and case, and under which markers."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pytest

from conformance.aliases import keep
from conformance.catalogue import Row, Standard, standards
from conformance.catalogue import standard as standard_named
from conformance.errors import InputError
from conformance.files import shipped
from conformance.journal.journal import Journal
from conformance.jsondata import ABSENT
from conformance.plugin import TAG
from conformance.plugin.plan import Plan
from conformance.rules.registry import rules_for
from conformance.target.sections import case_fields

_MANY_REQUESTS = ("many_requests", "lavish")
"""The marker, and its name in an earlier release. Either one tags a scenario, and either selects it."""
_SELECTED = "selected scenarios"
_FIXTURES_IN_A_LANE = ("seller", "contract_cases", "subject")


@dataclass(frozen=True)
class Subject:
    """What one run of a scenario is about: a standard, and the rows of it that the scenario examines."""

    standard: Standard
    rows: list[str]
    onward: Standard | None = None
    """On a Buyer's path, the API that `standard` leads to."""
    beside: tuple[Standard, ...] = ()
    """Every standard of the run."""

    # Hidden from mypy, which would otherwise accept any attribute.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """`onward` also goes by its subject's name, as in SUBJECT_standard."""
            if any(name == f"{standard.subject}_standard" for standard in standards() if standard.after):
                return self.onward
            raise AttributeError(name)

    def __repr__(self) -> str:
        return _test_id(self)


def _test_id(subject: Subject) -> str:
    return f"{subject.standard.id}+{subject.onward.id}" if subject.onward else subject.standard.id


def subject_of(item: pytest.Item) -> Subject | None:
    """None for a test that is not a scenario of this run."""
    callspec = getattr(item, "callspec", None)
    subject = callspec.params.get("subject") if callspec else None
    return subject if isinstance(subject, Subject) else None


def fits_a_lane(item: pytest.Item) -> bool:
    """Whether it is a scenario of ours, about one API, that needs nothing from pytest."""
    if not item.path.is_relative_to(shipped("scenarios")):
        return False
    if any(mark.name in ("skip", "skipif", "xfail") for mark in item.iter_markers()):
        return False
    fixtures = set(getattr(item, "fixturenames", ()))
    return fixtures <= {*_FIXTURES_IN_A_LANE, *case_fields().values()}


def comes_last(item: pytest.Item) -> bool:
    """Whether it waits for the scripted scenarios. If generated requests bring a Seller down, those have been seen."""
    return bool(item.get_closest_marker("generated")) and not item.get_closest_marker("early")


def tagged_rows(marks: list[pytest.Mark], standard: Standard) -> list[str] | None:
    """The ids of the standard's rows that a scenario is tagged with. None when all its tags are for other standards."""
    tags = [mark.args for mark in marks if mark.name == TAG]
    is_for_standard = False
    rows: list[Row] = []
    for tagged_id, *names in tags:
        if tagged_id:
            standard_named(tagged_id)  # It raises for a misspelt id, which would otherwise just never be selected.
        if tagged_id not in ("", standard.id, standard.follows):
            continue
        is_for_standard = True
        for name in names:
            # Without an id the tag is `every_standard`, and its names are those of shared rules.
            rows += standard.rows_for(tagged_id, name) if tagged_id else standard.sharing(name)
    if not is_for_standard:
        return None
    return list(dict.fromkeys(row.id for row in rows))


class Selection:
    """The pytest plugin that makes a test of each scenario for every standard and case, and puts the tests in order."""

    def __init__(self, plan: Plan, journal: Journal | None = None) -> None:
        self._plan = plan
        self._journal = journal or Journal()

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        marks = list(metafunc.definition.iter_markers())
        if not _has_mark(marks, TAG):
            return
        try:
            subjects = self._subjects(marks)
        except InputError as error:
            raise pytest.Collector.CollectError(f"{metafunc.definition.name}: {error}") from None
        kind = _kind_of_case_taken(metafunc)
        if kind is None:
            tests = [
                pytest.param(subject, marks=_markers(subject, marks), id=_test_id(subject)) for subject in subjects
            ]
            metafunc.parametrize(["subject"], tests)
        else:
            tests = [test for subject in subjects for test in self._test_for_each_case(subject, kind, marks)]
            metafunc.parametrize(["subject", case_fields()[kind]], tests)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = sorted(filter(self._is_wanted, items), key=self._position)

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Under plain pytest, enter what `-m`, `-k` and the paths have selected, so that `resume` runs no more."""
        if session.config.option.lso_target:
            self._journal.once(_SELECTED, lambda: [item.name for item in session.items if subject_of(item)])

    def _subjects(self, marks: list[pytest.Mark]) -> list[Subject]:
        """What a scenario with these marks is run for."""
        if _has_mark(marks, "journey"):
            return self._journeys()
        subjects = []
        for standard in self._plan.standards:
            if standard.case_creates and _has_mark(marks, *_MANY_REQUESTS):
                continue  # Every request would leave something at the Seller.
            rows = tagged_rows(marks, standard)
            if rows is not None:
                subjects.append(Subject(standard, rows, beside=tuple(self._plan.standards)))
        return subjects

    def _journeys(self) -> list[Subject]:
        """A subject for each of the run's standards that comes after another of them on a Buyer's path."""
        chosen = self._plan.standards
        subjects = []
        for onward in chosen:
            starts = [standard for api in onward.after for standard in chosen if standard.api == api]
            if starts:
                subjects.append(Subject(starts[0], [], onward))
        return subjects

    def _test_for_each_case(self, subject: Subject, kind: str, marks: list[pytest.Mark]) -> list[Any]:
        """pytest's parameters for the target's cases of one kind."""
        markers = _markers(subject, marks)
        test_id = f"{_test_id(subject)}-{kind}"
        cases = self._plan.target_file.target.data_for(subject.standard).cases(kind)
        if not cases:
            # One test all the same, which is skipped and tells the report what its rows lack.
            return [pytest.param(subject, None, marks=markers, id=test_id)]
        return [
            pytest.param(subject, case, marks=markers, id=f"{test_id}{number}") for number, case in enumerate(cases, 1)
        ]

    def _is_wanted(self, item: pytest.Item) -> bool:
        marker_names = {mark.name for mark in item.iter_markers()}
        if TAG not in marker_names:
            return True  # One of the project's own tests.
        if not subject_of(item):
            return False  # pytest's placeholder for a scenario that is for none of the run's standards.
        if "fuzz" in marker_names and self._plan.settings.fuzz <= 0:
            return False
        selected = self._journal.value(_SELECTED)
        if selected is not ABSENT and self._journal.is_resumed and item.name not in selected:
            return False
        only = self._plan.options.only
        return not only or not marker_names.isdisjoint(only)

    def _position(self, item: pytest.Item) -> tuple[object, ...]:
        """A sort key, in which False comes first."""
        subject = subject_of(item)
        return (
            comes_last(item),
            not fits_a_lane(item),
            self._plan.standards.index(subject.standard) if subject else 0,
            not item.get_closest_marker("early"),
            bool(item.get_closest_marker("generated")),
        )


def _has_mark(marks: list[pytest.Mark], *names: str) -> bool:
    return any(mark.name in names for mark in marks)


def _kind_of_case_taken(metafunc: pytest.Metafunc) -> str | None:
    """The kind of case that one of the scenario's parameters is named after, if any is."""
    for kind, parameter in case_fields().items():
        if parameter in metafunc.fixturenames:
            return kind
    return None


def _markers(subject: Subject, marks: list[pytest.Mark]) -> list[pytest.MarkDecorator]:
    """The markers by which `-m` and `--only` select a test: its standard, and the rows that it can show."""
    names = [subject.standard.id, *subject.rows]
    if _has_mark(marks, "generated"):
        names += _rows_that_rules_can_pass(subject.standard)
    if _has_mark(marks, *_MANY_REQUESTS):
        names += _MANY_REQUESTS
    return [getattr(pytest.mark, name) for name in dict.fromkeys(names)]


def _rows_that_rules_can_pass(standard: Standard) -> list[str]:
    rules = [rule for rule in rules_for(standard) if rule.proves and rule.view.role != "buyer"]
    return [row.id for rule in rules for row in rule.rows_in(standard) if row.binds("seller")]


keep(__name__)

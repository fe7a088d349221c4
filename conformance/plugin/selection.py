"""Which scenarios run, for which standard and case, and under which markers."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pytest

from conformance.aliases import keep
from conformance.catalogue import Standard, standards
from conformance.catalogue import standard as standard_named
from conformance.errors import InputError
from conformance.files import shipped
from conformance.plugin import TAG
from conformance.plugin.plan import Plan
from conformance.rules.registry import rules_for
from conformance.target.sections import case_fields

_MANY_REQUESTS = ("many_requests", "lavish")
"""The marker, and its name in an earlier release. Either one tags a scenario, and either selects it."""


@dataclass(frozen=True)
class Subject:
    """What one run of a scenario is about."""

    standard: Standard
    rows: list[str]
    onward: Standard | None = None
    """On a Buyer's path, the API that `standard` leads to."""
    beside: tuple[Standard, ...] = ()
    """Every standard of the run."""

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """`onward` also goes by its subject's name, as in SUBJECT_standard."""
            if name in (f"{each.subject}_standard" for each in standards() if each.after):
                return self.onward
            raise AttributeError(name)

    def __repr__(self) -> str:
        return "+".join(each.id for each in (self.standard, self.onward) if each)


def subject_of(item: pytest.Item) -> Subject | None:
    subject = getattr(item, "callspec", None) and item.callspec.params.get("subject")  # type: ignore[attr-defined]
    return subject if isinstance(subject, Subject) else None


def fits_a_lane(item: pytest.Item) -> bool:
    """Whether it is a scenario of ours, about one API, that needs nothing from pytest."""
    needs = set(getattr(item, "fixturenames", ())) - {"seller", "contract_cases", "subject", *case_fields().values()}
    is_set_aside = any(mark.name in ("skip", "skipif", "xfail") for mark in item.iter_markers())
    return item.path.is_relative_to(shipped("scenarios")) and not needs and not is_set_aside


def comes_last(item: pytest.Item) -> bool:
    """Scripted first: if generated requests bring a Seller down, the rest has been seen."""
    return bool(item.get_closest_marker("generated")) and not item.get_closest_marker("early")


def tagged_rows(marks: list[pytest.Mark], standard: Standard) -> list[str] | None:
    """None when the tags are for other standards."""
    for mark in marks:
        if mark.name == TAG and mark.args[0]:
            standard_named(mark.args[0])  # A misspelt id would otherwise just never be selected.
    tags = [mark.args for mark in marks if mark.name == TAG and mark.args[0] in ("", standard.id, standard.follows)]
    rows = [
        row
        for tagged, *names in tags
        for name in names
        for row in (standard.rows_for(tagged, name) if tagged else standard.sharing(name))
    ]
    return list(dict.fromkeys(row.id for row in rows)) if tags else None


def _sends_many_requests(marks: list[pytest.Mark]) -> bool:
    return any(mark.name in _MANY_REQUESTS for mark in marks)


def _judged_by_rules(standard: Standard) -> list[str]:
    rules = [rule for rule in rules_for(standard) if rule.proves and rule.view.role != "buyer"]
    return [row.id for rule in rules for row in rule.rows_in(standard) if row.binds("seller")]


class Selection:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        marks = list(metafunc.definition.iter_markers())
        if not any(mark.name == TAG for mark in marks):
            return
        kind = next((kind for kind, name in case_fields().items() if name in metafunc.fixturenames), None)
        runs = []
        try:
            subjects = self._subjects(marks)
        except InputError as error:
            raise pytest.Collector.CollectError(f"{metafunc.definition.name}: {error}") from None
        for subject in subjects:
            names = [subject.standard.id, *subject.rows]
            names += _judged_by_rules(subject.standard) if any(mark.name == "generated" for mark in marks) else []
            if _sends_many_requests(marks):
                names += _MANY_REQUESTS
            own_marks = [getattr(pytest.mark, name) for name in dict.fromkeys(names)]
            if kind is None:
                runs.append(pytest.param(subject, marks=own_marks, id=repr(subject)))
                continue
            cases = self._plan.target_file.target.data_for(subject.standard).cases(kind)
            runs += [
                pytest.param(subject, case, marks=own_marks, id=f"{subject!r}-{kind}{number or ''}")
                for number, case in (enumerate(cases, 1) if cases else [(0, None)])
            ]
        metafunc.parametrize(["subject", case_fields()[kind]] if kind else ["subject"], runs)

    def _subjects(self, marks: list[pytest.Mark]) -> list[Subject]:
        chosen = self._plan.standards
        if any(mark.name == "journey" for mark in marks):
            paths = [
                [(each, onward) for api in onward.after for each in chosen if each.api == api] for onward in chosen
            ]
            return [Subject(first, [], onward) for found in paths for first, onward in found[:1]]
        beside = tuple(chosen)
        if _sends_many_requests(marks):
            chosen = [each for each in chosen if not each.case_creates]
        return [Subject(each, rows, beside=beside) for each in chosen if (rows := tagged_rows(marks, each)) is not None]

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        only, order = set(self._plan.options.only), self._plan.standards

        def is_wanted(item: pytest.Item) -> bool:
            names = {mark.name for mark in item.iter_markers()}
            if TAG not in names:
                return True
            return (
                bool(subject_of(item))
                and ("fuzz" not in names or self._plan.settings.fuzz > 0)
                and (not only or bool(only & names))
            )

        def position(item: pytest.Item) -> tuple[object, ...]:
            subject = subject_of(item)
            is_generated, is_early = (bool(item.get_closest_marker(name)) for name in ("generated", "early"))
            place = order.index(subject.standard) if subject else 0
            return comes_last(item), not fits_a_lane(item), place, not is_early, is_generated

        items[:] = sorted(filter(is_wanted, items), key=position)


keep(__name__)

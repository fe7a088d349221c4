"""Tying rules to rows."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar, get_type_hints

from conformance.catalogue import Row, Standard, shared_parts, standard
from conformance.rules.call import View
from conformance.rules.finding import Exempt, Finding, Unjudged

Check = Callable[[Any], Iterable[Finding | Exempt | Unjudged]]
Proves = bool | Callable[[Any], object]
C = TypeVar("C", bound=Check)
P = TypeVar("P", bound=Callable[[Any], bool])

_OWN_MODULES = ("payload", "products", "shared", "advisories")


@dataclass(frozen=True)
class Rule:
    check: Check
    view: type[View]
    standard: str
    """Whose numbers `rows` are in. Empty for a rule that catalogues ask for by name, or an advisory on every API."""
    rows: tuple[str, ...]
    when: Callable[[Any], object] | None
    proves: Proves
    is_advisory: bool

    @property
    def name(self) -> str:
        return self.check.__name__

    def rows_in(self, judged: Standard) -> list[Row]:
        if not self.standard:
            return judged.sharing(self.name)
        return [row for row_id in self.rows for row in judged.rows_for(self.standard, row_id)]


_RULES: list[Rule] = []


def _registrar(
    standard_id: str,
    rows: tuple[str, ...],
    when: Callable[[Any], object] | None,
    proves: Proves,
    is_advisory: bool = False,
) -> Callable[[C], C]:
    for row in rows:
        standard(standard_id).row(row)

    def register(check: C) -> C:
        view = next(iter(get_type_hints(check).values()), None)
        if not (isinstance(view, type) and issubclass(view, View)):
            raise TypeError(f"The first parameter of the rule {check.__name__} must be annotated with a view class.")
        _RULES.append(Rule(check, view, standard_id, rows, when, proves, is_advisory))
        return check

    return register


def rule(
    standard_id: str, *rows: str, when: Callable[[Any], object] | None = None, proves: Proves = True
) -> Callable[[C], C]:
    """Judge `rows` on every exchange that has the view in the function's annotation, and for which `when` holds.

    With `proves=False` the rule can fail its rows and never pass them: they need a known outcome, from a scenario.
    A function in its place says which exchanges are evidence enough for a pass.
    """
    return _registrar(standard_id, rows, when, proves)


def shown(standard_id: str, *rows: str) -> Callable[[P], P]:
    """For an ability, which one exchange can show and none can disprove. The function says whether this one does."""

    def register(shows: P) -> P:
        rule(standard_id, *rows, when=shows)(wraps(shows)(lambda view: ()))
        return shows

    return register


def shared_rule(*, when: Callable[[Any], object] | None = None, proves: Proves = True) -> Callable[[C], C]:
    """A rule for every row whose catalogue entry names it under `shared`."""
    return _registrar("", (), when, proves)


def advisory(standard_id: str = "", *, when: Callable[[Any], object] | None = None) -> Callable[[C], C]:
    """Report a weakness that no row forbids, in one standard or in all."""
    return _registrar(standard_id, (), when, proves=False, is_advisory=True)


def rules_for(judged: Standard) -> list[Rule]:
    for module in _OWN_MODULES:
        importlib.import_module(f"conformance.rules.{module}")
    shared_parts("rules")
    judged.part("rules")
    relevant = [each for each in _RULES if each.standard in ("", judged.id, judged.follows)]
    # Modules load in whatever order they are needed, and findings must not depend on that.
    relevant.sort(key=lambda each: (each.check.__module__.startswith("conformance.apis."), each.check.__module__))
    return [each for each in relevant if each.is_advisory or each.rows_in(judged)]


def shared_rule_names(judged: Standard) -> list[str]:
    """What its catalogue can name under `shared`."""
    rules_for(judged)
    return [each.name for each in _RULES if not each.standard and not each.is_advisory]

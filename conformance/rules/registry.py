"""The decorators that tie a rule to its rows, and the list of the rules that apply to a standard."""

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
    """A registered rule: its function, the view that it takes, and the rows that it judges."""

    check: Check
    view: type[View]
    standard: str
    """Whose numbers `rows` are in. Empty for a rule that catalogues ask for by name, or an advisory on every API."""
    rows: tuple[str, ...]
    when: Callable[[Any], object] | None
    """Picks the views that the rule applies to. None picks all."""
    proves: Proves
    """Whether a view with no findings is evidence for a pass."""
    is_advisory: bool

    @property
    def name(self) -> str:
        return self.check.__name__

    def rows_in(self, judged: Standard) -> list[Row]:
        """The rows of `judged` that this rule judges."""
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
    """A decorator that registers a rule."""
    for row_id in rows:
        standard(standard_id).row(row_id)  # Raises for an unknown standard or row.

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

    Example:
        @rule("library", "X1", when=lambda retrieved: "loanDays" in retrieved.resource)
        def a_book_that_is_lent_has_a_fine(retrieved: Retrieved) -> Findings:
            yield from missing([("", retrieved.resource)], ["fineCurrency"])
    """
    return _registrar(standard_id, rows, when, proves)


def shown(standard_id: str, *rows: str) -> Callable[[P], P]:
    """Pass `rows` once the function is true of some exchange. It never fails them.

    This is for an ability, which one exchange can show and none can disprove.

    Example:
        @shown("library", "X1")
        def a_book_can_be_lent_for_a_month(retrieved: Retrieved) -> bool:
            return retrieved.resource.get("loanDays") == 31
    """

    def register(shows: P) -> P:
        @wraps(shows)  # For its name, and for the view in its annotation.
        def find_nothing(view: View) -> Iterable[Finding]:
            return ()

        rule(standard_id, *rows, when=shows)(find_nothing)
        return shows

    return register


def shared_rule(*, when: Callable[[Any], object] | None = None, proves: Proves = True) -> Callable[[C], C]:
    """A rule for every row whose catalogue entry names it under `shared`."""
    return _registrar("", (), when, proves)


def advisory(standard_id: str = "", *, when: Callable[[Any], object] | None = None) -> Callable[[C], C]:
    """Report a weakness that no row forbids, in one standard or in all.

    Example:
        @advisory("library")
        def a_book_has_a_link(retrieved: Retrieved) -> Findings:
            yield from missing([("", retrieved.resource)], ["href"])
    """
    return _registrar(standard_id, (), when, proves=False, is_advisory=True)


def rules_for(judged: Standard) -> list[Rule]:
    """The rules and advisories that apply to a standard. This imports the modules that register them."""
    for module in _OWN_MODULES:
        importlib.import_module(f"conformance.rules.{module}")
    shared_parts("rules")
    judged.part("rules")
    relevant = [candidate for candidate in _RULES if candidate.standard in ("", judged.id, judged.follows)]
    # Modules load in whatever order they are needed, and findings must not depend on that.
    relevant.sort(key=_by_module_with_apis_last)
    return [candidate for candidate in relevant if candidate.is_advisory or candidate.rows_in(judged)]


def _by_module_with_apis_last(registered: Rule) -> tuple[bool, str]:
    module = registered.check.__module__
    return module.startswith("conformance.apis."), module


def shared_rule_names(judged: Standard) -> list[str]:
    """The rules that a standard's catalogue can name under `shared`."""
    rules_for(judged)  # Registers them.
    return [registered.name for registered in _RULES if not registered.standard and not registered.is_advisory]

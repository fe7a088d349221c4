"""Applying a standard's rules to exchanges, in the order that they happened."""

from dataclasses import dataclass, field, replace
from itertools import islice

from conformance.catalogue import Role, Standard
from conformance.contract.model import Contract
from conformance.jsondata import abridged
from conformance.rules.call import Call, Route
from conformance.rules.finding import Exempt, Finding, Unjudged
from conformance.rules.hints import hint_for
from conformance.rules.memory import Memory
from conformance.rules.products import Asked
from conformance.rules.registry import Rule, rules_for
from conformance.rules.routing import Router
from conformance.rules.wording import reworded
from conformance.target.sections import Terms
from conformance.traffic.exchange import Exchange, Intent

MAX_FINDINGS_OF_A_RULE = 100
ADVISORY = ""
"""Stands for the row of a finding that has none."""


@dataclass
class Judgement:
    examined: set[str] = field(default_factory=set)
    glimpsed: set[str] = field(default_factory=set)
    """Rows that this exchange could have failed, and is too thin to pass."""
    exempt: dict[str, str] = field(default_factory=dict)
    crashes: dict[str, str] = field(default_factory=dict)
    findings: list[tuple[str, Finding]] = field(default_factory=list)
    unjudged: list[tuple[str, str]] = field(default_factory=list)

    @property
    def breaches(self) -> list[tuple[str, Finding]]:
        return [(row, finding) for row, finding in self.findings if row != ADVISORY]


class Judge:
    def __init__(self, standard: Standard, contract: Contract, terms: Terms, role: Role = "seller") -> None:
        self.standard = standard
        self.contract = contract
        self.terms = terms
        self.role = role
        self.router = Router(standard, contract)
        self._memory = Memory()
        given = terms.given()
        self._rules: list[tuple[Rule, list[str]]] = []
        for rule in rules_for(standard):
            rows = [row.id for row in rule.rows_in(standard) if row.binds(role) and (not row.term or row.term in given)]
            if rule.view.role in (None, role) and (rows or rule.is_advisory):
                self._rules.append((rule, rows or [ADVISORY]))

    def close(self) -> None:
        self._memory.close()

    def proved_by_rules(self) -> set[str]:
        return {row for rule, rows in self._rules if rule.proves for row in rows}

    def overhear(self, exchange: Exchange, route: Route) -> None:
        """An exchange that cannot be judged may still have a request whose mistakes the Seller repeats later."""
        call = self._call(exchange, route)
        call.view(Asked)
        call.drop_views()

    def _call(self, exchange: Exchange, route: Route) -> Call:
        products = self.contract.products
        return Call(exchange, route, self.standard, self.role, self.terms, self._memory, products=products)

    def judge(self, exchange: Exchange, route: Route | None = None) -> Judgement:
        judgement = Judgement()
        route = route or self.router.route(exchange, ours=True)
        if route is None or exchange.intent is Intent.UNJUDGED:
            return judgement
        call = self._call(exchange, route)
        for rule, rows in self._rules:
            try:
                _apply(rule, rows, call, judgement)
            except Exception as error:
                # A team's own rule may have a bug. Its rows must not pass, and the others are still worth a report.
                judgement.crashes |= dict.fromkeys(rows, f"The rule {rule.name} crashed: {error!r}")
        call.drop_views()
        return judgement


def _apply(rule: Rule, rows: list[str], call: Call, judgement: Judgement) -> None:
    view = call.view(rule.view)
    if view is None or (rule.when and not rule.when(view)):
        return
    examined = rule.proves(view) if callable(rule.proves) else rule.proves
    if callable(rule.proves) and not examined:
        judgement.glimpsed.update(rows)
    for said in islice(rule.check(view), MAX_FINDINGS_OF_A_RULE):
        if isinstance(said, Exempt):
            examined = False
            judgement.exempt |= dict.fromkeys(rows, said.reason)
        elif isinstance(said, Unjudged):
            judgement.unjudged += [(row, reason) for row in rows for reason in said.reasons]
        else:
            finding = completed(said, rule.name, call.exchange, call.standard)
            judgement.findings += [(row, finding) for row in rows]
    if examined:
        judgement.examined.update(rows)


def completed(finding: Finding, source: str, exchange: Exchange | None, standard: Standard) -> Finding:
    """With the name of the rule or scenario that found it, and the known mistake that would explain it."""
    message = finding.message or f"Not kept: {source.removeprefix('test_').replace('_', ' ')}."
    hint = finding.hint or (hint_for(finding, exchange, standard) if exchange else "")
    # A finding outlives its exchange's parsed body, and must not keep all of it alive.
    expected, actual = abridged(finding.expected), abridged(finding.actual)
    named = replace(finding, source=source, message=message, hint=hint, expected=expected, actual=actual)
    return reworded(named, exchange)

"""Applies a standard's rules to exchanges, in the order that they happened."""

from dataclasses import dataclass, field, replace
from itertools import islice

from conformance.aliases import keep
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
from conformance.traffic.exchange import ANSWER_LOST, Exchange, Intent

MAX_FINDINGS_OF_A_RULE = 100
ADVISORY = ""
"""Stands for the row of a finding that has none."""


@dataclass
class Judgement:
    """What the rules made of one exchange, by the ids of the rows."""

    examined: set[str] = field(default_factory=set)
    """Rows for which this exchange is evidence enough for a pass, unless it has a finding."""
    glimpsed: set[str] = field(default_factory=set)
    """Rows that this exchange could have failed, but for which it is too little evidence for a pass."""
    exempt: dict[str, str] = field(default_factory=dict)
    """Rows about an option that this exchange does not use, each with the reason."""
    crashes: dict[str, str] = field(default_factory=dict)
    """Rows whose rule raised an error, each with the explanation."""
    findings: list[tuple[str, Finding]] = field(default_factory=list)
    unjudged: list[tuple[str, str]] = field(default_factory=list)
    """Rows for which a part of the message could not be judged, each with the reason."""

    @property
    def breaches(self) -> list[tuple[str, Finding]]:
        """The findings that are not advisories."""
        return [(row, finding) for row, finding in self.findings if row != ADVISORY]


class Judge:
    """Judges one party's part in the exchanges of one standard. Its rules remember the earlier exchanges."""

    def __init__(self, standard: Standard, contract: Contract, terms: Terms, role: Role = "seller") -> None:
        self.standard = standard
        self.contract = contract
        self.terms = terms
        self.role = role
        self.router = Router(standard, contract)
        self._memory = Memory()
        self._rules = _rules_with_rows(standard, terms, role)

    def close(self) -> None:
        self._memory.close()

    def proved_by_rules(self) -> set[str]:
        """The rows that can pass without a scenario."""
        return {row for rule, rows in self._rules if rule.proves for row in rows}

    def remember_request(self, exchange: Exchange, route: Route) -> None:
        """Note the Buyer's mistakes in an exchange that cannot be judged, since the Seller may repeat them later."""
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
        if exchange.is_reconstructed or exchange.failure == ANSWER_LOST:
            return judgement  # We never saw how the Seller answered.
        call = self._call(exchange, route)
        for rule, rows in self._rules:
            try:
                _apply(rule, rows, call, judgement)
            except Exception as error:
                # A team's own rule may have a bug. Its rows must not pass, and the others are still worth a report.
                judgement.crashes |= dict.fromkeys(rows, f"The rule {rule.name} crashed: {error!r}")
        call.drop_views()
        return judgement


def _rules_with_rows(standard: Standard, terms: Terms, role: Role) -> list[tuple[Rule, list[str]]]:
    """Each rule on this party, with the ids of those of its rows that can be judged under the agreed terms."""
    agreed = terms.given()
    rules = []
    for rule in rules_for(standard):
        if rule.view.role not in (None, role):
            continue
        binding_rows = [row for row in rule.rows_in(standard) if row.binds(role)]
        row_ids = [row.id for row in binding_rows if not row.term or row.term in agreed]
        if row_ids:
            rules.append((rule, row_ids))
        elif rule.is_advisory:
            rules.append((rule, [ADVISORY]))
    return rules


def _apply(rule: Rule, rows: list[str], call: Call, judgement: Judgement) -> None:
    """Add to `judgement` what one rule makes of a call."""
    view = call.view(rule.view)
    if view is None or (rule.when and not rule.when(view)):
        return
    if callable(rule.proves):
        is_evidence = bool(rule.proves(view))
        if not is_evidence:
            judgement.glimpsed.update(rows)
    else:
        is_evidence = rule.proves
    for result in islice(rule.check(view), MAX_FINDINGS_OF_A_RULE):
        if isinstance(result, Exempt):
            is_evidence = False
            judgement.exempt |= dict.fromkeys(rows, result.reason)
        elif isinstance(result, Unjudged):
            judgement.unjudged += [(row, reason) for row in rows for reason in result.reasons]
        else:
            finding = completed(result, rule.name, call.exchange, call.standard)
            judgement.findings += [(row, finding) for row in rows]
    if is_evidence:
        judgement.examined.update(rows)


def completed(finding: Finding, source: str, exchange: Exchange | None, standard: Standard) -> Finding:
    """The finding as a report shows it: with the name of the rule or scenario that found it, a message and a hint."""
    message = finding.message or f"Not kept: {source.removeprefix('test_').replace('_', ' ')}."
    hint = finding.hint
    if not hint and exchange:
        hint = hint_for(finding, exchange, standard)
    # A finding outlives its exchange's parsed body, and must not keep all of it alive.
    expected = abridged(finding.expected)
    actual = abridged(finding.actual)
    filled_in = replace(finding, source=source, message=message, hint=hint, expected=expected, actual=actual)
    return reworded(filled_in, exchange)


keep(__name__)

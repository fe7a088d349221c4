"""Every pair: any two slots and settings of a request meet, under each outcome that the target's data can reach."""

from collections import defaultdict
from dataclasses import dataclass

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.explore import explore
from conformance.jsondata import JsonObject, steps, value_at
from conformance.probing.form import EMPTY, ONE, SET, UNSET, Form, can_meet
from conformance.probing.pairs import Choice, Factors, Pair, Row, all_pairs, packed, pairs_in

MAX_TOP_UP = 6
"""Requests for the pairs that one seed's array left out."""
_OUTCOME = "outcome"


@dataclass(frozen=True)
class Start:
    case: JsonObject
    answer: Answer | None
    outcome: str


class Combinations:
    def __init__(self, client: ApiClient) -> None:
        self.answers: list[Answer] = []
        self._client = client
        self._met: defaultdict[tuple[object, str], set[Pair]] = defaultdict(set)
        self._spoils: dict[tuple[object, Choice], tuple[bool, str]] = {}
        """Whether a choice alone changes the outcome, and the value that it was tried with."""
        self._turn = 0

    def run(self, neighbours: list[tuple[JsonObject, Answer | None]]) -> None:
        """`neighbours` were derived from the cases, and stand in for the kinds of case that the target lacks."""
        client = self._client
        starts = self._starts(neighbours)
        for start in starts:
            peers = [each.case for each in starts if each.outcome == start.outcome]
            owns = client.own_values(start.case, start.answer, peers) if start.answer else []
            for own in owns or [{}]:
                self._cover(Form(client, start.case, own), start.outcome, is_first=start.outcome == starts[0].outcome)
        for kind, what in client.standard.cases.items():
            if not client.data.cases(kind) and not client.data.why_needless(kind):
                client.depth.wanted[f"A `{kind}` case: {what}."] = None

    def spoilers(self, case: JsonObject) -> set[str]:
        """The slots that cost a case its outcome when they are filled."""
        family = self._client.family_of(case)
        return {
            name
            for (of, (name, value)), (spoils, _) in self._spoils.items()
            if spoils and of == family and value in (SET, ONE)
        }

    def _starts(self, neighbours: list[tuple[JsonObject, Answer | None]]) -> list[Start]:
        client = self._client
        cases = [*client.seeds(), *client.cases_that_are_refused()]
        starts: dict[tuple[object, str], Start] = {}
        for case, answer in (*zip(cases, client.first_answers(cases), strict=True), *neighbours):
            outcome = client.outcome_of(answer) if answer else "unknown" * client.session.settings.dry_run
            if outcome and (case in cases or outcome in client.seed_kinds):
                starts.setdefault((client.kind_of(case), outcome), Start(case, answer, outcome))
        return list(starts.values())

    def _cover(self, form: Form, outcome: str, *, is_first: bool) -> None:
        family = self._client.family_of(form.seed)
        met = self._met[family, outcome]
        met |= pairs_in(form.at_rest)
        factors = self._harmless(form, family, outcome) if is_first else self._without_lethal(form)
        wanted = all_pairs(factors, can_meet)
        if sum(pair not in met for pair in wanted) > len(wanted) / 2:
            self._turn += 1
            self._send(form, form.rows(factors, self._turn))
        rows = packed((pair for pair in wanted if pair not in met), can_meet)
        self._send(form, sorted(rows, key=len, reverse=True)[:MAX_TOP_UP])
        self._account(form, family, outcome)

    def _harmless(self, form: Form, family: object, outcome: str) -> Factors:
        """Each choice is tried alone, once, and again only with another value if it spoiled the outcome."""
        trials = {}
        for name, values in form.factors.items():
            for value in values:
                was_spoiled, tried_with = self._spoils.get((family, (name, value)), (True, None))
                is_open = was_spoiled and value != form.at_rest.get(name, UNSET) and form.allows(name, value)
                if is_open and tried_with != (text := repr(value_at(form.full, name))):
                    trials[name, value] = text
        for (choice, text), answer in zip(
            trials.items(), self._send(form, [dict([each]) for each in trials]), strict=True
        ):
            self._spoils[family, choice] = (bool(answer) and self._outcome(answer) != outcome, text)
        return self._without_lethal(form)

    def _without_lethal(self, form: Form) -> Factors:
        family = self._client.family_of(form.seed)

        def is_kept(name: str, value: str) -> bool:
            is_change = value != form.at_rest.get(name, UNSET)
            if is_change and self._spoils.get((family, (name, value)), (False,))[0]:
                return False
            return not is_change or form.allows(name, value)

        factors = {name: [each for each in values if is_kept(name, each)] for name, values in form.factors.items()}
        closed = [name for name, values in factors.items() if set(values) <= {UNSET, EMPTY}]
        return {
            name: values
            for name, values in factors.items()
            if values and not any(name.startswith(f"{outer}/") for outer in closed)
        }

    def _outcome(self, answer: Answer | None) -> str:
        return self._client.outcome_of(answer) if answer else ""

    def _send(self, form: Form, rows: list[Row]) -> list[Answer | None]:
        variants = [form.variant(row) for row in rows]
        answers = explore(self._client, [each.case for each in variants], [each.settings for each in variants])
        for variant, answer in zip(variants, answers, strict=True):
            if answer and (outcome := self._outcome(answer)):
                self._met[self._client.family_of(form.seed), outcome] |= pairs_in(form.choices_in(variant))
        self.answers += filter(None, answers)
        return answers

    def _account(self, form: Form, family: object, outcome: str) -> None:
        """For the report: pairs of slots under any outcome, and each slot against this outcome."""
        depth, scope = self._client.depth, str(family)
        anywhere = set().union(*(met for (of, _), met in self._met.items() if of == family))
        possible = [pair for pair in all_pairs(form.factors, can_meet) if pair[0] != pair[1]]
        depth.count(scope, possible, anywhere)
        choices = [(name, value) for name, values in form.factors.items() for value in values]
        against = {((_OUTCOME, outcome), each): (each, each) in self._met[family, outcome] for each in choices}
        depth.count(scope, against, {pair for pair, is_met in against.items() if is_met})
        for (_, (name, value)), is_met in against.items():
            if not is_met and value in (SET, ONE) and outcome in self._client.standard.cases:
                depth.lacking[scope, ((_OUTCOME, outcome), (name, value))] = (
                    f"A `{outcome}` case with",
                    (steps(name)[-1:] and steps(name)[-1]) or name,
                )

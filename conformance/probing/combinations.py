"""Every pair: any two slots and settings of a request meet, under each outcome that the target's data can reach."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.explore import explore
from conformance.jsondata import JsonObject, value_at
from conformance.probing.form import ONE, TWO, Form
from conformance.probing.pairs import EMPTY, SET, UNSET, Choice, Factors, Row, all_pairs, covering, pairs_in

MAX_ROWS, MAX_MORE_ROWS = 20, 5
"""For one outcome: of the first case that reaches it, and of each further attempt at the pairs that are left."""


@dataclass(frozen=True)
class Start:
    case: JsonObject
    answer: Answer | None
    outcome: str


class Combinations:
    def __init__(self, client: ApiClient) -> None:
        self.answers: list[Answer] = []
        self._client = client
        self._met: defaultdict[tuple[object, str], list[Row]] = defaultdict(list)
        self._trials: dict[tuple[str, Choice], str | None] = {}
        """None for a choice that keeps an outcome, or else the value with which it spoiled it."""
        self._turns = count()

    def run(self, neighbours: list[tuple[JsonObject, Answer | None]]) -> None:
        """`neighbours` were derived from the cases, and stand in for the kinds of case that the target lacks."""
        client = self._client
        starts = self._starts(neighbours)
        forms = []
        for start in starts:
            peers = [each.case for each in starts if each.outcome == start.outcome]
            owns = client.own_values(start.case, start.answer, peers) if start.answer else []
            forms += [(Form(client, start.case, own), start.outcome) for own in owns or [{}]]
        for form, outcome in forms:
            self._cover(form, outcome)
        for family, outcome, factors in {
            repr(each): each
            for each in [(client.family_of(form.seed), outcome, form.factors) for form, outcome in forms]
        }.values():
            self._account(family, outcome, factors)
        for kind, what in client.standard.cases.items():
            if not client.data.cases(kind) and not client.data.why_needless(kind):
                client.depth.wanted[f"A `{kind}` case: {what}."] = None

    def spoilers(self, case: JsonObject) -> set[str]:
        """The slots that cost a case its outcome when they are filled."""
        outcome = self._outcome(self._client.first_answers([case])[0])
        return {
            name for (of, (name, value)), text in self._trials.items() if text and of == outcome and value in (SET, TWO)
        }

    def _starts(self, neighbours: list[tuple[JsonObject, Answer | None]]) -> list[Start]:
        client = self._client
        cases = [*client.seeds(), *client.cases_that_are_refused()]
        starts: dict[object, Start] = {}
        for case, answer in (*zip(cases, client.first_answers(cases), strict=True), *neighbours):
            outcome = client.outcome_of(answer) if answer else "unknown" * client.session.settings.dry_run
            if outcome and (case in cases or outcome in client.seed_kinds):
                # A case that needs more detail for its outcome reaches slots that would spoil the others'.
                key = (client.kind_of(case), outcome, outcome in client.seed_kinds[:1] and client.is_detailed(case))
                starts.setdefault(key, Start(case, answer, outcome))
        return list(starts.values())

    def _cover(self, form: Form, outcome: str) -> None:
        met = self._met[self._client.family_of(form.seed), outcome]
        # Refusals share their code, so only the first kind of them gets a whole array.
        refusals = [kind for kind in self._client.standard.cases if kind not in self._client.seed_kinds]
        most = MAX_MORE_ROWS if met or (self._client.seed_kinds and outcome in refusals[1:]) else MAX_ROWS
        met.append(form.at_rest)
        self._find_spoilers(form, outcome)
        if factors := self._harmless(form, outcome):
            self._send(form, covering(factors, met, most, form.realised, next(self._turns)))

    def _harmless(self, form: Form, outcome: str) -> Factors:
        def kept(name: str, values: list[str]) -> list[str]:
            # The values of one of the Seller's own things go together. Another's are for another form.
            values = values[:1] + [UNSET] * (UNSET in values) if name in form.own_choices else values
            tried = [*values, *[ONE] * bool(self._trials.get((outcome, (name, TWO))))]
            rest = form.at_rest.get(name, UNSET)
            if rest == ONE and self._trials.get((outcome, (name, ONE))):
                return [TWO]  # It spoiled another case, so this one is likely to need it.
            return [each for each in tried if each == rest or not self._trials.get((outcome, (name, each)))]

        factors = {name: kept(name, values) for name, values in form.factors.items()}
        closed = tuple(f"{name}/" for name, values in factors.items() if set(values) <= {UNSET, EMPTY})
        return {name: values for name, values in factors.items() if values and not name.startswith(closed)}

    def _find_spoilers(self, form: Form, outcome: str) -> None:
        """From the outside in, so that nothing is tried within what spoils the outcome already."""
        while True:
            factors = self._harmless(form, outcome)
            texts = {
                (name, value): repr(value_at(form.full, name))
                for name, values in factors.items()
                for value in (*values, *form.factors[name][:1])
                if value not in (form.at_rest.get(name, UNSET), EMPTY)
                and (value != UNSET or TWO not in form.factors[name])
            }
            # A choice is tried again only if it spoiled the outcome with another value.
            untried = [
                each for each, text in texts.items() if self._trials.get((outcome, each), "") not in (None, text)
            ]
            untried = [each for each in untried if each[1] != TWO or (outcome, (each[0], ONE)) not in self._trials]
            holders = tuple(f"{name}/" for name, _ in untried if form.at_rest.get(name, UNSET) == UNSET)
            outermost = [each for each in untried if not each[0].startswith(holders)]
            if not outermost:
                return
            added = list({each[0]: each for each in reversed(outermost) if each[1] != UNSET}.values())[::-1]
            for choice, spoils in self._try_in_groups(
                form, outcome, [added, [each for each in outermost if each[1] == UNSET]]
            ):
                self._trials[outcome, choice] = texts[choice] if spoils else None

    def _try_in_groups(self, form: Form, outcome: str, groups: list[list[Choice]]) -> Iterator[tuple[Choice, bool]]:
        """A group that changes the outcome is split, until it is plain which choices do."""
        while groups := list(filter(None, groups)):
            tried, groups = groups, []
            for group, answer in zip(tried, self._send(form, list(map(dict, tried))), strict=True):
                is_spoiled = answer is not None and self._outcome(answer) != outcome
                # Making a request lawful may have undone the very choice that would spoil it.
                is_undone = not form.realised(dict(group)).items() >= set(group)
                if (is_spoiled or is_undone) and len(group) > 1:
                    size = max(len(group) // 3, 1)
                    groups += [group[start : start + size] for start in range(0, len(group), size)]
                else:
                    yield from ((each, is_spoiled) for each in group)

    def _outcome(self, answer: Answer | None) -> str:
        return self._client.outcome_of(answer) if answer else ""

    def _send(self, form: Form, rows: list[Row]) -> list[Answer | None]:
        variants = [form.variant(row) for row in rows]
        answers = explore(self._client, [each.case for each in variants], [each.settings for each in variants])
        for variant, answer in zip(variants, answers, strict=True):
            if outcome := self._outcome(answer):
                self._met[self._client.family_of(form.seed), outcome].append(form.choices_in(variant))
        self.answers += filter(None, answers)
        return answers

    def _account(self, family: object, outcome: str, factors: Factors) -> None:
        """For the report: pairs of slots under any outcome, and each slot against this outcome."""
        depth, scope = self._client.depth, str(family)
        anywhere = {
            pair for (of, _), rows in self._met.items() if of == family for row in rows for pair in pairs_in(row)
        }
        depth.count(scope, (pair for pair in all_pairs(factors) if pair[0] != pair[1]), anywhere)
        here = {(outcome, choice) for row in self._met[family, outcome] for choice in row.items()}
        choices = [(name, value) for name, values in factors.items() for value in values]
        depth.count(scope, [(outcome, each) for each in choices], here)
        for name, value in choices if outcome in self._client.seed_kinds else ():
            if value in (SET, TWO):
                depth.lacking[scope, (outcome, (name, value))] = (f"A `{outcome}` case with", name.rpartition("/")[2])

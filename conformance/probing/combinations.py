"""Sending variants of the target's cases, so that any two choices meet in some request under each outcome.

An outcome is the kind of answer that a case gets, such as a match. A choice spoils an outcome when a case that had
that outcome no longer gets it. Spoilers are found first, and the covering array is made of the other choices.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from conformance.clients.answer import Answer
from conformance.clients.base import ApiClient
from conformance.fuzz.explore import explore
from conformance.jsondata import JsonObject, value_at
from conformance.probing.factors import ONE, TWO
from conformance.probing.form import Form
from conformance.probing.pairs import EMPTY, SET, UNSET, Choice, Factors, Row, all_pairs, covering, pairs_in

MAX_ROWS = 20
"""The most rows for the first case that reaches an outcome."""
MAX_MORE_ROWS = 5
"""The most rows for each further case with that outcome, which aim at the pairs that are left."""
_PARTS_OF_A_GROUP = 3
"""About how many parts a group of choices is split into, when one of them spoils the outcome."""


@dataclass(frozen=True)
class Start:
    """A case that variants are made from, with the answer and the outcome that it got."""

    case: JsonObject
    answer: Answer | None
    outcome: str


@dataclass(frozen=True)
class _Trial:
    """What became of an outcome when one choice was tried."""

    spoiled: bool
    value: str
    """The attribute's value in that trial, as JSON. Another value might not spoil the outcome."""


class Combinations:
    """The pairwise probe of one API. After `run`, it has the answers and knows which attributes spoil an outcome."""

    def __init__(self, client: ApiClient) -> None:
        self.answers: list[Answer] = []
        self._client = client
        self._rows_met: defaultdict[tuple[object, str], list[Row]] = defaultdict(list)
        """The rows that were sent, by the case's family and the outcome that they got."""
        self._trials: defaultdict[str, dict[Choice, _Trial]] = defaultdict(dict)
        """By outcome."""
        self._array_seeds = count()

    def run(self, neighbours: list[tuple[JsonObject, Answer | None]]) -> None:
        """Send the variants, and record for the report which pairs were reached.

        `neighbours` were derived from the cases, and stand in for the kinds of case that the target lacks.
        """
        client = self._client
        forms = self._forms(self._starts(neighbours))
        for form, outcome in forms:
            self._cover(form, outcome)

        recorded = []
        for form, outcome in forms:
            family = client.family_of(form.seed)
            if (family, outcome, form.factors) not in recorded:
                recorded.append((family, outcome, form.factors))
                self._record_depth(family, outcome, form.factors)
        for kind, description in client.standard.cases.items():
            if not client.data.cases(kind) and not client.data.why_needless(kind):
                client.depth.wanted[f"A `{kind}` case: {description}."] = None

    def spoilers(self, case: JsonObject) -> set[str]:
        """The pointers of the attributes that change the outcome of `case` when they are filled."""
        (answer,) = self._client.first_answers([case])
        trials = self._trials[self._outcome(answer)]
        return {name for (name, value), trial in trials.items() if trial.spoiled and value in (SET, TWO)}

    # Where to start

    def _starts(self, neighbours: list[tuple[JsonObject, Answer | None]]) -> list[Start]:
        """The first case of each kind that gets each outcome."""
        client = self._client
        cases = [*client.seeds(), *client.cases_that_are_refused()]
        answered_cases = list(zip(cases, client.first_answers(cases), strict=True))
        starts: dict[object, Start] = {}
        for case, answer in answered_cases + neighbours:
            outcome = self._outcome(answer)
            if answer is None and client.session.settings.dry_run:
                outcome = "unknown"
            if outcome and (case in cases or outcome in client.seed_kinds):
                # A case that needs more detail for its outcome reaches slots that would spoil the others'.
                is_detailed = outcome in client.seed_kinds[:1] and client.is_detailed(case)
                starts.setdefault((client.kind_of(case), outcome, is_detailed), Start(case, answer, outcome))
        return list(starts.values())

    def _forms(self, starts: list[Start]) -> list[tuple[Form, str]]:
        """A form, with its outcome, for each start and each set of values that the Seller gave for it."""
        forms = []
        for start in starts:
            value_sets = []
            if start.answer:
                peers = [other.case for other in starts if other.outcome == start.outcome]
                value_sets = self._client.own_values(start.case, start.answer, peers)
            for sellers_values in value_sets or [{}]:
                forms.append((Form(self._client, start.case, sellers_values), start.outcome))
        return forms

    # Covering

    def _cover(self, form: Form, outcome: str) -> None:
        met = self._rows_met[self._client.family_of(form.seed), outcome]
        most = MAX_MORE_ROWS if met or self._is_a_further_refusal(outcome) else MAX_ROWS
        met.append(form.seed_choices)
        self._find_spoilers(form, outcome)
        if factors := self._harmless_factors(form, outcome):
            self._send(form, covering(factors, met, most, form.realised, next(self._array_seeds)))

    def _is_a_further_refusal(self, outcome: str) -> bool:
        """Refusals are likely to share their code in the Seller, so only the first kind of them gets a whole array."""
        seed_kinds = self._client.seed_kinds
        if not seed_kinds:
            return False
        refusals = [kind for kind in self._client.standard.cases if kind not in seed_kinds]
        return outcome in refusals[1:]

    def _harmless_factors(self, form: Form, outcome: str) -> Factors:
        """The form's factors without the known spoilers, and without what lies within an attribute that must go."""
        factors = {name: self._harmless_values(form, outcome, name) for name in form.factors}
        left_out = tuple(f"{name}/" for name, values in factors.items() if set(values) <= {UNSET, EMPTY})
        return {name: values for name, values in factors.items() if values and not name.startswith(left_out)}

    def _harmless_values(self, form: Form, outcome: str, name: str) -> list[str]:
        seed_value = form.seed_choices.get(name, UNSET)
        if seed_value == ONE and self._has_spoiled(outcome, name, ONE):
            return [TWO]  # The list spoiled another case, so this one is likely to need it.
        values = form.factors[name]
        if name in form.own_choices:
            # The values of one of the Seller's own things go together. Another's are for another form.
            values = values[:1] + [value for value in values if value == UNSET]
        if self._has_spoiled(outcome, name, TWO):
            values = [*values, ONE]
        return [value for value in values if value == seed_value or not self._has_spoiled(outcome, name, value)]

    # Finding the spoilers

    def _has_spoiled(self, outcome: str, name: str, value: str) -> bool:
        trial = self._trials[outcome].get((name, value))
        return trial is not None and trial.spoiled

    def _find_spoilers(self, form: Form, outcome: str) -> None:
        """Try each choice, from the outside in, so that nothing is tried within what already spoils the outcome."""
        while choices := _outermost(form, self._untried_choices(form, outcome)):
            # One request can hold only one choice of each factor. The others wait for the next round.
            additions: Row = {}
            for name, value in choices:
                if value != UNSET:
                    additions.setdefault(name, value)
            removals = [(name, value) for name, value in choices if value == UNSET]
            for (name, value), spoiled in self._try_in_groups(form, outcome, [list(additions.items()), removals]):
                self._trials[outcome][name, value] = _Trial(spoiled, _full_value(form, name))

    def _untried_choices(self, form: Form, outcome: str) -> list[Choice]:
        choices = []
        for name, harmless_values in self._harmless_factors(form, outcome).items():
            for value in dict.fromkeys([*harmless_values, *form.factors[name][:1]]):
                if self._needs_a_trial(form, outcome, name, value):
                    choices.append((name, value))
        return choices

    def _needs_a_trial(self, form: Form, outcome: str, name: str, value: str) -> bool:
        trials = self._trials[outcome]
        if value in (form.seed_choices.get(name, UNSET), EMPTY):
            return False
        if value == UNSET and TWO in form.factors[name]:
            return False
        if value == TWO and (name, ONE) in trials:
            return False
        trial = trials.get((name, value))
        # A choice is tried again only if it spoiled the outcome with another value.
        return trial is None or (trial.spoiled and trial.value != _full_value(form, name))

    def _try_in_groups(self, form: Form, outcome: str, groups: list[list[Choice]]) -> Iterator[tuple[Choice, bool]]:
        """Each choice, and whether it spoils the outcome. A group is one request, and is split if it spoils it."""
        groups = [group for group in groups if group]
        while groups:
            answers = self._send(form, [dict(group) for group in groups])
            smaller_groups = []
            for group, answer in zip(groups, answers, strict=True):
                is_spoiled = answer is not None and self._outcome(answer) != outcome
                # Making a request lawful may have undone the very choice that would spoil it.
                is_undone = not set(group).issubset(form.realised(dict(group)).items())
                if (is_spoiled or is_undone) and len(group) > 1:
                    smaller_groups += _split(group)
                else:
                    for choice in group:
                        yield choice, is_spoiled
            groups = smaller_groups

    # Sending and recording

    def _outcome(self, answer: Answer | None) -> str:
        return self._client.outcome_of(answer) if answer else ""

    def _send(self, form: Form, rows: list[Row]) -> list[Answer | None]:
        variants = [form.variant(row) for row in rows]
        cases = [variant.case for variant in variants]
        answers = explore(self._client, cases, [variant.settings for variant in variants])
        for variant, answer in zip(variants, answers, strict=True):
            if outcome := self._outcome(answer):
                self._rows_met[self._client.family_of(form.seed), outcome].append(form.choices_in(variant))
        self.answers += [answer for answer in answers if answer]
        return answers

    def _record_depth(self, family: object, outcome: str, factors: Factors) -> None:
        """Count for the report the pairs of choices that met under any outcome, and each choice under this one."""
        depth = self._client.depth
        scope = str(family)

        pairs_met = set()
        for (rows_family, _), rows in self._rows_met.items():
            if rows_family == family:
                for row in rows:
                    pairs_met |= pairs_in(row)
        depth.count(scope, [(first, second) for first, second in all_pairs(factors) if first != second], pairs_met)

        choices = [(name, value) for name, values in factors.items() for value in values]
        choices_met = {(outcome, choice) for row in self._rows_met[family, outcome] for choice in row.items()}
        depth.count(scope, [(outcome, choice) for choice in choices], choices_met)

        if outcome in self._client.seed_kinds:
            for name, value in choices:
                if value in (SET, TWO):
                    attribute = name.rpartition("/")[2]
                    depth.lacking[scope, (outcome, (name, value))] = (f"A `{outcome}` case with", attribute)


def _full_value(form: Form, name: str) -> str:
    """The value that the form's full case has for a factor, as JSON."""
    return json.dumps(value_at(form.full, name))


def _outermost(form: Form, choices: list[Choice]) -> list[Choice]:
    """`choices`, without those that lie within an attribute which another of them adds to the seed."""
    added = tuple(f"{name}/" for name, _ in choices if form.seed_choices.get(name, UNSET) == UNSET)
    return [(name, value) for name, value in choices if not name.startswith(added)]


def _split(group: list[Choice]) -> list[list[Choice]]:
    size = max(len(group) // _PARTS_OF_A_GROUP, 1)
    return [group[start : start + size] for start in range(0, len(group), size)]

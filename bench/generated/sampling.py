"""Drawing reachable faults by seed."""

import math
from collections import defaultdict
from itertools import cycle, islice
from random import Random

from bench.generated.corruptions import corruptions_of
from bench.generated.faults import Fault
from bench.generated.paths import Variant, is_attribute
from bench.generated.scope import scope_of
from bench.generated.witnesses import WitnessSearch

_MAX_DRAWS = 2000
_MAX_CONDITIONS = 2


def sample(standard_id, seed, count):
    """Each fault with its witness: an exchange that shows it.

    Faults under one condition and under a pair alternate. A smaller count gives the start of a larger one.
    """
    sampler = _Sampler(standard_id)
    random = Random(f"{seed} {standard_id}")
    witnesses = {}
    for size in islice(cycle([1, 2]), count):
        draws = islice(sampler.draws(size, random), _MAX_DRAWS)
        for fault, witness in filter(None, draws):
            if fault not in witnesses:
                witnesses[fault] = witness
                break
    return witnesses


class _Sampler:
    """Draws conditions and corruptions for one standard, and keeps those that a lawful request can reach."""

    def __init__(self, standard_id):
        self._scope = scope_of(standard_id)
        self._search = WitnessSearch(self._scope)
        operations = list(self._scope.operations.values())
        self._corruptions = {operation: self._corruptions_by_kind(operation) for operation in operations}
        self._surveys = {operation: self._survey(operation) for operation in operations}

    def _corruptions_by_kind(self, operation):
        by_kind = defaultdict(list)
        for corruption in corruptions_of(self._scope, operation):
            by_kind[corruption.kind].append(corruption)
        return by_kind

    def _survey(self, operation):
        """For each condition that a lawful request can meet, which of a stock of such requests meet it."""
        conditions = self._search.conditions[operation]
        random = Random(0)
        stock = []
        for condition in conditions:
            stock += self._search.lawful_requests(operation, [condition], random)
        survey = {}
        for condition in conditions:
            meeting = {index for index, request in enumerate(stock) if condition.holds(request)}
            if meeting:
                survey[condition] = meeting
        return survey

    def draws(self, size, random):
        """Faults under `size` conditions, each with its witness, without end. None for a draw that is out of reach."""
        surveys = {operation: self._surveys[self._scope.conditioned_by(operation)] for operation in self._surveys}
        operations = [operation for operation, survey in surveys.items() if len(survey) >= size]
        # By the root, or an operation with many conditions would leave a retrieval no faults at all.
        weights = [math.sqrt(math.comb(len(surveys[operation]), size)) for operation in operations]
        while operations:
            (operation,) = random.choices(operations, weights)
            survey = surveys[operation]
            conditions = tuple(sorted(random.sample(list(survey), size), key=str))
            first, last = survey[conditions[0]], survey[conditions[-1]]
            # Where one condition implies the other, the pair would be a single in disguise.
            if size > 1 and (first <= last or last <= first):
                yield None
            else:
                yield self._reachable_fault(operation, conditions, random)

    def _reachable_fault(self, operation, conditions, random):
        answers = self._search.answers(operation, conditions, random)
        if not answers:
            return None
        # The kind first, or those with a corruption for every attribute would crowd out the rest.
        for corruptions in _shuffled(self._corruptions[operation].values(), random):
            for corruption in _shuffled(corruptions, random):
                if len(conditions) == _MAX_CONDITIONS and self._is_a_condition(operation, corruption, conditions):
                    continue
                fault = Fault(self._scope.standard.id, operation.key, conditions, corruption)
                for answered in answers:
                    if fault.corrupt(answered):
                        return fault, answered
        return None

    def _is_a_condition(self, operation, corruption, conditions):
        """Corrupting the echo of an optional attribute needs it in the request: a condition, unless one implies it."""
        if corruption.status >= 300:
            return False
        shape = self._scope.request_shape(self._scope.conditioned_by(operation)).properties.get("body")
        deepest_optional = ()
        for depth, step in enumerate(corruption.path, 1):
            if shape is None:
                return False
            if isinstance(step, Variant):
                shape = shape.variants.get(step.tag)
            elif is_attribute(step):
                if step not in shape.required:
                    deepest_optional = ("body", *_attributes_in(corruption.path[:depth]))
                shape = shape.properties.get(step)
            else:
                shape = shape.items
        if shape is None or not deepest_optional:
            return False
        implied = [_attributes_in(condition.path)[: len(deepest_optional)] for condition in conditions]
        return deepest_optional not in implied


def _attributes_in(path):
    return tuple(step for step in path if is_attribute(step))


def _shuffled(items, random):
    return random.sample(list(items), len(items))

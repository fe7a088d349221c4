"""Drawing reachable faults by seed."""

import math
from collections import defaultdict
from itertools import islice
from random import Random

from bench.generated.corruptions import corruptions_of
from bench.generated.faults import Fault
from bench.generated.paths import Variant, is_attribute
from bench.generated.scope import scope_of
from bench.generated.witnesses import WitnessSearch

_MAX_DRAWS = 2000


def sample(standard_id, seed, count):
    """Each fault with its witness, singles and pairs in turn. A smaller count gives the start of a larger one."""
    sampler, random, found = _Sampler(standard_id), Random(f"{seed} {standard_id}"), {}
    for number in range(count):
        draws = islice(sampler.draws(1 + number % 2, random), _MAX_DRAWS)
        fault, witness = next((each for each in draws if each and each[0] not in found), (None, None))
        if fault:
            found[fault] = witness
    return found


class _Sampler:
    def __init__(self, standard_id):
        self._scope = scope = scope_of(standard_id)
        self._search = WitnessSearch(scope)
        self._corruptions = {each: defaultdict(list) for each in scope.operations.values()}
        for operation, by_kind in self._corruptions.items():
            for corruption in corruptions_of(scope, operation):
                by_kind[corruption.kind].append(corruption)
        self._met_by = {each: self._survey(each) for each in scope.operations.values()}

    def _survey(self, operation):
        """For each condition that a lawful request can meet, which of a stock of such requests meet it."""
        conditions, random = self._search.conditions[operation], Random(0)
        stock = [request for each in conditions for request in self._search.lawful_requests(operation, [each], random)]
        met_by = {each: {index for index, request in enumerate(stock) if each.holds(request)} for each in conditions}
        return {condition: indexes for condition, indexes in met_by.items() if indexes}

    def draws(self, size, random):
        """Endless; None for a draw that is out of reach."""
        surveys = {each: self._met_by[self._scope.conditioned_by(each)] for each in self._met_by}
        operations = [each for each, met_by in surveys.items() if len(met_by) >= size]
        # By the root, or an operation with many conditions would leave a retrieval no faults at all.
        weights = [math.sqrt(math.comb(len(surveys[each]), size)) for each in operations]
        while operations:
            (operation,) = random.choices(operations, weights)
            met_by = surveys[operation]
            conditions = tuple(sorted(random.sample(list(met_by), size), key=str))
            first, last = met_by[conditions[0]], met_by[conditions[-1]]
            # Where one condition implies the other, the pair would be a single in disguise.
            is_genuine = size == 1 or (first - last and last - first)
            yield self._reachable_fault(operation, conditions, random) if is_genuine else None

    def _reachable_fault(self, operation, conditions, random):
        answers = self._search.answers(operation, conditions, random)
        # The kind first, or those with a corruption for every attribute would crowd out the rest.
        for corruptions in _shuffled(self._corruptions[operation].values(), random) if answers else ():
            for corruption in _shuffled(corruptions, random):
                if len(conditions) + self._is_a_condition(operation, corruption, conditions) > 2:
                    continue
                fault = Fault(self._scope.standard.id, operation.key, conditions, corruption)
                if witness := next((each for each in answers if fault.corrupt(each)), None):
                    return fault, witness
        return None

    def _is_a_condition(self, operation, corruption, conditions):
        """Corrupting the echo of an optional attribute needs it in the request: a condition, unless one implies it."""
        shape = self._scope.request_shape(self._scope.conditioned_by(operation)).properties.get("body")
        deepest = ()
        for number, step in enumerate(corruption.path, 1):
            if shape is None or corruption.status >= 300:
                return False
            if is_attribute(step) and step not in shape.required:
                deepest = ("body", *filter(is_attribute, corruption.path[:number]))
            if isinstance(step, Variant):
                shape = shape.variants.get(step.tag)
            else:
                shape = shape.properties.get(step) if is_attribute(step) else shape.items
        implied = [tuple(filter(is_attribute, each.path))[: len(deepest)] for each in conditions]
        return bool(shape and deepest) and deepest not in implied


def _shuffled(items, random):
    return random.sample(list(items), len(items))

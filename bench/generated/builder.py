"""Editing a request until it meets given conditions."""

import copy

from bench.generated.conditions import ABSENT, EMPTY, EQUALS, SEVERAL, choices_of
from bench.generated.paths import ANY, Variant
from conformance.contract.validate import problems

_FILLER_BY_TYPE = {"integer": 1, "number": 1, "string": "1"}
_FILLER_BY_FORMAT = {"date-time": "2030-01-01T00:00:00Z", "date": "2030-01-01", "uri": "https://buyer.example/1"}


class Builder:
    """Makes a request that meets some conditions, from a case or from nothing."""

    def __init__(self, law, random, shown=()):
        """`shown` has (name, value) pairs from the Seller's answers, which are preferred to filler."""
        self._law = law
        self._random = random
        self._shown = shown

    def build(self, shape, start, conditions):
        """A try, which the caller must check: a later edit may undo an earlier one."""
        request = copy.deepcopy(start)
        self._complete(shape, request)
        for condition in conditions:
            self._impose(condition, shape, request, condition.path)
        self._complete(shape, request)
        return request

    def _impose(self, condition, shape, node, path, name=""):
        """Follow `path` down from `node`, making what is not there, and meet the condition at its end."""
        step, rest = path[0], path[1:]
        if isinstance(step, Variant):
            # A case's type is never changed, so the types stay those that the target agrees to.
            if node.get(step.discriminator) == step.tag:
                self._impose(condition, shape.variants[step.tag], node, rest, name)
            return
        if not rest and condition.test == ABSENT:
            node.pop(step, None)
            return
        if step == ANY:
            child = shape.items
            if not node:
                node.append(self._value(child, name, rest))
            key = self._random.randrange(len(node))
        else:
            child = shape.properties[step]
            key = name = step
            if key not in node:
                node[key] = self._value(child, name, rest)
        if rest:
            self._impose(condition, child, node[key], rest, name)
        elif condition.test == EQUALS:
            node[key] = condition.value
        elif condition.test == EMPTY:
            node[key] = []
        elif condition.test == SEVERAL:
            while len(node[key]) < 2:
                node[key].append(self._value(child.items, name))

    def _complete(self, shape, request):
        """Add what the contract or the law requires, and then what that requires."""
        while lacking := list(self._lacking(shape, request)):
            for node, name, child in lacking:
                node[name] = self._value(child, name)

    def _lacking(self, shape, request):
        """Each object that lacks an attribute which it must have, with that attribute's name and shape."""
        for pointer, node, node_shape in shape.objects(request):
            for name in (*node_shape.required, *self._law.demands(pointer, node)):
                if name not in node and name in node_shape.properties:
                    yield node, name, node_shape.properties[name]

    def _value(self, shape, name, onward=()):
        """A value for the attribute `name`. `onward` is the path that a condition will take into it."""
        if shape.variants:
            if onward and isinstance(onward[0], Variant):
                return {shape.discriminator: onward[0].tag}
            return {shape.discriminator: self._random.choice(list(shape.variants))}
        if shape.type not in ("object", "array") and self._law.values.get(name):
            value = self._random.choice(self._law.values[name])
            return str(value) if shape.type == "string" else value
        if shown := self._shown_for(shape, name):
            return copy.deepcopy(self._random.choice(shown))
        if shape.items:
            return [self._value(shape.items, name, onward[1:])]
        if choices := choices_of(shape):
            return self._random.choice(choices)
        return _FILLER_BY_FORMAT.get(shape.constraints.get("format")) or _FILLER_BY_TYPE.get(shape.type, {})

    def _shown_for(self, shape, name):
        """The values that the Seller showed under this name, and that fit the shape."""
        values = [value for key, value in self._shown if key == name]
        if not values:
            # A filter such as serviceSiteContactName is named after the path to its attribute.
            values = [value for key, value in self._shown if name.lower().endswith(key.lower())]
        return [value for value in values if not problems(shape, value)]

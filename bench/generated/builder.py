"""Editing a request until it meets given conditions."""

import copy

from bench.generated.conditions import ABSENT, EMPTY, EQUALS, SEVERAL
from bench.generated.paths import ANY, Variant
from conformance.contract.validate import problems

_FILLER_BY_TYPE = {"integer": 1, "number": 1, "string": "1"}
_FILLER_BY_FORMAT = {"date-time": "2030-01-01T00:00:00Z", "date": "2030-01-01", "uri": "https://buyer.example/1"}


class Builder:
    def __init__(self, law, random, shown=()):
        """`shown` has the (name, value) pairs to prefer to filler."""
        self._law, self._random, self._shown = law, random, shown

    def build(self, shape, start, conditions):
        """A try, which the caller must check: a later edit may undo an earlier one."""
        request = copy.deepcopy(start)
        self._complete(shape, request)
        for condition in conditions:
            self._impose(condition, shape, request, condition.path)
        self._complete(shape, request)
        return request

    def _impose(self, condition, shape, node, path, name=""):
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
            node += [] if node else [self._value(child, name, rest)]
            key = self._random.randrange(len(node))
        else:
            child, key, name = shape.properties[step], step, step
            if key not in node:
                node[key] = self._value(child, name, rest)
        if rest:
            self._impose(condition, child, node[key], rest, name)
        elif condition.test in (EQUALS, EMPTY):
            node[key] = condition.value if condition.test == EQUALS else []
        elif condition.test == SEVERAL:
            node[key] += [self._value(child.items, name) for _ in range(2 - len(node[key]))]

    def _complete(self, shape, request):
        """Adds what the contract or the law requires, and then what that requires."""
        while lacking := [
            (node, name, known.properties[name])
            for pointer, node, known in shape.objects(request)
            for name in (*known.required, *self._law.demands(pointer, node))
            if name not in node and name in known.properties
        ]:
            for node, name, child in lacking:
                node[name] = self._value(child, name)

    def _value(self, shape, name, onward=()):
        if shape.variants:
            is_given = onward and isinstance(onward[0], Variant)
            return {shape.discriminator: onward[0].tag if is_given else self._random.choice(list(shape.variants))}
        if shape.type not in ("object", "array") and self._law.values.get(name):
            value = self._random.choice(self._law.values[name])
            return str(value) if shape.type == "string" else value
        if choices := self._shown_for(shape, name):
            return copy.deepcopy(self._random.choice(choices))
        if shape.items:
            return [self._value(shape.items, name, onward[1:])]
        if choices := [True, False] if shape.type == "boolean" else shape.constraints.get("enum"):
            return self._random.choice(choices)
        return _FILLER_BY_FORMAT.get(shape.constraints.get("format")) or _FILLER_BY_TYPE.get(shape.type, {})

    def _shown_for(self, shape, name):
        # A filter such as serviceSiteContactName is named after the path to its attribute.
        same = [value for key, value in self._shown if key == name]
        similar = [value for key, value in self._shown if name.lower().endswith(key.lower())]
        return [value for value in same or similar if not problems(shape, value)]

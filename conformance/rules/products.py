"""Checks each product configuration against the schema that its `@type` names.

A Seller is not blamed for repeating a mistake that the Buyer made, so the Buyer's mistakes are remembered.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Self

from conformance.contract.model import Shape
from conformance.contract.products import Products, configurations_in
from conformance.contract.validate import Problem
from conformance.echo import is_kept
from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.rules.call import Call, View
from conformance.rules.finding import Exempt, Finding, Unjudged, without_indexes
from conformance.rules.payload import Payload
from conformance.rules.registry import shared_rule

CONTRACT_ONLY = "contract"
"""The id that stands for a standard when a recording is judged by a contract alone."""

_NO_SCHEMAS = Products()
_TOPIC = "mistake in a configuration"
_MESSAGES = {
    "required": "A product configuration lacks an attribute that its schema requires.",
    "type": "A value in a product configuration has the wrong type.",
    "null": "A value in a product configuration is null.",
}
_OTHER_MESSAGE = "A value in a product configuration is not one that its schema allows."

Mistakes = dict[str, Json]
"""Wrong values, each under a key that is the same wherever in a message its configuration stands."""


@cache
def _is_open(shape: Shape) -> bool:
    """Whether the contract leaves all of an object's content to whatever its `@type` names."""
    type_attribute = shape.properties.get("@type")
    if type_attribute is None or "enum" in type_attribute.constraints:
        return False
    return shape.additional is True and all(name.startswith("@") for name in shape.properties)


def _configurations(call: Call, shape: Shape | None, body: Json) -> dict[str, JsonObject]:
    """The product configurations in a body, by pointer."""
    configurations = {}
    if shape:
        for pointer, node, node_shape in shape.objects(body):
            if pointer and _is_open(node_shape) and isinstance(node.get("@type"), str):
                configurations[pointer] = node
    if call.standard.id == CONTRACT_ONLY:
        # A contract that we have never seen may mark the place in another way, or not at all.
        for pointer, node in configurations_in(body):
            if not any(outer in configurations for outer in _with_ancestors(pointer)):
                configurations[pointer] = node
    return configurations


def _with_ancestors(pointer: str) -> Iterator[str]:
    yield pointer
    while pointer:
        pointer = pointer.rpartition("/")[0]
        yield pointer


def _mistake_keys(configuration: JsonObject, problem: Problem) -> list[str]:
    """The keys under which a mistake is remembered.

    One has its place and its exact value. An object or a list also gets one with its place alone, since a Seller that
    repeats it may add to it.
    """
    by_place = f"{configuration['@type']} {without_indexes(problem.pointer)} {problem.expected}"
    by_value = f"{by_place} {json.dumps(problem.actual, sort_keys=True, default=str)}"
    return [by_value, by_place] if isinstance(problem.actual, dict | list) else [by_value]


def _remember(call: Call, configuration: JsonObject, problems: list[Problem]) -> Mistakes:
    """Remember a configuration's mistakes for later exchanges, and return them."""
    mistakes = {}
    for problem in problems:
        for key in _mistake_keys(configuration, problem):
            mistakes[key] = _wrong_value(problem)
    response = call.exchange.response
    was_refused = response is not None and 400 <= response.status < 500
    if not was_refused:  # A Seller keeps nothing of a request that it refused.
        for key, value in mistakes.items():
            call.memory.remember(_TOPIC, key, [value])  # In a list, to tell `null` from nothing.
    return mistakes


def _wrong_value(problem: Problem) -> Json:
    return None if problem.actual is ABSENT else problem.actual


@dataclass
class Asked(View):
    """The mistakes in the configurations of the Buyer's request. Making this view remembers them."""

    mistakes: Mistakes

    @classmethod
    def of(cls, call: Call) -> Self | None:
        operation = call.route.operation
        if operation is None or operation.requester != "buyer" or call.products is None:
            return None
        configurations = _configurations(call, operation.request.shape, call.request.json)
        if not configurations:
            return None
        mistakes: Mistakes = {}
        for configuration in configurations.values():
            mistakes |= _remember(call, configuration, call.products.fit(configuration).problems)
        return cls(call, mistakes)


@dataclass
class Configurations(View):
    """The product configurations in the message that the judged party wrote."""

    role = None
    payload: Payload
    found: dict[str, JsonObject]
    """By pointer."""
    asked: Asked | None

    @classmethod
    def of(cls, call: Call) -> Self | None:
        asked = call.view(Asked)  # First, so that it is remembered even when there is no answer to judge.
        payload = call.view(Payload)
        if payload is None:
            return None
        return cls(call, payload, _configurations(call, payload.content.shape, payload.body), asked)

    @property
    def answers_an_unknown_request(self) -> bool:
        """Whether this is the Seller's answer to a request whose body was not recorded."""
        operation = self.call.route.operation
        takes_a_body = bool(operation and operation.request.shape)
        return takes_a_body and self.call.role == "seller" and self.call.request.body is None

    def is_echo(self, configuration: JsonObject, problem: Problem) -> bool:
        """Whether the Seller only repeats a mistake of the Buyer's."""
        if self.call.role == "buyer":
            return False
        for key in _mistake_keys(configuration, problem):
            sent = self._buyers_mistake(key)
            if sent is not ABSENT and is_kept(sent, _wrong_value(problem)):
                return True
        return False

    def _buyers_mistake(self, key: str) -> Json:
        """The wrong value that the Buyer sent, or ABSENT.

        An answer repeats its own request. Only where that has no configuration may it repeat an earlier one.
        """
        if self.asked:
            return self.asked.mistakes.get(key, ABSENT)
        remembered = self.call.memory.recall(_TOPIC, key)
        return remembered[0] if remembered else ABSENT


@shared_rule()
def product_configuration(view: Configurations) -> Iterator[Finding | Exempt | Unjudged]:
    products = view.call.products or _NO_SCHEMAS
    reasons_not_judged: list[str] = []
    findings: list[Finding] = []
    has_judged_one = False
    for pointer, configuration in view.found.items():
        fit = products.fit(configuration)
        if fit.why_not_judged:
            reasons_not_judged.append(fit.why_not_judged)
        elif fit.problems and view.answers_an_unknown_request:
            _remember(view.call, configuration, fit.problems)
            product_type = configuration["@type"]
            reasons_not_judged.append(f"A wrong {product_type} may be the echo of a request that was not recorded.")
        else:
            has_judged_one = True
            findings += _own_mistakes(view, pointer, fit.problems)
    # These come first, since the judge reads only so many results of a rule.
    if not has_judged_one:
        yield Exempt("No message had a product configuration.")
    if reasons_not_judged:
        yield Unjudged(tuple(dict.fromkeys(reasons_not_judged)))
    yield from findings


def _own_mistakes(view: Configurations, pointer: str, problems: list[Problem]) -> Iterator[Finding]:
    """A finding for each problem of the configuration at `pointer` that is not an echo."""
    for problem in problems:
        if not view.is_echo(view.found[pointer], problem):
            message = _MESSAGES.get(problem.kind, _OTHER_MESSAGE)
            yield view.payload.finding(pointer + problem.pointer, problem.expected, problem.actual, message)

"""Product configurations against the schemas that their `@type` names."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Self

from conformance.contract.model import Shape
from conformance.contract.products import Products, configurations_in
from conformance.contract.validate import Problem
from conformance.jsondata import ABSENT, Json, JsonObject, is_kept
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
"""Wrong values, each under a name that is the same wherever its configuration stands."""


@cache
def _is_open(shape: Shape) -> bool:
    """The contract leaves all of the content to whatever `@type` names."""
    tag = shape.properties.get("@type")
    has_no_content = all(name.startswith("@") for name in shape.properties)
    return bool(tag and "enum" not in tag.constraints and has_no_content and shape.additional is True)


def _configurations(call: Call, shape: Shape | None, body: Json) -> dict[str, JsonObject]:
    objects = shape.objects(body) if shape else ()
    found = {at: node for at, node, known in objects if at and _is_open(known) and isinstance(node.get("@type"), str)}
    # A contract that we have never seen may mark the place in another way, or not at all.
    for at, node in configurations_in(body) if call.standard.id == CONTRACT_ONLY else ():
        if at not in found and not any(at[:end] in found for end, char in enumerate(at) if char == "/"):
            found[at] = node
    return found


def _names(configuration: JsonObject, problem: Problem) -> list[str]:
    """By its exact value, and for an object or list, to which a Seller may add, also by its place alone."""
    place = f"{configuration['@type']} {without_indexes(problem.pointer)} {problem.expected}"
    exact = f"{place} {json.dumps(problem.actual, sort_keys=True, default=str)}"
    return [exact, place] if isinstance(problem.actual, dict | list) else [exact]


def _remember(call: Call, configuration: JsonObject, problems: list[Problem]) -> Mistakes:
    mistakes = {name: _value(each) for each in problems for name in _names(configuration, each)}
    response = call.exchange.response
    # A Seller keeps nothing of a request that it refused.
    if response is None or not 400 <= response.status < 500:
        for name, value in mistakes.items():
            call.memory.remember(_TOPIC, name, [value])
    return mistakes


def _value(problem: Problem) -> Json:
    return None if problem.actual is ABSENT else problem.actual


@dataclass
class Asked(View):
    """The configurations in the Buyer's request. Their mistakes are remembered, for the Seller may repeat them."""

    mistakes: Mistakes

    @classmethod
    def of(cls, call: Call) -> Self | None:
        operation = call.route.operation
        if operation is None or operation.requester != "buyer" or call.products is None:
            return None
        found = _configurations(call, operation.request.shape, call.request.json)
        mistakes: Mistakes = {}
        for configuration in found.values():
            mistakes |= _remember(call, configuration, call.products.fit(configuration).problems)
        return cls(call, mistakes) if found else None


@dataclass
class Configurations(View):
    """Those in the message that the judged party wrote."""

    role = None
    payload: Payload
    found: dict[str, JsonObject]
    asked: Asked | None

    @classmethod
    def of(cls, call: Call) -> Self | None:
        asked, payload = call.view(Asked), call.view(Payload)
        if payload is None:
            return None
        return cls(call, payload, _configurations(call, payload.content.shape, payload.body), asked)

    @property
    def answers_an_unknown_request(self) -> bool:
        operation = self.call.route.operation
        has_body = bool(operation and operation.request.shape)
        return has_body and self.call.role == "seller" and self.call.request.body is None

    def is_echo(self, configuration: JsonObject, problem: Problem) -> bool:
        """An answer repeats its own request. Only where that has no configuration may it repeat an earlier one."""
        if self.call.role == "buyer":
            return False
        for name in _names(configuration, problem):
            if self.asked:
                sent = [self.asked.mistakes[name]] if name in self.asked.mistakes else None
            else:
                sent = self.call.memory.recall(_TOPIC, name)
            if sent and is_kept(sent[0], _value(problem)):
                return True
        return False


@shared_rule()
def product_configuration(view: Configurations) -> Iterator[Finding | Exempt | Unjudged]:
    unjudged: dict[str, None] = {}
    findings: list[Finding] = []
    is_examined = False
    for at, configuration in view.found.items():
        fit = (view.call.products or _NO_SCHEMAS).fit(configuration)
        if fit.why_not_judged:
            unjudged[fit.why_not_judged] = None
        elif fit.problems and view.answers_an_unknown_request:
            _remember(view.call, configuration, fit.problems)
            unjudged[f"A wrong {configuration['@type']} may be the echo of a request that was not recorded."] = None
        else:
            is_examined = True
            findings += [
                view.payload.finding(
                    at + each.pointer, each.expected, each.actual, _MESSAGES.get(each.kind, _OTHER_MESSAGE)
                )
                for each in fit.problems
                if not view.is_echo(configuration, each)
            ]
    if not is_examined:
        yield Exempt("No message had a product configuration.")
    if unjudged:
        yield Unjudged(tuple(unjudged))
    yield from findings

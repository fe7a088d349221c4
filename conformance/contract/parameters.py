"""Checking a Buyer's query parameters with openapi-core, which is imported only when one has a constraint."""

from functools import cache, lru_cache
from typing import Any

from conformance.contract.model import Operation, Parameter
from conformance.contract.validate import Problem

Query = tuple[tuple[str, str], ...]


def _is_constrained(parameter: Parameter) -> bool:
    return parameter.required or parameter.shape.type != "string" or bool(parameter.shape.constraints)


@cache
def _constrained(operation: Operation) -> dict[str, Parameter]:
    return {name: parameter for name, parameter in operation.query.items() if _is_constrained(parameter)}


def parameter_problems(operation: Operation, query: Query) -> list[Problem]:
    constrained = _constrained(operation)
    relevant = tuple(pair for pair in query if pair[0] in constrained)
    if not relevant and not any(parameter.required for parameter in constrained.values()):
        return []
    return _check(operation, relevant)


@lru_cache(maxsize=4096)
def _check(operation: Operation, query: Query) -> list[Problem]:
    from openapi_core.testing import MockRequest

    request = MockRequest("http://seller", operation.method, operation.path.replace("{id}", "id"), args=dict(query))
    found = []
    for error in _validator(operation).iter_errors(request):
        shape = operation.query[error.name].shape
        values = shape.constraints.get("enum")
        expected = f"one of: {', '.join(map(str, values))}" if values else f"a value of type {shape.type}"
        found.append(Problem("value", error.name, expected, dict(query).get(error.name, "(absent)")))
    return found


@cache
def _validator(operation: Operation) -> Any:
    from jsonschema_path import SchemaPath
    from openapi_core.validation.request.validators import V30RequestParametersValidator

    parameters = [
        {
            "name": name,
            "in": "query",
            "required": each.required,
            "schema": {"type": each.shape.type or "string"} | each.shape.constraints,
        }
        for name, each in _constrained(operation).items()
    ]
    paths = {operation.path: {operation.method.lower(): {"parameters": parameters, "responses": {}}}}
    spec: Any = {"openapi": "3.0.3", "info": {"title": operation.key, "version": "1"}, "paths": paths}
    return V30RequestParametersValidator(SchemaPath.from_dict(spec))

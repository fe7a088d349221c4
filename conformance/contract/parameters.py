"""Checking a Buyer's query parameters with openapi-core, which is imported only when one has a constraint."""

from functools import cache, lru_cache
from typing import Any

from conformance.contract.model import Operation, Parameter
from conformance.contract.problems import Problem

Query = tuple[tuple[str, str], ...]
"""The name and value of each parameter in a URL."""

_CACHED_QUERIES = 4096


def parameter_problems(operation: Operation, query: Query) -> list[Problem]:
    """A problem for each query parameter that is wrong or missing. Its `pointer` is the parameter's name."""
    constrained = _constrained_parameters(operation)
    to_check = tuple((name, value) for name, value in query if name in constrained)
    if not to_check and not any(parameter.required for parameter in constrained.values()):
        return []
    return _check(operation, to_check)


@cache
def _constrained_parameters(operation: Operation) -> dict[str, Parameter]:
    return {name: parameter for name, parameter in operation.query.items() if _is_constrained(parameter)}


def _is_constrained(parameter: Parameter) -> bool:
    """Whether a request can get it wrong, as it cannot an optional string of any form."""
    return parameter.required or parameter.shape.type != "string" or bool(parameter.shape.constraints)


@lru_cache(maxsize=_CACHED_QUERIES)
def _check(operation: Operation, query: Query) -> list[Problem]:
    from openapi_core.testing import MockRequest

    sent = dict(query)
    request = MockRequest("http://seller", operation.method, operation.path.replace("{id}", "id"), args=sent)
    problems = []
    for error in _validator(operation).iter_errors(request):
        shape = operation.query[error.name].shape
        allowed = shape.constraints.get("enum")
        expected = f"one of: {', '.join(map(str, allowed))}" if allowed else f"a value of type {shape.type}"
        problems.append(Problem("value", error.name, expected, sent.get(error.name, "(absent)")))
    return problems


@cache
def _validator(operation: Operation) -> Any:
    """openapi-core's validator, for a small OpenAPI file that has only this operation's constrained parameters."""
    from jsonschema_path import SchemaPath
    from openapi_core.validation.request.validators import V30RequestParametersValidator

    parameters = [
        {
            "name": name,
            "in": "query",
            "required": parameter.required,
            "schema": {"type": parameter.shape.type or "string"} | parameter.shape.constraints,
        }
        for name, parameter in _constrained_parameters(operation).items()
    ]
    paths = {operation.path: {operation.method.lower(): {"parameters": parameters, "responses": {}}}}
    spec: Any = {"openapi": "3.0.3", "info": {"title": operation.key, "version": "1"}, "paths": paths}
    return V30RequestParametersValidator(SchemaPath.from_dict(spec))

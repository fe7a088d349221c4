"""A target's cases, checked against the contract before anything is sent.

A mistyped case would otherwise be refused by the Seller, and the refusal held against it.
"""

from conformance.catalogue import Standard
from conformance.contract.model import Contract, Shape
from conformance.contract.validate import from_text, problems, read_only_attributes, undeclared
from conformance.errors import InputError
from conformance.jsondata import Json, steps, walk
from conformance.target.sections import Location
from conformance.target.source import Source
from conformance.text import closest, suggest


def case_shape(standard: Standard, contract: Contract) -> Shape:
    operation = contract.operations.get(standard.case_operation)
    if operation and standard.case_location == "query":
        return Shape(type="object", properties={name: each.shape for name, each in operation.query.items()})
    shape = operation.request.shape if operation else None
    for step in steps(standard.case_location):
        shape = shape and shape.properties.get(step)
    if shape is None:
        raise InputError(f"The contract has no {standard.case_operation} that takes the cases of {standard.id}.")
    return shape


def checked(source: Source, value: Json, location: Location, shape: Shape, *, closed: bool) -> Json:
    """The case with the types that the contract asks for."""

    def error(pointer: str, message: str) -> InputError:
        return source.error((*location, *(int(step) if step.isdecimal() else step for step in steps(pointer))), message)

    value = _typed(source, value, location, shape)
    for extra in undeclared(shape, value):
        if closed or closest(extra.name, extra.unused_names, cutoff=0.8):
            raise error(extra.pointer, f"not an attribute of the contract. {suggest(extra.name, extra.unused_names)}")
    for pointer, child in walk(value):
        if child is None:
            raise error(pointer, "has no value. Give it one, or remove it.")
    for problem in read_only_attributes(shape, value):
        raise error(problem.pointer, "only the Seller may set this attribute. Remove it.")
    for problem in problems(shape, value):
        if problem.kind == "required":
            raise error(problem.pointer, "the contract requires this attribute. Add it.")
        if problem.expected.startswith("one of: "):
            choices = problem.expected.removeprefix("one of: ").split(", ")
            raise error(
                problem.pointer, f"not a value that the contract allows. {suggest(str(problem.actual), choices)}"
            )
        raise error(problem.pointer, f"the contract expects {problem.expected}.")
    return value


def _typed(source: Source, value: Json, location: Location, shape: Shape | None) -> Json:
    shape = shape and shape.variant_for(value)
    if shape is None:
        return value
    if isinstance(value, dict):
        return {
            name: _typed(source, each, (*location, name), shape.properties.get(name)) for name, each in value.items()
        }
    if isinstance(value, list):
        return [_typed(source, each, (*location, index), shape.items) for index, each in enumerate(value)]
    return from_text(shape, value) if isinstance(value, str) and location in source.unquoted else value


def with_wire_types(source: Source, value: Json, location: Location, shape: Shape | None) -> Json:
    """Unquoted values with the contract's types, and with JSON's own where the contract does not declare them."""
    shape = shape and shape.variant_for(value)
    if shape is None:
        return source.typed(value, location)
    if isinstance(value, dict):
        return {
            name: with_wire_types(source, each, (*location, name), shape.properties.get(name))
            for name, each in value.items()
        }
    if isinstance(value, list):
        return [with_wire_types(source, each, (*location, index), shape.items) for index, each in enumerate(value)]
    return from_text(shape, value) if location in source.unquoted else value

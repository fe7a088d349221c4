"""Checking a target's cases against the contract before anything is sent.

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

_MISSPELLING_CUTOFF = 0.8
"""An unknown attribute that is this similar to a declared one is taken for a misspelling, and not for an extension."""
_ONE_OF = "one of: "


def case_shape(standard: Standard, contract: Contract) -> Shape:
    """The schema of a standard's cases: the query of its case operation, or a part of that operation's body."""
    operation = contract.operations.get(standard.case_operation)
    if operation and standard.case_location == "query":
        return Shape(type="object", properties={name: parameter.shape for name, parameter in operation.query.items()})
    shape = operation.request.shape if operation else None
    for step in steps(standard.case_location):
        if shape is not None:
            shape = shape.properties.get(step)
    if shape is None:
        raise InputError(f"The contract has no {standard.case_operation} that takes the cases of {standard.id}.")
    return shape


def checked(source: Source, value: Json, location: Location, shape: Shape, *, closed: bool) -> Json:
    """The case with the types that the contract asks for. Raises an `InputError` for its first mistake.

    A `closed` case may have no attribute that the contract does not declare.
    """

    def error(pointer: str, message: str) -> InputError:
        within_case = [int(step) if step.isdecimal() else step for step in steps(pointer)]
        return source.error((*location, *within_case), message)

    value = _with_types(source, value, location, shape, type_undeclared=False)
    for extra in undeclared(shape, value):
        if closed or closest(extra.name, extra.unused_names, cutoff=_MISSPELLING_CUTOFF):
            raise error(extra.pointer, f"not an attribute of the contract. {suggest(extra.name, extra.unused_names)}")
    for pointer, child in walk(value):
        if child is None:
            raise error(pointer, "has no value. Give it one, or remove it.")
    for problem in read_only_attributes(shape, value):
        raise error(problem.pointer, "only the Seller may set this attribute. Remove it.")
    for problem in problems(shape, value):
        if problem.kind == "required":
            raise error(problem.pointer, "the contract requires this attribute. Add it.")
        if problem.expected.startswith(_ONE_OF):
            choices = problem.expected.removeprefix(_ONE_OF).split(", ")
            suggestion = suggest(str(problem.actual), choices)
            raise error(problem.pointer, f"not a value that the contract allows. {suggestion}")
        raise error(problem.pointer, f"the contract expects {problem.expected}.")
    return value


def with_wire_types(source: Source, value: Json, location: Location, shape: Shape | None) -> Json:
    """`value` with the contract's types for its unquoted scalars, and with JSON's where the contract has none."""
    return _with_types(source, value, location, shape, type_undeclared=True)


def _with_types(source: Source, value: Json, location: Location, shape: Shape | None, *, type_undeclared: bool) -> Json:
    """Convert each unquoted scalar from text to the type that the contract declares for it.

    One that is not declared stays text, unless `type_undeclared` asks for JSON's types.
    """
    if shape is not None:
        shape = shape.variant_for(value)
    if shape is None:
        return source.typed(value, location) if type_undeclared else value

    def convert(step: str | int, child: Json, child_shape: Shape | None) -> Json:
        return _with_types(source, child, (*location, step), child_shape, type_undeclared=type_undeclared)

    if isinstance(value, dict):
        return {name: convert(name, child, shape.properties.get(name)) for name, child in value.items()}
    if isinstance(value, list):
        return [convert(index, child, shape.items) for index, child in enumerate(value)]
    if isinstance(value, str) and location in source.unquoted:
        return from_text(shape, value)
    return value

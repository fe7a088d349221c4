"""Judging one example: by a schema, and each product configuration in it by the schema that its `@type` names."""

import re

from conformance.consistency.fitting import Fitting
from conformance.consistency.model import Place, described
from conformance.consistency.operations import Body
from conformance.consistency.structure import Node, is_modern
from conformance.contract.problems import MAX_PROBLEMS, Problem
from conformance.contract.products import Products
from conformance.jsondata import Json, JsonObject, steps, walk
from conformance.text import clip, closest

_POSTMAN_VARIABLE = re.compile(r"\{\{[^{}]+\}\}")
_VERSION = re.compile(r"v?\d+\.\d")
_BOOLEAN_OR_NUMBER = re.compile(r"true|false|-?[\d.]+")
_MIN_LIKENESS_OF_IDS = 0.8
_MAX_EXPECTED_LENGTH = 300


class Examples:
    """Judges examples and the product configurations in them, and records what it finds in the tree's result."""

    def __init__(self, fitting: Fitting, schemas: list[Node]) -> None:
        """`schemas` are the tree's schema files. Those with an `$id` are its product schemas."""
        self._fitting = fitting
        self._tree = fitting.families.tree
        self._result = self._tree.result
        product_schemas = [schema for schema in schemas if isinstance(schema.value.get("$id"), str)]
        self._schemas_by_id = {schema.value["$id"].rstrip("#"): schema for schema in product_schemas}
        self._products = Products.among(self._tree, [self._tree.file_of(schema.value) for schema in product_schemas])

    def judge_message(self, value: Json, place: Place, body: Body | None, otherwise: str) -> None:
        """Judge an example as the `body` of an operation. Without one, `otherwise` says why it is not examined."""
        if body:
            self._result.nearest[str(place)] = str(body)
            self.judge(value, place, Node(body.schema, "schema", body.dialect, body.direction), against=str(body))
            return
        if not self.is_configuration(value):
            self._result.skip(place, otherwise)
        self._judge_configurations(value, place)

    def judge(self, value: Json, place: Place, schema: Node, against: str = "") -> None:
        """Judge an example by `schema`. Its defects name `against` as what it was judged by."""
        problems = self._fitting.problems(schema.value, schema.dialect, schema.direction, value)
        self._record(problems, place, against, kind="example", noun="example")
        self._judge_configurations(value, place)

    def is_configuration(self, value: Json) -> bool:
        """Whether `value` is an object whose `@type` is a URN, or the `$id` of a schema in the tree."""
        type_name = value.get("@type") if isinstance(value, dict) else None
        return isinstance(type_name, str) and (type_name.startswith("urn:") or type_name in self._schemas_by_id)

    def _judge_configurations(self, value: Json, place: Place) -> None:
        for pointer, node in walk(value):
            if self.is_configuration(node):
                self._judge_configuration(node, place.at(pointer))

    def _judge_configuration(self, configuration: JsonObject, place: Place) -> None:
        type_name = configuration["@type"]
        if type_name in self._schemas_by_id:
            problems = self._configuration_problems(configuration, self._schemas_by_id[type_name])
            self._record(problems, place, type_name, kind="product", noun="product configuration")
        elif not self._schemas_by_id or _POSTMAN_VARIABLE.search(type_name):
            self._result.skip(place, f"No product schema was found for {type_name}.")
        else:
            suggestion = self._likeliest_id(type_name)
            what = f"No schema has the $id {type_name}."
            mend = f"Did you mean {suggestion}?" if suggestion else "Add that schema, or correct the @type."
            self._result.defect("unknown-type", place.at("/@type"), what, mend, cause=type_name)
            self._result.skip(place, "Its @type names no schema, so its attributes were not judged.")

    def _likeliest_id(self, type_name: str) -> str | None:
        """The `$id` that may have been meant: another version of the same schema, or else one that is spelt alike."""
        before_version = _VERSION.split(type_name)[0]
        other_versions = [schema_id for schema_id in self._schemas_by_id if schema_id.startswith(before_version)]
        return closest(type_name, other_versions or self._schemas_by_id, _MIN_LIKENESS_OF_IDS)

    def _configuration_problems(self, configuration: JsonObject, schema: Node) -> list[Problem] | str:
        """The problems, or a sentence that says why the configuration cannot be judged."""
        # `Products` judges as a run does, but knows only draft 7, and does not guard against an unusable schema.
        if is_modern(schema.dialect) or schema.dialect == "draft-04" or id(schema.value) in self._tree.unusable:
            return self._fitting.problems(schema.value, schema.dialect, "", configuration)
        try:
            fit = self._products.fit(configuration)
        except ValueError:
            return "It holds a value that JSON cannot represent."
        if fit.why_not_judged:
            return self._tree.relative(fit.why_not_judged)
        return fit.problems

    def _record(self, problems: list[Problem] | str, place: Place, against: str, *, kind: str, noun: str) -> None:
        """Count one `noun` as examined, with a defect of `kind` for each problem. Text says why it was not examined."""
        if isinstance(problems, str):
            self._result.skip(place, problems)
            return
        self._result.examined[noun] += 1
        if len(problems) >= MAX_PROBLEMS:
            self._result.skip(place, f"Only its first {MAX_PROBLEMS} defects are listed.")
        for problem in problems:
            problem_place = place.at(problem.pointer)
            if isinstance(problem.actual, str) and _POSTMAN_VARIABLE.search(problem.actual):
                self._result.skip(problem_place, "The value is a variable.")
                continue
            what, mend = _what_and_mend(problem, problem_place)
            cause = f"value {described(problem.actual)}" if problem.kind == "value" else problem.kind
            self._result.defect(kind, problem_place, what, mend, cause, against)


def _what_and_mend(problem: Problem, place: Place) -> tuple[str, str]:
    subject = _subject(problem, place)
    if problem.kind == "required":
        return f"The required {subject} is missing.", f"Add {subject}, or stop requiring it in the schema."
    expected = clip(problem.expected, _MAX_EXPECTED_LENGTH).replace(" 1 items", " 1 item")
    return f"The value of {subject} is {described(problem.actual)}. Expected {expected}.", _mend_for_value(problem)


def _subject(problem: Problem, place: Place) -> str:
    """What a message calls the value at fault: `'name'`, `an entry of 'name'` or `the example`."""
    names = [step for step in steps(place.pointer) if not step.isdecimal()]
    subject = f"'{names[-1]}'" if names and names[-1] else "the example"
    is_list_entry = problem.pointer.rpartition("/")[2].isdecimal()
    return f"an entry of {subject}" if is_list_entry else subject


def _mend_for_value(problem: Problem) -> str:
    if problem.kind == "null":
        return "Leave it out, or give it a value."
    if problem.kind == "value" and problem.actual == []:
        return "Add an entry, or leave the list out if it is optional."
    if problem.kind == "type" and problem.expected == "an array":
        return "Put it in a list: [ ... ]."
    if problem.kind == "type" and _BOOLEAN_OR_NUMBER.fullmatch(str(problem.actual)):
        return "Remove the quotes." if isinstance(problem.actual, str) else "Put it in quotes, or correct the schema."
    if problem.expected.startswith("one of: ") and isinstance(problem.actual, str):
        allowed = problem.expected.removeprefix("one of: ").split(", ")
        suggestion = closest(problem.actual, allowed)
        if suggestion:
            return f"Did you mean '{suggestion}'?"
    return "Correct the example, or else the schema."

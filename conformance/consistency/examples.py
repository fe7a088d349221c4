"""Judging one example: by a schema, and each product configuration in it by the schema that its `@type` names."""

import re
from collections.abc import Iterator

from conformance.consistency.fitting import Fitting
from conformance.consistency.model import Place, described
from conformance.consistency.operations import Body
from conformance.consistency.structure import Node, is_modern
from conformance.contract.products import Products
from conformance.contract.validate import MAX_PROBLEMS, Problem
from conformance.jsondata import Json, JsonObject, steps, walk
from conformance.text import clip, closest

_VARIABLE = re.compile(r"\{\{[^{}]+\}\}")


class Examples:
    def __init__(self, fitting: Fitting, schemas: list[Node]) -> None:
        self._fitting, self._tree = fitting, fitting.families.tree
        self._result = self._tree.result
        named = [each for each in schemas if isinstance(each.value.get("$id"), str)]
        self._schemas = {each.value["$id"].rstrip("#"): each for each in named}
        self._products = Products.among(self._tree, [self._tree.file_of(each.value) for each in named])

    def judge_message(self, value: Json, place: Place, body: Body | None, otherwise: str) -> None:
        if body:
            self._result.nearest[str(place)] = str(body)
            self.judge(value, place, Node(body.schema, "schema", body.dialect, body.direction), str(body))
            return
        if not self.is_configuration(value):
            self._result.skip(place, otherwise)
        self._judge_configurations(value, place)

    def judge(self, value: Json, place: Place, schema: Node, against: str = "") -> None:
        found = self._fitting.problems(schema.value, schema.dialect, schema.direction, value)
        self._note("example", found, place, against)
        self._judge_configurations(value, place)

    def is_configuration(self, value: Json) -> bool:
        name = value.get("@type") if isinstance(value, dict) else None
        return isinstance(name, str) and (name.startswith("urn:") or name in self._schemas)

    def _configurations(self, value: Json) -> Iterator[tuple[str, JsonObject]]:
        return ((pointer, node) for pointer, node in walk(value) if self.is_configuration(node))

    def _judge_configurations(self, value: Json, place: Place) -> None:
        for pointer, configuration in self._configurations(value):
            name, at = configuration["@type"], place.at(pointer)
            if name in self._schemas:
                self._note("product configuration", self._fit(configuration, self._schemas[name]), at, name)
            elif not self._schemas or _VARIABLE.search(name):
                self._result.skip(at, f"No product schema was found for {name}.")
            else:
                near = self._likeliest(name)
                mend = f"Did you mean {near}?" if near else "Add that schema, or correct the @type."
                self._result.defect("unknown-type", at.at("/@type"), f"No schema has the $id {name}.", mend, name)
                self._result.skip(at, "Its @type names no schema, so its attributes were not judged.")

    def _likeliest(self, name: str) -> str | None:
        """Another version of the same schema, before one that is merely spelt alike."""
        stem = re.split(r"v?\d+\.\d", name)[0]
        versions = [each for each in self._schemas if each.startswith(stem)]
        return closest(name, versions or self._schemas, 0.8)

    def _fit(self, configuration: JsonObject, schema: Node) -> list[Problem] | str:
        if is_modern(schema.dialect) or schema.dialect == "draft-04" or id(schema.value) in self._tree.unusable:
            return self._fitting.problems(schema.value, schema.dialect, "", configuration)
        try:
            fit = self._products.fit(configuration)
        except ValueError:
            return "It holds a value that JSON cannot."
        return self._tree.relative(fit.why_not_judged) or fit.problems

    def _note(self, noun: str, found: list[Problem] | str, place: Place, against: str) -> None:
        if isinstance(found, str):
            self._result.skip(place, found)
            return
        self._result.examined[noun] += 1
        if len(found) >= MAX_PROBLEMS:
            self._result.skip(place, f"Only its first {MAX_PROBLEMS} defects are listed.")
        for problem in found:
            at = place.at(problem.pointer)
            if isinstance(problem.actual, str) and _VARIABLE.search(problem.actual):
                self._result.skip(at, "The value is a variable.")
            else:
                cause = f"{problem.kind} {described(problem.actual)}" if problem.kind == "value" else problem.kind
                self._result.defect(noun.split()[0], at, *_explained(problem, at), cause, against)


def _explained(problem: Problem, place: Place) -> tuple[str, str]:
    last = next((step for step in steps(place.pointer)[::-1] if not step.isdecimal()), None)
    name = f"'{last}'" if last else "the example"
    name = f"an entry of {name}" if problem.pointer.rpartition("/")[2].isdecimal() else name
    if problem.kind == "required":
        return f"The required {name} is missing.", f"Add {name}, or stop requiring it in the schema."
    expected, mend = (
        clip(problem.expected, 300).replace(" 1 items", " 1 item"),
        "Correct the example, or else the schema.",
    )
    if problem.kind == "null":
        mend = "Leave it out, or give it a value."
    elif problem.actual == [] and problem.kind == "value":
        mend = "Add an entry, or leave the list out if it is optional."
    elif problem.kind == "type" and expected == "an array":
        mend = "Put it in a list: [ ... ]."
    elif problem.kind == "type" and re.fullmatch(r"true|false|-?[\d.]+", str(problem.actual)):
        mend = "Remove the quotes." if isinstance(problem.actual, str) else "Put it in quotes, or correct the schema."
    elif expected.startswith("one of: ") and isinstance(problem.actual, str):
        near = closest(problem.actual, problem.expected.removeprefix("one of: ").split(", "))
        mend = f"Did you mean '{near}'?" if near else mend
    return f"The value of {name} is {described(problem.actual)}. Expected {expected}.", mend

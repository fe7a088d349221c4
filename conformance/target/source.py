"""YAML or JSON read as typed: every scalar stays text, and every value keeps its line.

YAML's own typing would send `01234` as 668 and `NO` as false.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json, JsonObject
from conformance.target.sections import Location
from conformance.text import suggest

_VARIABLE = re.compile(r"\$(\$?)\{(\w+)\}")
_MAX_VALUES = 500_000
_SYNTAX_HINTS = {
    "'@'": 'Put quotes around it, as in "@type".',
    r"'\t'": "Indent with spaces, not tabs.",
    "but got '{'": 'Inside { } or [ ], put quotes around a variable, as in "${NAME}".',
    "mapping values are not allowed": "Check the indentation, and put quotes around a value that holds ': '.",
}


class Source:
    def __init__(self, path: Path, *, expand_variables: bool = True) -> None:
        self.path = path
        self.unquoted: set[Location] = set()
        self._lines: dict[Location, int] = {}
        self._expand_variables = expand_variables
        try:
            root = _compose(read_text(path), path)
            self.data: Json = None if root is None else self._value(root, ())
        except RecursionError:
            raise InputError(f"{path}: nested too deeply, or an alias includes itself.") from None

    def error(self, location: Location, message: str) -> InputError:
        known = next(location[:end] for end in range(len(location), -1, -1) if not end or location[:end] in self._lines)
        name = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")
        return InputError(f"{self.path}, line {self._lines.get(known, 1)}: {name + ': ' if name else ''}{message}")

    def typed(self, value: Json, location: Location) -> Json:
        """`value` with JSON's types for its unquoted scalars, for the parts that are schemas."""
        if isinstance(value, dict):
            return {name: self.typed(child, (*location, name)) for name, child in value.items()}
        if isinstance(value, list):
            return [self.typed(child, (*location, index)) for index, child in enumerate(value)]
        if location in self.unquoted and re.fullmatch(r"true|false|-?(0|[1-9]\d*)(\.\d+)?", value):
            return yaml.safe_load(value)
        return value

    def check_keys(self, mapping: JsonObject, location: Location, known: Iterable[str]) -> None:
        names = list(known)
        for name in mapping:
            if name not in names:
                raise self.error((*location, name), f"unknown key. {suggest(name, names)}")

    def explain(self, failure: ValidationError, model: type[BaseModel], within: Location = ()) -> InputError:
        """The first mistake, without the value itself, which may be a secret."""
        error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
        return self.error((*within, *error["loc"]), _wording(error, model))

    def _value(self, node: yaml.Node, location: Location) -> Json:
        self._lines.setdefault(location, node.start_mark.line + 1)
        if len(self._lines) > _MAX_VALUES:
            raise InputError(f"{self.path}: more than {_MAX_VALUES} values once its aliases are expanded.")
        if isinstance(node, yaml.SequenceNode):
            return [self._value(child, (*location, index)) for index, child in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, location)
        if not getattr(node, "style", None):
            if node.value in ("", "~", "null"):
                return None
            self.unquoted.add(location)
        try:
            # JSON writes characters beyond the BMP as two escapes, which YAML leaves as two halves.
            text = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeDecodeError:
            raise self.error(location, "holds half of a Unicode surrogate pair.") from None
        return _VARIABLE.sub(lambda match: self._variable(match, location), text) if self._expand_variables else text

    def _mapping(self, node: yaml.MappingNode, location: Location) -> JsonObject:
        own: JsonObject = {}
        merged: JsonObject = {}
        for key, child in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(location, "a key must be plain text.")
            if key.value == "<<":
                for parent in child.value if isinstance(child, yaml.SequenceNode) else [child]:
                    if not isinstance(parent, yaml.MappingNode):
                        raise self.error(location, "`<<` must merge a mapping.")
                    merged = self._mapping(parent, location) | merged
                continue
            here = (*location, key.value)
            self._lines[here] = key.start_mark.line + 1
            if key.value in own:
                raise self.error(here, "this key is given twice. Remove one.")
            own[key.value] = self._value(child, here)
        return merged | own

    def _variable(self, match: re.Match[str], location: Location) -> str:
        if match[1]:
            return match[0][1:]
        if not os.environ.get(match[2]):
            state = "is empty" if match[2] in os.environ else "is not set"
            raise self.error(location, f"the variable {match[2]} {state}. Set it: export {match[2]}=...")
        return os.environ[match[2]]


def _compose(text: str, path: Path) -> yaml.Node | None:
    if text.lstrip().startswith("{"):
        text = re.sub(
            r'("(?:[^"\\\n]|\\.)*")|\t', lambda match: match[1] or " ", text
        )  # JSON may be laid out with tabs.
    try:
        node: yaml.Node | None = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = next((hint for sign, hint in _SYNTAX_HINTS.items() if sign in str(error.problem)), "")
        raise InputError(f"{path}, line {line}: not valid YAML or JSON: {error.problem}. {hint}".strip()) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: holds a control character. Save the file as UTF-8 text.") from None
    return node


def _wording(error: ErrorDetails, model: type[BaseModel]) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        return f"unknown key. {suggest(str(error['loc'][-1]), _keys_at(model, error['loc'][:-1]))}"
    if kind == "missing":
        return "this key is required. Add it."
    if kind == "literal_error":
        choices = re.findall(r"'(\w+)'", error["msg"])
        return f"not a known value. {suggest(str(error['input']), choices)}"
    if kind in ("model_type", "dict_type"):
        return "must be a mapping of keys to values."
    if kind.startswith("date_"):
        return "must be a date in the form 2027-03-31."
    if kind == "list_type":
        return "must be a list. Start each item with '- ', or write [item]."
    return f"{error['msg'].replace('Input should', 'must')}."


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    schema = model.model_json_schema()
    node = schema
    for step in (*location, None):
        node = next((choice for choice in node.get("anyOf", ()) if choice.get("type") != "null"), node)
        node = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        if step is not None:
            node = node.get("properties", {}).get(step) or node.get("items") or node["additionalProperties"]
    return [name for name in node["properties"] if not name.startswith("$")]

"""Reading a YAML or JSON file so that every scalar stays the text that was written, and keeps its line number.

YAML's own typing would send `01234` as 668 and `NO` as false.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from conformance.contract.yaml_aliases import check_aliases
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json, JsonObject
from conformance.target.sections import Location
from conformance.text import suggest

_VARIABLE = re.compile(r"\$(\$?)\{(\w+)\}")
"""`${NAME}`, or `$${NAME}` for those characters themselves."""
_JSON_BOOLEAN_OR_NUMBER = re.compile(r"true|false|-?(0|[1-9]\d*)(\.\d+)?")
_STRING_OR_TAB = re.compile(r'("(?:[^"\\\n]|\\.)*")|\t')
_MAX_VALUES = 500_000
_MAX_OPEN_BRACKETS = 100
_SYNTAX_HINTS = {
    "'@'": 'Put quotes around it, as in "@type".',
    r"'\t'": "Indent with spaces, not tabs.",
    "but got '{'": 'Inside { } or [ ], put quotes around a variable, as in "${NAME}".',
    "mapping values are not allowed": "Check the indentation, and put quotes around a value that holds ': '.",
}


class Source:
    """A parsed file. `data` is its content, and `error` makes an error that points at a line of it."""

    def __init__(self, path: Path, *, expand_variables: bool = True) -> None:
        self.path = path
        self.unquoted: set[Location] = set()
        """The scalars that were written without quotes, and so may stand for a number or a boolean."""
        self._lines: dict[Location, int] = {}
        self._expand_variables = expand_variables
        try:
            root = _compose(read_text(path), path)
            self.data: Json = None if root is None else self._value(root, ())
        except RecursionError:
            raise InputError(f"{path}: nested too deeply, or an alias includes itself.") from None

    def error(self, location: Location, message: str) -> InputError:
        """An error to raise, of the form "FILE, line N: auth.token: MESSAGE"."""
        if name := _dotted_name(location):
            message = f"{name}: {message}"
        return InputError(f"{self.path}, line {self._line_of(location)}: {message}")

    def typed(self, value: Json, location: Location) -> Json:
        """`value` with JSON's types for its unquoted scalars, for the parts that are schemas."""
        if isinstance(value, dict):
            return {name: self.typed(child, (*location, name)) for name, child in value.items()}
        if isinstance(value, list):
            return [self.typed(child, (*location, index)) for index, child in enumerate(value)]
        if location in self.unquoted and _JSON_BOOLEAN_OR_NUMBER.fullmatch(value):
            return yaml.safe_load(value)
        return value

    def check_keys(self, mapping: JsonObject, location: Location, known: Iterable[str]) -> None:
        """Raise an error for the first key of `mapping` that is not among `known`."""
        names = list(known)
        for name in mapping:
            if name not in names:
                raise self.error((*location, name), f"unknown key. {suggest(name, names)}")

    def explain(self, failure: ValidationError, model: type[BaseModel], within: Location = ()) -> InputError:
        """An error for the first mistake that pydantic found. It omits the value, which may be a secret."""
        mistakes = failure.errors()
        # An unknown key goes first, since a misspelt key also makes the right one seem to be missing.
        unknown_keys = [mistake for mistake in mistakes if mistake["type"] == "extra_forbidden"]
        first = unknown_keys[0] if unknown_keys else mistakes[0]
        return self.error((*within, *first["loc"]), _wording(first, model))

    def _line_of(self, location: Location) -> int:
        """The line of a value. For one that the file lacks, the line of the nearest value around it."""
        while location and location not in self._lines:
            location = location[:-1]
        return self._lines.get(location, 1)

    def _value(self, node: yaml.Node, location: Location) -> Json:
        self._lines.setdefault(location, node.start_mark.line + 1)
        if len(self._lines) > _MAX_VALUES:
            raise InputError(f"{self.path}: more than {_MAX_VALUES} values once its aliases are expanded.")
        if isinstance(node, yaml.SequenceNode):
            return [self._value(child, (*location, index)) for index, child in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, location)
        return self._scalar(node, location)

    def _scalar(self, node: yaml.Node, location: Location) -> str | None:
        is_unquoted = not getattr(node, "style", None)
        if is_unquoted:
            if node.value in ("", "~", "null"):
                return None
            self.unquoted.add(location)
        try:
            # JSON writes characters beyond the BMP as two escapes, which YAML leaves as two halves.
            text: str = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeDecodeError:
            raise self.error(location, "holds half of a Unicode surrogate pair.") from None
        if not self._expand_variables:
            return text
        return _VARIABLE.sub(lambda match: self._expanded(match, location), text)

    def _mapping(self, node: yaml.MappingNode, location: Location) -> JsonObject:
        """A key of the mapping itself wins over one that `<<` merges in, and an earlier merge over a later one."""
        written: JsonObject = {}
        merged_mappings = []
        for key, child in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(location, "a key must be plain text.")
            if key.value == "<<":
                parents = child.value if isinstance(child, yaml.SequenceNode) else [child]
                for parent in parents:
                    if not isinstance(parent, yaml.MappingNode):
                        raise self.error(location, "`<<` must merge a mapping.")
                    merged_mappings.append(self._mapping(parent, location))
                continue
            child_location = (*location, key.value)
            self._lines[child_location] = key.start_mark.line + 1
            if key.value in written:
                raise self.error(child_location, "this key is given twice. Remove one.")
            written[key.value] = self._value(child, child_location)
        merged: JsonObject = {}
        for mapping in reversed(merged_mappings):
            merged.update(mapping)
        return merged | written

    def _expanded(self, variable: re.Match[str], location: Location) -> str:
        escape, name = variable.groups()
        if escape:
            return variable[0].removeprefix("$")
        if not os.environ.get(name):
            state = "is empty" if name in os.environ else "is not set"
            raise self.error(location, f"the variable {name} {state}. Set it: export {name}=...")
        return os.environ[name]


def _dotted_name(location: Location) -> str:
    """Such as `waivers[0].row`."""
    steps = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in location]
    return "".join(steps).lstrip(".")


class _Loader(yaml.BaseLoader):
    """A loader that gives up early on deep nesting. Its scanner visits every open bracket again for each new one."""

    def fetch_flow_collection_start(self, token_class: type) -> None:
        if self.flow_level >= _MAX_OPEN_BRACKETS:
            raise RecursionError
        super().fetch_flow_collection_start(token_class)


def _compose(text: str, path: Path) -> yaml.Node | None:
    """The file as a tree of YAML nodes, or None when it is empty."""
    if text.lstrip().startswith("{"):
        # JSON may be laid out with tabs, which YAML refuses. Those within a string stay.
        text = _STRING_OR_TAB.sub(lambda match: match[1] or " ", text)
    try:
        check_aliases(text, path, _Loader)
        node: yaml.Node | None = yaml.compose(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = next((hint for sign, hint in _SYNTAX_HINTS.items() if sign in str(error.problem)), "")
        raise InputError(f"{path}, line {line}: not valid YAML or JSON: {error.problem}. {hint}".strip()) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: holds a control character. Save the file as UTF-8 text.") from None
    return node


def _wording(error: ErrorDetails, model: type[BaseModel]) -> str:
    """One of pydantic's errors, in words for someone who is editing the file."""
    kind = error["type"]
    if kind == "extra_forbidden":
        *parent, key = error["loc"]
        return f"unknown key. {suggest(str(key), _keys_at(model, tuple(parent)))}"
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
    """The keys that the model allows in the mapping at `location`."""
    root = model.model_json_schema()
    schema = _dereferenced(root, root)
    for step in location:
        child = schema.get("properties", {}).get(step) or schema.get("items") or schema["additionalProperties"]
        schema = _dereferenced(child, root)
    return [name for name in schema["properties"] if not name.startswith("$")]


def _dereferenced(schema: JsonObject, root: JsonObject) -> JsonObject:
    """The schema behind an optional field's `anyOf` and behind a `$ref`."""
    choices = [choice for choice in schema.get("anyOf", ()) if choice.get("type") != "null"]
    if choices:
        schema = choices[0]
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        schema = root["$defs"][name]
    return schema

"""Limits on YAML aliases, with which a small file can stand for an endless value."""

from functools import cache
from pathlib import Path

import yaml

from conformance.catalogue import SafeLoader
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json

_MAX_VALUES = 100_000
_MAX_NESTING = 100


def bounded(value: Json) -> Json:
    """`value`, once it is known to be small enough to compare and to print."""
    pending = [(value, 0)]
    for node, depth in pending:
        if isinstance(node, dict | list):
            pending += [(each, depth + 1) for each in (node.values() if isinstance(node, dict) else node)]
            if len(pending) > _MAX_VALUES or depth > _MAX_NESTING:
                raise ValueError("it is too large, or holds itself, once its YAML aliases are expanded")
    return value


class BoundedReferences(References):
    """Refuses a file whose merge keys multiply, and gives a bad file the same error each time it is read."""

    def __init__(self) -> None:
        super().__init__()
        self._errors: dict[Path, str] = {}

    def read(self, path: Path) -> Json:
        if path in self._errors:
            raise InputError(self._errors[path])
        try:
            if path not in self.sha256 and _merges_too_much(read_text(path)):
                raise InputError(f"{path}: too large once its YAML merge keys (<<) are expanded.")
            return super().read(path)
        except InputError as error:
            self._errors[path] = str(error)
            raise


def _merges_too_much(text: str) -> bool:
    """PyYAML copies the entries of a merged mapping, repeats included."""
    if "*" not in text or ("<<" not in text and "merge" not in text):
        return False

    @cache
    def entries(node: yaml.Node) -> int:
        if isinstance(node, yaml.MappingNode):
            return sum(entries(value) if key.tag.endswith(":merge") else 1 for key, value in node.value)
        return sum(map(entries, node.value)) if isinstance(node, yaml.SequenceNode) else 0

    @cache
    def largest(node: yaml.Node) -> int:
        if isinstance(node, yaml.MappingNode):
            return max([entries(node), *(largest(each) for pair in node.value for each in pair)])
        return max(map(largest, node.value), default=0) if isinstance(node, yaml.SequenceNode) else 0

    try:
        if not any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text, SafeLoader)):
            return False
        # The Python composer, since the C one has no guard against deep nesting.
        return largest(yaml.compose(text, yaml.SafeLoader)) > _MAX_VALUES
    except yaml.YAMLError:
        return False  # the parser proper says what is wrong
    except RecursionError:
        return True

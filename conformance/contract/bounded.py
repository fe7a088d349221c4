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
    """`value` itself, if it is small enough to compare and to print. Otherwise raises `ValueError`."""
    queue = [(value, 0)]
    # The queue grows as it is read, so its length counts every value met so far.
    for node, depth in queue:
        if isinstance(node, dict | list):
            children = node.values() if isinstance(node, dict) else node
            queue += [(child, depth + 1) for child in children]
            if len(queue) > _MAX_VALUES or depth > _MAX_NESTING:
                raise ValueError("it is too large, or holds itself, once its YAML aliases are expanded")
    return value


class BoundedReferences(References):
    """A reader of schema files that refuses one whose YAML merge keys multiply.

    It also remembers each error, so that a bad file which many others refer to is parsed only once.
    """

    def __init__(self) -> None:
        super().__init__()
        self._errors: dict[Path, str] = {}

    def read(self, path: Path) -> Json:
        if path in self._errors:
            raise InputError(self._errors[path])
        try:
            is_first_read = path not in self.sha256
            if is_first_read and _merges_too_much(read_text(path)):
                raise InputError(f"{path}: too large once its YAML merge keys (<<) are expanded.")
            return super().read(path)
        except InputError as error:
            self._errors[path] = str(error)
            raise


def _merges_too_much(text: str) -> bool:
    """Whether merge keys would make a mapping too large. PyYAML copies each merged entry, repeats included."""
    may_have_aliases = "*" in text
    may_have_merge_keys = "<<" in text or "merge" in text
    if not (may_have_aliases and may_have_merge_keys):
        return False
    try:
        if not any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text, SafeLoader)):
            return False
        # The Python composer, since the C one has no guard against deep nesting.
        root = yaml.compose(text, yaml.SafeLoader)
        return root is not None and _size_of_largest_mapping(root) > _MAX_VALUES
    except yaml.YAMLError:
        return False  # the parser proper says what is wrong
    except RecursionError:
        return True


def _size_of_largest_mapping(root: yaml.Node) -> int:
    """How many entries it has once its merge keys are expanded. The caches make each aliased node cost one visit."""

    @cache
    def entries_in(node: yaml.Node) -> int:
        if isinstance(node, yaml.MappingNode):
            return sum(entries_in(value) if key.tag.endswith(":merge") else 1 for key, value in node.value)
        if isinstance(node, yaml.SequenceNode):
            return sum(map(entries_in, node.value))
        return 0

    @cache
    def largest_within(node: yaml.Node) -> int:
        if isinstance(node, yaml.MappingNode):
            keys_and_values = [child for entry in node.value for child in entry]
            return max([entries_in(node), *map(largest_within, keys_and_values)])
        if isinstance(node, yaml.SequenceNode):
            return max(map(largest_within, node.value), default=0)
        return 0

    return largest_within(root)

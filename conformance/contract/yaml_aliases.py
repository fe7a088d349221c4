"""Refusing a YAML file whose aliases multiply, before anything is built from it.

Forty short lines, each with two aliases of the line before, stand for a million million values.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from conformance.errors import InputError

MAX_ALIASED_VALUES = 200_000
_MAX_NESTING = 200
_CHARACTERS_PER_VALUE = 100
"""A long text counts as several values."""
_ALIAS = re.compile(r"\*[\w-]")
_ANCHOR = re.compile(r"&[\w-]")
_HOLDING_ONE_SCHEMA = ("schema", "items", "not", "additionalProperties")
_HOLDING_SEVERAL_SCHEMAS = ("allOf", "anyOf", "oneOf", "properties", "schemas", "definitions", "$defs")


@dataclass
class _Collection:
    """A mapping or a sequence that has begun and not ended."""

    is_mapping: bool
    anchor: str | None
    values_before: int
    holds_schemas: bool
    key: str | None = None
    """In a mapping, the key whose value comes next. None when a key comes next."""

    @property
    def expects_a_schema(self) -> bool:
        if self.holds_schemas:
            return self.key != "<<"
        return self.key in _HOLDING_ONE_SCHEMA

    def pass_over(self, event: yaml.NodeEvent) -> None:
        """Move on from a key to its value, or from a value to the next key."""
        if self.is_mapping and self.key is None:
            # A key that is not plain text may stand for a merge key.
            is_plain = isinstance(event, yaml.ScalarEvent) and event.tag is None
            self.key = getattr(event, "value", "") if is_plain else "<<"
        else:
            self.key = None


def check_aliases(text: str, path: Path, loader: Any, *, shares_schemas: bool = False) -> None:
    """Raise `InputError` if the aliases in `text` stand for too much. `loader` is the class that will parse it.

    With `shares_schemas`, an alias in the place of a schema counts as one value, since its reader makes no copy.
    Like the parser, this may raise `yaml.YAMLError`, or `RecursionError` for deep nesting.
    """
    if not (_ANCHOR.search(text) and _ALIAS.search(text)):
        return
    counter = _Counter(path, shares_schemas)
    for event in yaml.parse(text, loader):
        if isinstance(event, yaml.NodeEvent):
            counter.begin(event)
        elif isinstance(event, yaml.CollectionEndEvent):
            counter.end_collection()


class _Counter:
    """Counts a document's values from the parser's events, as if each alias were written out."""

    def __init__(self, path: Path, shares_schemas: bool) -> None:
        self._path = path
        self._shares_schemas = shares_schemas
        self._open = [_Collection(is_mapping=False, anchor=None, values_before=0, holds_schemas=False)]
        self._size_by_anchor: dict[str | None, int] = {}
        self._values = 0
        self._aliased_values = 0

    def begin(self, event: yaml.NodeEvent) -> None:
        parent = self._open[-1]
        if isinstance(event, yaml.CollectionStartEvent):
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            holds_schemas = not parent.holds_schemas and parent.key in _HOLDING_SEVERAL_SCHEMAS
            self._open.append(_Collection(is_mapping, event.anchor, self._values, holds_schemas))
            self._values += 1
            if len(self._open) > _MAX_NESTING:
                raise RecursionError
        elif isinstance(event, yaml.ScalarEvent):
            size = 1 + len(event.value) // _CHARACTERS_PER_VALUE
            self._size_by_anchor[event.anchor] = size
            self._values += size
        elif self._shares_schemas and parent.expects_a_schema:
            self._values += 1
        else:
            self._count_alias(event)
        parent.pass_over(event)

    def end_collection(self) -> None:
        ended = self._open.pop()
        self._size_by_anchor[ended.anchor] = self._values - ended.values_before

    def _count_alias(self, alias: yaml.NodeEvent) -> None:
        if any(collection.anchor == alias.anchor for collection in self._open):
            raise self._error(alias, f"the alias *{alias.anchor} includes itself.")
        size = self._size_by_anchor.get(alias.anchor, 1)
        self._values += size
        self._aliased_values += size
        if self._aliased_values > MAX_ALIASED_VALUES:
            raise self._error(
                alias,
                f"its YAML aliases and merge keys expand to more than the limit of {MAX_ALIASED_VALUES} values. "
                "Use fewer, or `$ref` in a schema.",
            )

    def _error(self, event: yaml.NodeEvent, message: str) -> InputError:
        line = event.start_mark.line + 1 if event.start_mark else 1
        return InputError(f"{self._path}, line {line}: {message}")

"""Parsing JSON and YAML text, and finding the duplicate keys that a parser would drop in silence."""

import json
from dataclasses import dataclass, field
from typing import NoReturn

import yaml

from conformance.catalogue import SafeLoader
from conformance.consistency.model import Place, Result
from conformance.contract.references import JsonLikeLoader
from conformance.jsondata import Json, JsonObject, pointer_to, steps, token, walk

_MAX_NESTING = 100
_MAX_ALIASED_VALUES = 200_000
_JSON_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")),
}
_TOO_DEEP = f"It is nested more than {_MAX_NESTING} levels deep."


class UnparsableError(Exception):
    """Text that cannot be read as a JSON value. `what` says why, and `mend` how to correct it."""

    def __init__(self, what: str, mend: str = "Correct the syntax.") -> None:
        self.what = what
        self.mend = mend


class NotJsonLikeError(UnparsableError):
    """Valid YAML that has no JSON form, as other tools' settings often are."""


def parse_json(text: str) -> tuple[Json, list[str]]:
    """The value, and the pointer of each duplicate key."""
    duplicates: list[tuple[JsonObject, str]] = []

    def build_object(pairs: list[tuple[str, Json]]) -> JsonObject:
        node: JsonObject = {}
        for name, child in pairs:
            if name in node:
                duplicates.append((node, name))
            node[name] = child
        return node

    def refuse_constant(name: str) -> NoReturn:
        raise ValueError(f"JSON has no {name}")

    try:
        value = json.loads(text, object_pairs_hook=build_object, parse_constant=refuse_constant)
        pointers = {id(node): pointer for pointer, node in walk(value) if isinstance(node, dict | list)}
    except json.JSONDecodeError as error:
        raise UnparsableError(f"Not valid JSON at line {error.lineno}: {error.msg}.") from None
    except ValueError as error:
        raise UnparsableError(f"Not valid JSON: {error}.") from None
    except RecursionError:
        raise UnparsableError(_TOO_DEEP, "Flatten it.") from None
    if any(pointer.count("/") >= _MAX_NESTING for pointer in pointers.values()):
        raise UnparsableError(_TOO_DEEP, "Flatten it.")
    # An object has no pointer if it was itself dropped, as the first value of a duplicate key.
    return value, [pointers[id(node)] + token(name) for node, name in duplicates if id(node) in pointers]


def parse_yaml(text: str) -> tuple[Json, list[str]]:
    """The value, and the pointer of each duplicate key."""
    try:
        scanner = _YamlScanner()
        scanner.scan(text)
        return yaml.load(text, JsonLikeLoader), scanner.duplicate_keys
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise UnparsableError(f"Not valid YAML at line {line}: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise UnparsableError(f"Not valid YAML: {' '.join(str(error).split())}.") from None


def record_duplicate_keys(pointers: list[str], place: Place, result: Result) -> None:
    """Record a defect for each duplicate key that parsing found in the text at `place`."""
    for pointer in pointers:
        what = f"The key '{steps(pointer)[-1]}' is written twice, and parsers keep only one."
        result.defect("duplicate-key", place.at(pointer), what, "Remove or rename one of the two.")


@dataclass
class _OpenCollection:
    """A YAML mapping or sequence that has begun and not ended."""

    is_mapping: bool
    anchor: str | None
    values_before: int
    """How many values the document had when this began."""
    children: int = 0
    """How many have begun so far. In a mapping, keys and values alternate, and both count."""
    latest_key: str = ""
    keys: set[str] = field(default_factory=set)

    @property
    def current_step(self) -> str | int:
        """The key or the index of the child that is being read."""
        return self.latest_key if self.is_mapping else self.children - 1


class _YamlScanner:
    """Reads a YAML text's events, to find duplicate keys and to refuse what is not safe to load.

    This comes before anything is built, since the C loader recurses without a guard, and aliases multiply.
    """

    def __init__(self) -> None:
        self.duplicate_keys: list[str] = []
        self._open: list[_OpenCollection] = []
        self._size_by_anchor: dict[str | None, int] = {}
        self._values = 0
        """How many values the document has so far, with its aliases expanded."""
        self._aliased_values = 0

    def scan(self, text: str) -> None:
        has_a_document = False
        for event in yaml.parse(text, SafeLoader):
            if isinstance(event, yaml.CollectionEndEvent):
                ended = self._open.pop()
                self._size_by_anchor[ended.anchor] = self._values - ended.values_before
            elif isinstance(event, yaml.NodeEvent):
                self._begin_value(event)
            elif isinstance(event, yaml.DocumentStartEvent):
                if has_a_document:
                    raise NotJsonLikeError("It holds several YAML documents.", "Keep one document a file.")
                has_a_document = True

    def _begin_value(self, event: yaml.NodeEvent) -> None:
        self._values += 1
        if self._open:
            self._add_child(self._open[-1], event)
        if getattr(event, "tag", None) not in _JSON_TAGS:
            raise NotJsonLikeError("It has a YAML tag that JSON lacks.", "Remove the tag.")
        if isinstance(event, yaml.CollectionStartEvent):
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            self._open.append(_OpenCollection(is_mapping, event.anchor, values_before=self._values))
            if len(self._open) > _MAX_NESTING:
                raise UnparsableError(_TOO_DEEP, "Flatten it.")
        elif isinstance(event, yaml.AliasEvent):
            self._count_alias(event.anchor)

    def _add_child(self, parent: _OpenCollection, event: yaml.NodeEvent) -> None:
        is_key = parent.is_mapping and parent.children % 2 == 0
        parent.children += 1
        if is_key and isinstance(event, yaml.ScalarEvent):
            parent.latest_key = event.value
            # The merge key may be repeated.
            if event.value in parent.keys and event.value != "<<":
                self.duplicate_keys.append(pointer_to(collection.current_step for collection in self._open))
            parent.keys.add(event.value)

    def _count_alias(self, anchor: str | None) -> None:
        if any(collection.anchor == anchor for collection in self._open):
            raise UnparsableError(f"The alias *{anchor} contains itself.", "Use $ref in its place.")
        size = self._size_by_anchor.get(anchor, 1)
        self._values += size
        self._aliased_values += size
        if self._aliased_values > _MAX_ALIASED_VALUES:
            raise UnparsableError(f"Its aliases expand to over {_MAX_ALIASED_VALUES} values.", "Use $ref instead.")

"""Text to JSON values, noting the duplicate keys that a parser would drop in silence."""

import json
from dataclasses import dataclass, field
from typing import NoReturn

import yaml

from conformance.catalogue import SafeLoader
from conformance.contract.references import JsonLikeLoader
from conformance.jsondata import Json, JsonObject, pointer_to, token, walk

_MAX_NESTING = 100
_MAX_REPEATED = 200_000
_JSON_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")),
}
_TOO_DEEP = f"It is nested more than {_MAX_NESTING} levels deep."


class UnparsableError(Exception):
    def __init__(self, what: str, mend: str = "Correct the syntax.") -> None:
        self.what, self.mend = what, mend


class NotJsonLikeError(UnparsableError):
    """Lawful YAML that has no JSON form, as other tools' settings often are."""


def parse_json(text: str) -> tuple[Json, list[str]]:
    """The value, and the pointer of each duplicate key."""
    repeats: list[tuple[JsonObject, str]] = []

    def collect(pairs: list[tuple[str, Json]]) -> JsonObject:
        found: JsonObject = {}
        for name, child in pairs:
            if name in found:
                repeats.append((found, name))
            found[name] = child
        return found

    def refuse(name: str) -> NoReturn:
        raise ValueError(f"JSON has no {name}")

    try:
        value = json.loads(text, object_pairs_hook=collect, parse_constant=refuse)
        pointers = {id(node): pointer for pointer, node in walk(value) if isinstance(node, dict | list)}
    except json.JSONDecodeError as error:
        raise UnparsableError(f"Not valid JSON at line {error.lineno}: {error.msg}.") from None
    except ValueError as error:
        raise UnparsableError(f"Not valid JSON: {error}.") from None
    except RecursionError:
        raise UnparsableError(_TOO_DEEP, "Flatten it.") from None
    if any(pointer.count("/") >= _MAX_NESTING for pointer in pointers.values()):
        raise UnparsableError(_TOO_DEEP, "Flatten it.")
    return value, [pointers[id(node)] + token(name) for node, name in repeats if id(node) in pointers]


def parse_yaml(text: str) -> tuple[Json, list[str]]:
    try:
        repeats = _survey(text)
        return yaml.load(text, JsonLikeLoader), repeats
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise UnparsableError(f"Not valid YAML at line {line}: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise UnparsableError(f"Not valid YAML: {' '.join(str(error).split())}.") from None


@dataclass
class _Open:
    """A mapping or a sequence that has begun and not ended."""

    is_mapping: bool
    anchor: str | None
    values_before: int
    children: int = 0
    key: str = ""
    keys: set[str] = field(default_factory=set)


def _survey(text: str) -> list[str]:
    """Before anything is built: the C loader recurses without a guard, and aliases multiply."""
    opened: list[_Open] = []
    sizes: dict[str | None, int] = {}
    repeats = []
    written = repeated = documents = 0
    for event in yaml.parse(text, SafeLoader):
        if isinstance(event, yaml.CollectionEndEvent):
            ended = opened.pop()
            sizes[ended.anchor] = written + repeated - ended.values_before
        elif isinstance(event, yaml.NodeEvent):
            written += 1
            if opened and _is_repeated_key(opened[-1], event):
                repeats.append(pointer_to(each.key if each.is_mapping else each.children - 1 for each in opened))
            if getattr(event, "tag", None) not in _JSON_TAGS:
                raise NotJsonLikeError("It has a YAML tag that JSON lacks.", "Remove the tag.")
            if isinstance(event, yaml.CollectionStartEvent):
                opened.append(_Open(isinstance(event, yaml.MappingStartEvent), event.anchor, written + repeated))
                if len(opened) > _MAX_NESTING:
                    raise UnparsableError(_TOO_DEEP, "Flatten it.")
            elif isinstance(event, yaml.AliasEvent):
                if any(each.anchor == event.anchor for each in opened):
                    raise UnparsableError(f"The alias *{event.anchor} contains itself.", "Use $ref in its place.")
                if (repeated := repeated + sizes.get(event.anchor, 1)) > _MAX_REPEATED:
                    raise UnparsableError(f"Its aliases expand to over {_MAX_REPEATED} values.", "Use $ref instead.")
        elif isinstance(event, yaml.DocumentStartEvent) and (documents := documents + 1) > 1:
            raise NotJsonLikeError("It holds several YAML documents.", "Keep one document a file.")
    return repeats


def _is_repeated_key(parent: _Open, event: yaml.NodeEvent) -> bool:
    parent.children += 1
    if not (parent.is_mapping and parent.children % 2 and isinstance(event, yaml.ScalarEvent)):
        return False
    parent.key = event.value
    is_repeated = event.value in parent.keys and event.value != "<<"
    parent.keys.add(event.value)
    return is_repeated

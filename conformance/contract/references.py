"""Reading schema files, and following `$ref` within and between local files. Nothing here can fetch."""

import hashlib
import json
import re
from pathlib import Path
from typing import ClassVar
from urllib.parse import unquote, urlsplit

import yaml

from conformance.catalogue import SafeLoader
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import ABSENT, Json, JsonObject, value_at

_MAX_HOPS = 50
_MAX_NESTING = 200


class JsonLikeLoader(SafeLoader):  # type: ignore[misc,valid-type]
    """YAML 1.2, as schemas are written in: `NO`, `ON`, `12:30` and `2020-01-01` are text."""

    yaml_implicit_resolvers: ClassVar[dict[str, list[tuple[str, re.Pattern[str]]]]] = {}


for _tag, _pattern, _first in (
    ("null", r"~|null|Null|NULL|", ["~", "n", "N", ""]),
    ("bool", r"true|True|TRUE|false|False|FALSE", "tTfF"),
    ("int", r"[-+]?(0|[1-9][0-9]*)", "-+0123456789"),
    ("float", r"[-+]?(\.[0-9]+|[0-9]+\.[0-9]*|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?", "-+.0123456789"),
    ("merge", "<<", "<"),
):
    JsonLikeLoader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^({_pattern})$"), list(_first))


class References:
    def __init__(self) -> None:
        self._files: dict[Path, Json] = {}
        self._home: dict[int, Path] = {}
        self.sha256: dict[Path, str] = {}

    def read(self, path: Path) -> Json:
        if path not in self._files:
            self.adopt(_parse(read_text(path), path), path)
            self.sha256[path] = hashlib.sha256(path.read_bytes()).hexdigest()
        return self._files[path]

    def adopt(self, document: Json, path: Path) -> None:
        """Note which file each reference stands in, and refuse the remote ones."""
        self._files[path] = document
        seen: set[int] = set()
        pending = [document]
        while pending:
            node = pending.pop()
            if not isinstance(node, dict | list) or id(node) in seen:
                continue
            seen.add(id(node))
            if isinstance(node, dict):
                for key in [key for key in node if not isinstance(key, str)]:
                    node[str(key)] = node.pop(key)
                self._home[id(node)] = path
                if isinstance(node.get("$ref"), str):
                    _refuse_remote(node["$ref"], path)
            pending.extend(node.values() if isinstance(node, dict) else node)

    def document_of(self, node: JsonObject) -> Json:
        return self._files[self._home[id(node)]]

    def file_of(self, node: JsonObject) -> Path:
        return self._home[id(node)]

    def lookup(self, reference: str, beside: JsonObject) -> JsonObject:
        home = self._home[id(beside)]
        _refuse_remote(reference, home)
        file, _, fragment = unquote(reference).partition("#")
        target = value_at(self.read((home.parent / file).resolve() if file else home), fragment)
        if target is ABSENT or not isinstance(target, dict):
            raise InputError(f"{home}: the reference '{reference}' leads to no schema.")
        return target

    def follow(self, node: JsonObject) -> JsonObject:
        for _ in range(_MAX_HOPS):
            if "$ref" not in node:
                return node
            node = self.lookup(node["$ref"], node)
        raise InputError(f"{self._home[id(node)]}: references lead in a circle.")


def _refuse_remote(reference: str, path: Path) -> None:
    if urlsplit(reference).scheme or unquote(reference).startswith(("//", "\\\\")):
        raise InputError(
            f"{path}: the $ref '{reference}' is remote, and remote references are never fetched. "
            "Save that file beside this one and refer to it by a relative path."
        )


def _parse(text: str, path: Path) -> Json:
    try:
        if text.lstrip().startswith("{") and path.suffix not in (".yaml", ".yml"):
            return json.loads(text)
        _refuse_deep_nesting(text)
        return yaml.load(text, JsonLikeLoader)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}.") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: not valid YAML or JSON: {error}") from None


def _refuse_deep_nesting(text: str) -> None:
    # The C loader recurses without a guard, and would crash the process.
    depth = 0
    for event in yaml.parse(text, SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > _MAX_NESTING:
            raise RecursionError

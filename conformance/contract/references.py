"""Reading schema files, and following `$ref` within and between local files. Nothing here can fetch."""

import hashlib
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar
from urllib.parse import unquote, urlsplit

import yaml

from conformance.catalogue import SafeLoader
from conformance.contract.yaml_aliases import check_aliases
from conformance.errors import InputError
from conformance.files import read_text
from conformance.jsondata import Json, JsonObject, value_at

_MAX_HOPS = 50
_MAX_NESTING = 200


class JsonLikeLoader(SafeLoader):  # type: ignore[misc,valid-type]
    """A loader of YAML 1.2, in which schemas are written: `NO`, `ON`, `12:30` and `2020-01-01` stay text."""

    yaml_implicit_resolvers: ClassVar[dict[str, list[tuple[str, re.Pattern[str]]]]] = {}


def _resolve_scalars(tag: str, pattern: str, first_characters: Iterable[str]) -> None:
    """Have the loader read each unquoted scalar that matches `pattern` as a value of the type `tag`."""
    whole_scalar = re.compile(f"^({pattern})$")
    JsonLikeLoader.add_implicit_resolver(f"tag:yaml.org,2002:{tag}", whole_scalar, list(first_characters))


_resolve_scalars("null", r"~|null|Null|NULL|", ["~", "n", "N", ""])
_resolve_scalars("bool", r"true|True|TRUE|false|False|FALSE", "tTfF")
_resolve_scalars("int", r"[-+]?(0|[1-9][0-9]*)", "-+0123456789")
_resolve_scalars("float", r"[-+]?(\.[0-9]+|[0-9]+\.[0-9]*|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?", "-+.0123456789")
_resolve_scalars("merge", "<<", "<")


class References:
    """A reader of schema files that follows `$ref`.

    It parses each file once, and knows which file each object came from, since a relative `$ref` starts there.
    """

    def __init__(self, *, shares_schemas: bool = True) -> None:
        """A caller that copies a schema for each YAML alias of it must say that it does not share them."""
        self._shares_schemas = shares_schemas
        self._files: dict[Path, Json] = {}
        self._home: dict[int, Path] = {}
        """The file of each object, by the object's `id()`."""
        self.sha256: dict[Path, str] = {}

    def read(self, path: Path) -> Json:
        """The parsed content of a JSON or YAML file."""
        if path not in self._files:
            self.adopt(_parse(read_text(path), path, self._shares_schemas), path)
            self.sha256[path] = hashlib.sha256(path.read_bytes()).hexdigest()
        return self._files[path]

    def adopt(self, document: Json, path: Path) -> None:
        """Take `document` as the content of `path`: note the file of each object in it, and refuse a remote `$ref`."""
        self._files[path] = document
        seen: set[int] = set()
        pending = [document]
        while pending:
            node = pending.pop()
            if not isinstance(node, dict | list) or id(node) in seen:
                continue
            seen.add(id(node))
            if isinstance(node, list):
                pending.extend(node)
                continue
            # YAML reads an unquoted key such as the status 200 as a number.
            non_text_keys = [key for key in node if not isinstance(key, str)]
            for key in non_text_keys:
                node[str(key)] = node.pop(key)
            self._home[id(node)] = path
            if isinstance(node.get("$ref"), str):
                _refuse_remote(node["$ref"], path)
            pending.extend(node.values())

    def document_of(self, node: JsonObject) -> Json:
        """The whole content of the file in which `node` stands."""
        return self._files[self.file_of(node)]

    def file_of(self, node: JsonObject) -> Path:
        return self._home[id(node)]

    def lookup(self, reference: str, beside: JsonObject) -> JsonObject:
        """The object that `reference` points to, when it is written in the same file as `beside`."""
        home = self.file_of(beside)
        _refuse_remote(reference, home)
        relative_path, _, pointer = unquote(reference).partition("#")
        file = (home.parent / relative_path).resolve() if relative_path else home
        target = value_at(self.read(file), pointer)
        if not isinstance(target, dict):
            raise InputError(f"{home}: the reference '{reference}' leads to no schema.")
        return target

    def follow(self, node: JsonObject) -> JsonObject:
        """The object at the end of a chain of `$ref`s, which is `node` itself if it has none."""
        for _ in range(_MAX_HOPS):
            if "$ref" not in node:
                return node
            node = self.lookup(node["$ref"], node)
        raise InputError(f"{self.file_of(node)}: references lead in a circle.")


def _refuse_remote(reference: str, path: Path) -> None:
    if urlsplit(reference).scheme or unquote(reference).startswith(("//", "\\\\")):
        raise InputError(
            f"{path}: the $ref '{reference}' is remote, and remote references are never fetched. "
            "Save that file beside this one and refer to it by a relative path."
        )


def _parse(text: str, path: Path, shares_schemas: bool) -> Json:
    try:
        if text.lstrip().startswith("{") and path.suffix not in (".yaml", ".yml"):
            return json.loads(text)
        _refuse_deep_nesting(text)
        check_aliases(text, path, SafeLoader, shares_schemas=shares_schemas)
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
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > _MAX_NESTING:
            raise RecursionError

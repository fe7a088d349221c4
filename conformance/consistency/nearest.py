"""Finding the operation that an example is meant for: by its URL, or else by its attributes and its file's name."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import NamedTuple

from conformance.consistency.fitting import Fitting
from conformance.consistency.operations import Body
from conformance.consistency.structure import listed, mapping
from conformance.contract.operations import without_host
from conformance.jsondata import Json, JsonObject
from conformance.text import fold

_VERSION = re.compile(r"(?<![a-z0-9])v(\d+)", re.I)
_PATH_VARIABLE = re.compile(r"\{[^}]*\}")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_DIRECTION_BY_WORD = {
    "request": "request",
    "req": "request",
    "response": "response",
    "resp": "response",
    "res": "response",
}
_VERBS_BY_METHOD = {"post": {"post", "create"}, "put": {"put", "update", "replace"}, "patch": {"patch", "update"}}
_POINTS_FOR_A_HINT = 2
"""A hint in the name of an example's file or folder counts for as much as this many declared attributes."""
_CONVINCING_SHARE = 0.8
"""A body that declares this share of an example's attributes resembles it, whatever else is true."""


class _Likeness(NamedTuple):
    """How well an example suits a body. Tuples compare in order, so each field only breaks a tie in those before it."""

    points: int
    fewer_problems: int
    """The number of problems, negated."""
    is_unjudgeable: bool
    """A body whose schema is broken may be the right one, and then the example is to be listed as not examined."""
    is_request: bool


class Nearest:
    """Chooses, among the bodies of all the operations in a tree, the one by which to judge an example."""

    def __init__(self, bodies: list[Body], fitting: Fitting) -> None:
        self._bodies = bodies
        self._fitting = fitting
        self._families = fitting.families

    def by_url(self, value: Json, file: str, method: str, url: str, status: str) -> Body | None:
        """The body for a message whose method and URL are known. `status` is empty for a request."""
        url_without_query = re.split(r"[?#]", url)[0]
        path = without_host(url_without_query).rstrip("/")
        candidates = [
            body
            for body in self._bodies
            if body.method == method.lower() and _ends_with(path, body.path) and not _is_another_version(path, body)
        ]
        candidates = _highest(candidates, _length_without_variables)
        candidates = _highest(candidates, lambda body: _has_base_path_of(path, body))
        statuses = [status, f"{status[0]}xx", "default"] if status else [""]
        for wanted_status in statuses:
            with_status = [body for body in candidates if body.status.lower() == wanted_status]
            if with_status:
                return self._choose(with_status, value, file)
        return None

    def by_content(self, value: Json, file: str) -> Body | None:
        """The body for an example that is a file of its own, or None if it resembles none."""
        name_words = _words(PurePosixPath(file).stem)
        candidates = [body for body in self._bodies if self._resembles(body, value)]
        direction = _direction_named_by(name_words)
        if direction:
            candidates = [body for body in candidates if body.direction == direction]
        candidates = _highest(candidates, lambda body: body.status in name_words)
        return self._choose(candidates, value, file) if candidates else None

    def _choose(self, bodies: list[Body], value: Json, file: str) -> Body:
        # Of the editions of one operation, only the one that the example lies beside counts, however well another fits.
        editions_by_message: dict[tuple[str, str, str], list[Body]] = {}
        for body in bodies:
            editions_by_message.setdefault((body.method, body.path, body.status), []).append(body)
        candidates = []
        for editions in editions_by_message.values():
            candidates += _highest(editions, lambda body: _closeness(file, body))
        return max(candidates, key=lambda body: self._likeness(body, value, file))

    def _likeness(self, body: Body, value: Json, file: str) -> _Likeness:
        outcome = self._fitting.problems(body.schema, body.dialect, body.direction, value)
        problems = [] if isinstance(outcome, str) else outcome
        missing_attributes = [problem for problem in problems if problem.kind == "required"]
        declared_count = self._count_declared([body.schema], value, body.direction)
        return _Likeness(
            points=declared_count + _points_for_hints(file, body) - len(missing_attributes),
            fewer_problems=-len(problems),
            is_unjudgeable=isinstance(outcome, str),
            is_request=body.direction == "request",
        )

    def _resembles(self, body: Body, value: Json) -> bool:
        """Whether the body declares enough of the example's outermost attributes to be a candidate."""
        schemas = [body.schema]
        objects = [value]
        if isinstance(value, list):
            schemas = self._item_schemas(schemas)
            objects = value
        names = {name for entry in objects for name in mapping(entry)}
        declared = {name for part in self._families.outline(schemas) for name in mapping(part.get("properties"))}
        known_count = len(names & declared)
        if known_count == 0:
            return False
        if known_count >= _CONVINCING_SHARE * len(names):
            return True
        # With many unknown names, two common ones such as `name` and `id` are not enough: the required ones decide.
        required = {str(name) for part in self._families.parts(*schemas) for name in listed(part.get("required"))}
        if required and required <= names:
            return known_count >= len(names) / 2
        return known_count > len(names) / 2 and len(required & names) >= len(required) / 2

    def _item_schemas(self, schemas: list[Json]) -> list[JsonObject]:
        return [part["items"] for part in self._families.outline(schemas) if "items" in part]

    def _count_declared(self, schemas: list[Json], value: Json, direction: str) -> int:
        """How many of the value's attributes, at any depth, the schemas declare for a message of this direction."""
        if isinstance(value, list):
            item_schemas = self._item_schemas(schemas)
            if not item_schemas:
                return 0
            return sum(self._count_declared(item_schemas, item, direction) for item in value)
        if not isinstance(value, dict):
            return 0
        outline = self._families.outline(schemas)
        excluding_mark = "readOnly" if direction == "request" else "writeOnly"
        count = 0
        for name, child in value.items():
            child_schemas = [part["properties"][name] for part in outline if name in mapping(part.get("properties"))]
            if child_schemas and not any(mapping(schema).get(excluding_mark) for schema in child_schemas):
                count += 1 + self._count_declared(child_schemas, child, direction)
        return count


def _highest(bodies: list[Body], score: Callable[[Body], int]) -> list[Body]:
    """The bodies that share the highest score. With a yes-or-no score: those that pass, or all if none does."""
    highest = max(map(score, bodies), default=0)
    return [body for body in bodies if score(body) == highest]


def _words(name: str) -> set[str]:
    """The words and numbers of a name in camel case or with separators, in lower case."""
    return {word.lower() for word in _WORD.findall(name)}


def _direction_named_by(words: set[str]) -> str | None:
    """`request` or `response`, if the words name exactly one of the two."""
    directions = {_DIRECTION_BY_WORD[word] for word in words if word in _DIRECTION_BY_WORD}
    return directions.pop() if len(directions) == 1 else None


def _points_for_hints(file: str, body: Body) -> int:
    """Points for a file that is named after the operation or its method, or lies in a folder such as `requests`."""
    path = PurePosixPath(file)
    points = 0
    if body.operation_id and fold(body.operation_id) in fold(path.stem):
        points += _POINTS_FOR_A_HINT
    if _words(path.stem) & _VERBS_BY_METHOD.get(body.method, set()):
        points += _POINTS_FOR_A_HINT
    singular_folder_words = {word.rstrip("s") for word in _words(path.parent.name)}
    if _direction_named_by(singular_folder_words) == body.direction:
        points += _POINTS_FOR_A_HINT
    return points


def _versions_in(text: str) -> set[str]:
    return set(_VERSION.findall(text))


def _closeness(file: str, body: Body) -> int:
    """How many folder names and version numbers an example's path shares with the body's API file."""
    shared_folders = set(PurePosixPath(file).parent.parts) & set(PurePosixPath(body.file).parent.parts)
    shared_versions = _versions_in(file) & _versions_in(f"{body.file} {body.base_path}")
    return len(shared_folders) + len(shared_versions)


def _is_another_version(path: str, body: Body) -> bool:
    """Whether both a URL's path and the body's API name a version, and not the same one."""
    url_versions = _versions_in(path)
    api_versions = _versions_in(f"{body.base_path} {body.path}")
    return bool(url_versions and api_versions) and url_versions.isdisjoint(api_versions)


def _length_without_variables(body: Body) -> int:
    """How specific the body's path is: `/pets/mine` is more so than `/pets/{id}`."""
    return len(_PATH_VARIABLE.sub("", body.path))


def _has_base_path_of(path: str, body: Body) -> bool:
    return any(base_path.rstrip("/") in path for base_path in body.base_path.split())


def _ends_with(path: str, template: str) -> bool:
    """Whether the last steps of a URL's path fit an operation's path, whose variables match anything."""
    template_steps = template.strip("/").split("/")
    last_steps = path.split("/")[-len(template_steps) :]
    if len(last_steps) < len(template_steps):
        return False
    return all("{" in wanted or wanted == actual for wanted, actual in zip(template_steps, last_steps, strict=True))

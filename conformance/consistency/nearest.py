"""Which operation is an example meant for? Its URL tells, or else the names of its attributes and of its file."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath

from conformance.consistency.fitting import Fitting
from conformance.consistency.operations import Body
from conformance.consistency.structure import listed, mapping
from conformance.jsondata import Json, JsonObject
from conformance.text import fold

_VERSION = re.compile(r"(?<![a-z0-9])v(\d+)", re.I)
_DIRECTIONS = {"request": "request", "req": "request", "response": "response", "resp": "response", "res": "response"}
_VERBS = {"post": {"post", "create"}, "put": {"put", "update", "replace"}, "patch": {"patch", "update"}}
_WORTH_OF_A_NAME = 2


class Nearest:
    def __init__(self, bodies: list[Body], fitting: Fitting) -> None:
        self._bodies, self._fitting, self._families = bodies, fitting, fitting.families

    def by_url(self, value: Json, file: str, method: str, url: str, status: str) -> Body | None:
        path = re.sub(r"^[^/]*//[^/]*", "", re.split(r"[?#]", url)[0]).rstrip("/")
        versions = set(_VERSION.findall(path))
        found = [each for each in self._bodies if each.method == method.lower() and _ends_with(path, each.path)]
        found = [each for each in found if not _are_at_odds(versions, each)]
        found = _best(found, lambda each: len(re.sub(r"\{[^}]*\}", "", each.path)))
        found = _best(found, lambda each: any(base.rstrip("/") in path for base in each.base_path.split()))
        for wanted in (status, f"{status[0]}xx", "default") if status else ("",):
            if fitting := [each for each in found if each.status.lower() == wanted]:
                return self._choose(fitting, value, file)
        return None

    def by_content(self, value: Json, file: str) -> Body | None:
        path = PurePosixPath(file)
        near = [each for each in self._bodies if self._is_near(each, value)]
        if direction := _direction(_words(path.stem)):
            near = [each for each in near if each.direction == direction]
        near = _best(near, lambda each: each.status in _words(path.stem))
        return self._choose(near, value, file) if near else None

    def _choose(self, bodies: list[Body], value: Json, file: str) -> Body:
        path = PurePosixPath(file)
        words, folder_says = _words(path.stem), _direction({word.rstrip("s") for word in _words(path.parent.name)})
        # Of the editions of one operation, the one that the example lies beside, however well another fits.
        editions: dict[tuple[str, str, str], list[Body]] = {}
        for body in bodies:
            editions.setdefault((body.method, body.path, body.status), []).append(body)
        bodies = [body for group in editions.values() for body in _best(group, lambda each: _closeness(file, each))]

        def likeness(body: Body) -> tuple[int, int, bool, bool]:
            found = self._fitting.problems(body.schema, body.dialect, body.direction, value)
            problems = [] if isinstance(found, str) else found
            is_named = bool(body.operation_id) and fold(body.operation_id) in fold(path.stem)
            hints = is_named + bool(words & _VERBS.get(body.method, set())) + (body.direction == folder_says)
            score = self._declared([body.schema], value, body.direction) + _WORTH_OF_A_NAME * hints
            score -= sum(each.kind == "required" for each in problems)
            return score, -len(problems), isinstance(found, str), body.direction == "request"

        return max(bodies, key=likeness)

    def _is_near(self, body: Body, value: Json) -> bool:
        schemas = [body.schema]
        if isinstance(value, list):
            schemas = [part["items"] for part in self._families.outline(schemas) if "items" in part]
        names = {name for each in (value if isinstance(value, list) else [value]) for name in mapping(each)}
        outline = self._families.outline(schemas)
        known = names & {name for part in outline for name in mapping(part.get("properties"))}
        if not known or len(known) >= 0.8 * len(names):
            return bool(known)
        # With many strange names, it takes more than two common ones such as `name` and `id`.
        required = {str(name) for part in self._families.parts(*schemas) for name in listed(part.get("required"))}
        if required and required <= names:
            return 2 * len(known) >= len(names)
        return 2 * len(known) > len(names) and 2 * len(required & names) >= len(required)

    def _declared(self, schemas: list[Json], value: Json, direction: str) -> int:
        """How many of the value's attributes, at any depth, the schemas know."""
        if not isinstance(value, dict | list):
            return 0
        outline = self._families.outline(schemas)
        if isinstance(value, list):
            items = [part["items"] for part in outline if "items" in part]
            return sum(self._declared(items, each, direction) for each in value) if items else 0
        count, foreign = 0, "readOnly" if direction == "request" else "writeOnly"
        for name, child in value.items():
            found: list[JsonObject] = [
                part["properties"][name] for part in outline if name in mapping(part.get("properties"))
            ]
            if found and not any(mapping(each).get(foreign) for each in found):
                count += 1 + self._declared(found, child, direction)
        return count


def _best(bodies: list[Body], score: Callable[[Body], int]) -> list[Body]:
    highest = max(map(score, bodies), default=0)
    return [each for each in bodies if score(each) == highest]


def _words(name: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)}


def _direction(words: set[str]) -> str | None:
    named = {_DIRECTIONS[word] for word in words & _DIRECTIONS.keys()}
    return named.pop() if len(named) == 1 else None


def _closeness(file: str, body: Body) -> int:
    folders = set(PurePosixPath(file).parent.parts) & set(PurePosixPath(body.file).parent.parts)
    return len(folders) + len(set(_VERSION.findall(file)) & set(_VERSION.findall(f"{body.file} {body.base_path}")))


def _are_at_odds(versions: set[str], body: Body) -> bool:
    declared = set(_VERSION.findall(f"{body.base_path} {body.path}"))
    return bool(versions and declared and not versions & declared)


def _ends_with(path: str, template: str) -> bool:
    wanted, given = template.strip("/").split("/"), path.split("/")
    pairs = zip(wanted[::-1], given[::-1], strict=False)
    return len(wanted) <= len(given) and all("{" in step or step == actual for step, actual in pairs)

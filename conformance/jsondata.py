"""JSON values: strict parsing, JSON pointers, and small helpers for reading values of any shape."""

import json
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from enum import Enum
from itertools import islice
from typing import Any, NoReturn

from conformance.aliases import keep

Json = Any
"""Any parsed JSON value. A partner may send anything, so check its type first: `if isinstance(body, dict): ...`."""
JsonObject = dict[str, Any]
"""A parsed JSON object, such as `book: JsonObject = {"author": "Ada"}`."""

MAX_DEPTH = 64
_TOO_DEEP = f"nesting deeper than {MAX_DEPTH} levels"
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_DATE_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)", re.IGNORECASE)


class Absent(Enum):
    """The type of `ABSENT`, which stands for no value at all, as opposed to `null`. It is false in a condition.

    Example:
        if value_at(book, "/author") is ABSENT:
            yield Finding("/author", "a name", ABSENT, "A book has no author.")
    """

    ABSENT = "(absent)"

    def __bool__(self) -> bool:
        return False


ABSENT = Absent.ABSENT
"""No value at all: `value_at({"a": None}, "/b") is ABSENT`, whereas `value_at({"a": None}, "/a") is None`."""


class NotJsonError(ValueError):
    """Bytes that are not strict JSON. The message says what is wrong with them."""


def _object_without_duplicates(pairs: list[tuple[str, Json]]) -> JsonObject:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise NotJsonError(f"an object with the duplicate key {json.dumps(name)}")
            seen.add(name)
    return members


def _refuse_constant(name: str) -> NoReturn:
    """Python's parser would accept `NaN` and `Infinity`."""
    raise NotJsonError(f"{name}, which JSON does not have")


_DECODER = json.JSONDecoder(object_pairs_hook=_object_without_duplicates, parse_constant=_refuse_constant)


def parse(raw: bytes) -> Json:
    """Parse as strictly as the least forgiving partner would, or raise `NotJsonError`."""
    if not raw.strip():
        raise NotJsonError("an empty body")
    try:
        text = raw.decode("utf-8-sig")
        value = _DECODER.decode(text)
        if _SURROGATE_ESCAPE.search(text):
            json.dumps(value, ensure_ascii=False).encode()  # Raises if a surrogate has no partner.
    except UnicodeDecodeError as error:
        raise NotJsonError(f"invalid UTF-8 at byte {error.start}") from None
    except UnicodeEncodeError:
        raise NotJsonError("half of a Unicode surrogate pair") from None
    except RecursionError:
        raise NotJsonError(_TOO_DEEP) from None
    except NotJsonError:
        raise
    except ValueError as error:
        raise NotJsonError(f"text that is not JSON ({error})") from None
    may_be_too_deep = raw.count(b"[") + raw.count(b"{") > MAX_DEPTH
    if may_be_too_deep and _is_deeper_than(MAX_DEPTH, value):
        raise NotJsonError(_TOO_DEEP)
    return value


def _is_deeper_than(limit: int, value: Json) -> bool:
    containers = [value] if isinstance(value, dict | list) else []
    for _ in range(limit):
        children: list[Json] = []
        for container in containers:
            children.extend(container.values() if isinstance(container, dict) else container)
        containers = [child for child in children if isinstance(child, dict | list)]
    return bool(containers)


def token(name: str | int) -> str:
    """One step of a JSON pointer, escaped and with its slash."""
    return "/" + str(name).replace("~", "~0").replace("/", "~1")


def pointer_to(path: Iterable[str | int]) -> str:
    return "".join(map(token, path))


def steps(pointer: str) -> list[str]:
    """The names and indexes that a JSON pointer is made of, unescaped."""
    escaped = pointer.split("/")[1:]
    if "~" not in pointer:
        return escaped
    return [step.replace("~1", "/").replace("~0", "~") for step in escaped]


def value_at(value: Json, pointer: str) -> Json:
    """What a JSON pointer leads to, or `ABSENT`. It is safe on a value of any shape.

    Example:
        value_at({"place": [{"id": "7"}]}, "/place/0/id")  # "7"
        value_at({"place": None}, "/place/0/id")  # ABSENT
    """
    for step in steps(pointer):
        if isinstance(value, dict) and step in value:
            value = value[step]
        elif isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        else:
            return ABSENT
    return value


def copied(value: Json) -> Json:
    """A deep copy. This is several times as quick as `copy.deepcopy`."""
    if isinstance(value, dict):
        return {name: copied(child) for name, child in value.items()}
    if isinstance(value, list):
        return [copied(child) for child in value]
    return value


def walk(value: Json, pointer: str = "") -> Iterator[tuple[str, Json]]:
    """Every value with its pointer, parents first."""
    yield pointer, value
    if isinstance(value, dict):
        for name, child in value.items():
            yield from walk(child, pointer + token(name))
    elif isinstance(value, list):
        for index, child in enumerate(value):
            yield from walk(child, f"{pointer}/{index}")


def objects_in(value: Json, pointer: str = "") -> list[tuple[str, JsonObject]]:
    """The objects of a list, each with its pointer. Anything else is left out, for the payload rule to report."""
    if not isinstance(value, list):
        return []
    return [(f"{pointer}/{index}", item) for index, item in enumerate(value) if isinstance(item, dict)]


def abridged(value: Json, width: int = 32) -> Json:
    """The start of each object and list, and less of it at each level. Text is left whole, for redaction to see."""
    if isinstance(value, dict):
        return {name: abridged(child, width // 2) for name, child in islice(value.items(), width)}
    if isinstance(value, list):
        return [abridged(child, width // 2) for child in value[:width]]
    return value


def instant_of(text: Json) -> datetime | None:
    """The instant that an RFC 3339 date-time names. None for any other value."""
    if not isinstance(text, str) or not _DATE_TIME.fullmatch(text):
        return None
    try:
        return datetime.fromisoformat(text.upper())
    except ValueError:
        return None


def content_of(resource: JsonObject) -> str:
    """What a resource says apart from its id, which a Seller may mint anew for each answer."""
    content = {name: value for name, value in resource.items() if name not in ("id", "href")}
    return json.dumps(content, sort_keys=True)


def overlaid(under: Json, over: Json) -> Json:
    """`over`, with whatever else `under` has, at every depth. Two lists are joined entry by entry."""
    if isinstance(under, dict) and isinstance(over, dict):
        return under | {name: overlaid(under.get(name), value) for name, value in over.items()}
    if isinstance(under, list) and isinstance(over, list) and under and over:
        return [*map(overlaid, under, over), *over[len(under) :]]
    return over


keep(__name__)

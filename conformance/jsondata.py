"""JSON values: strict parsing, pointers and comparison."""

import json
import re
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import islice
from typing import Any, NoReturn

Json = Any
JsonObject = dict[str, Any]

MAX_DEPTH = 64
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")


class Absent(Enum):
    """No value at all, as opposed to `null`."""

    ABSENT = "(absent)"

    def __bool__(self) -> bool:
        return False


ABSENT = Absent.ABSENT


class NotJsonError(ValueError):
    """The message says what is wrong with the bytes."""


def _object(pairs: list[tuple[str, Json]]) -> JsonObject:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise NotJsonError(f"an object with the duplicate key {json.dumps(name)}")
            seen.add(name)
    return result


def _constant(name: str) -> NoReturn:
    raise NotJsonError(f"{name}, which JSON does not have")


_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_constant=_constant)


def parse(raw: bytes) -> Json:
    """Parse as strictly as the least forgiving partner would."""
    too_deep = f"nesting deeper than {MAX_DEPTH} levels"
    if not raw.strip():
        raise NotJsonError("an empty body")
    try:
        text = raw.decode("utf-8-sig")
        value = _DECODER.decode(text)
        if _SURROGATE_ESCAPE.search(text):
            json.dumps(value, ensure_ascii=False).encode()
    except UnicodeDecodeError as error:
        raise NotJsonError(f"invalid UTF-8 at byte {error.start}") from None
    except UnicodeEncodeError:
        raise NotJsonError("half of a Unicode surrogate pair") from None
    except RecursionError:
        raise NotJsonError(too_deep) from None
    except NotJsonError:
        raise
    except ValueError as error:
        raise NotJsonError(f"text that is not JSON ({error})") from None
    if raw.count(b"[") + raw.count(b"{") > MAX_DEPTH and _deeper_than(MAX_DEPTH, value):
        raise NotJsonError(too_deep)
    return value


def _deeper_than(limit: int, value: Json) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(limit):
        children = (child for node in level for child in (node.values() if isinstance(node, dict) else node))
        level = [child for child in children if isinstance(child, dict | list)]
    return bool(level)


def token(name: str | int) -> str:
    return "/" + str(name).replace("~", "~0").replace("/", "~1")


def pointer_to(path: Iterable[str | int]) -> str:
    return "".join(map(token, path))


def steps(pointer: str) -> list[str]:
    if "~" not in pointer:
        return pointer.split("/")[1:]
    return [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]


def value_at(value: Json, pointer: str) -> Json:
    for step in steps(pointer):
        if isinstance(value, dict) and step in value:
            value = value[step]
        elif isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        else:
            return ABSENT
    return value


def copied(value: Json) -> Json:
    """Several times as quick as `copy.deepcopy`."""
    if isinstance(value, dict):
        return {name: copied(child) for name, child in value.items()}
    return [copied(child) for child in value] if isinstance(value, list) else value


def walk(value: Json, pointer: str = "") -> Iterator[tuple[str, Json]]:
    """Every value with its pointer, parents first."""
    yield pointer, value
    if isinstance(value, dict | list):
        for name, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from walk(child, pointer + token(name))


def objects_in(value: Json, pointer: str = "") -> list[tuple[str, JsonObject]]:
    """The objects of a list. Anything else in its place is for the payload rule to report."""
    if not isinstance(value, list):
        return []
    return [(f"{pointer}/{index}", item) for index, item in enumerate(value) if isinstance(item, dict)]


def abridged(value: Json, width: int = 32) -> Json:
    """The start of each object and list, and less of it at each level. Text is left whole, for redaction to see."""
    if isinstance(value, dict):
        return {name: abridged(child, width // 2) for name, child in islice(value.items(), width)}
    return [abridged(child, width // 2) for child in value[:width]] if isinstance(value, list) else value


def lost(sent: Json, received: Json, pointer: str = "") -> Iterator[tuple[str, Json, Json]]:
    """Each place where `received` drops or changes something of `sent`. Additions are not losses."""
    if isinstance(sent, dict) and isinstance(received, dict):
        for name, value in sent.items():
            other = received.get(name, ABSENT)
            if type(value) is not str or value != other:
                yield from lost(value, other, pointer + token(name))
    elif isinstance(sent, list) and isinstance(received, list):
        candidates = iter(received)
        if not all(any(is_kept(item, candidate) for candidate in candidates) for item in sent):
            for index, item in enumerate(sent):
                yield from lost(item, received[index] if index < len(received) else ABSENT, f"{pointer}/{index}")
    elif sent != received or isinstance(sent, bool) != isinstance(received, bool):
        yield pointer, sent, received


def is_kept(sent: Json, received: Json) -> bool:
    return next(lost(sent, received), None) is None


def content_of(resource: JsonObject) -> str:
    """What a resource says apart from its id, which a Seller may mint anew for each answer."""
    return json.dumps({name: value for name, value in resource.items() if name not in ("id", "href")}, sort_keys=True)


def overlaid(under: Json, over: Json) -> Json:
    """`over`, with whatever else `under` has, at every depth. Two lists are joined entry by entry."""
    if isinstance(under, dict) and isinstance(over, dict):
        return under | {name: overlaid(under.get(name), value) for name, value in over.items()}
    if isinstance(under, list) and isinstance(over, list) and under and over:
        return [*map(overlaid, under, over), *over[len(under) :]]
    return over

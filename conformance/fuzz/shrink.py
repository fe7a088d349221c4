"""Making a failing case smaller.

Each step is a request to a partner, and the sweep's cases have no Hypothesis history to replay, so this works on
the JSON itself within a fixed budget.
"""

from collections.abc import Callable, Iterator

from conformance.jsondata import ABSENT, Json, JsonObject, copied, steps, value_at, walk

MAX_STEPS = 50
_SHORT_TEXT = 12


def _replaced(case: JsonObject, pointer: str, value: Json) -> JsonObject:
    case = dict(copied(case))
    parent, name = value_at(case, pointer.rpartition("/")[0]), steps(pointer)[-1]
    key = int(name) if isinstance(parent, list) else name
    if value is ABSENT:
        del parent[key]
    else:
        parent[key] = value
    return case


def _simpler(value: Json) -> Iterator[Json]:
    yield ABSENT
    if isinstance(value, str) and (len(value) > _SHORT_TEXT or not value.isascii()):
        yield from dict.fromkeys(filter(None, ("x", value[: len(value) // 2], value[len(value) // 2 :])))


def shrink(
    case: JsonObject, is_lawful: Callable[[JsonObject], bool], still_fails: Callable[[JsonObject], bool]
) -> JsonObject:
    budget = MAX_STEPS
    for pointer in [pointer for pointer, _ in walk(case) if pointer]:
        while (value := value_at(case, pointer)) is not ABSENT:
            candidates = (_replaced(case, pointer, simpler) for simpler in _simpler(value) if simpler != value)
            for candidate in filter(is_lawful, candidates):
                if (budget := budget - 1) < 0:
                    return case
                if still_fails(candidate):
                    case = candidate
                    break
            else:
                break
    return case

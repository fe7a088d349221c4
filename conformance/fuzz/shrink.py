"""Making a failing case smaller.

Each step is a request to a partner, and the sweep's cases have no Hypothesis history to replay, so this works on
the JSON itself within a fixed budget.
"""

from collections.abc import Callable, Iterator

from conformance.jsondata import ABSENT, Json, JsonObject, copied, steps, value_at, walk

MAX_STEPS = 50
_SHORT_TEXT = 12
"""ASCII text of at most this length is not worth shortening."""


def shrink(
    case: JsonObject, is_lawful: Callable[[JsonObject], bool], still_fails: Callable[[JsonObject], bool]
) -> JsonObject:
    """The smallest lawful case that still fails, of those reached by removing or shortening one value at a time.

    `still_fails` is called at most MAX_STEPS times.
    """
    steps_left = MAX_STEPS
    pointers = [pointer for pointer, _ in walk(case) if pointer]
    for pointer in pointers:
        has_shrunk = True
        while has_shrunk:
            has_shrunk = False
            for candidate in filter(is_lawful, _simpler_cases(case, pointer)):
                if steps_left == 0:
                    return case
                steps_left -= 1
                if still_fails(candidate):
                    case = candidate
                    has_shrunk = True
                    break
    return case


def _simpler_cases(case: JsonObject, pointer: str) -> Iterator[JsonObject]:
    """`case` without the value at `pointer`, and then with shorter texts in its place."""
    value = value_at(case, pointer)
    if value is ABSENT:
        return
    yield _replaced(case, pointer, ABSENT)
    if isinstance(value, str) and (len(value) > _SHORT_TEXT or not value.isascii()):
        middle = len(value) // 2
        for text in dict.fromkeys(["x", value[:middle], value[middle:]]):
            if text and text != value:
                yield _replaced(case, pointer, text)


def _replaced(case: JsonObject, pointer: str, value: Json) -> JsonObject:
    case = dict(copied(case))
    parent = value_at(case, pointer.rpartition("/")[0])
    name = steps(pointer)[-1]
    key = int(name) if isinstance(parent, list) else name
    if value is ABSENT:
        del parent[key]
    else:
        parent[key] = value
    return case

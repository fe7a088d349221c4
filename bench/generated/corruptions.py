"""What a generated fault does to an answer. The contract gives the ways, and each is a sure breach of our readings."""

import copy
import json
from dataclasses import dataclass
from functools import reduce
from operator import getitem

from bench.generated.paths import FIRST, LAST, Variant, found_at, is_attribute, shapes_within, spelt
from bench.generated.scope import is_retrieval
from conformance.jsondata import ABSENT, pointer_to, value_at
from conformance.traffic.exchange import Response

_RESULT_COUNT, _TOTAL_COUNT = "X-Result-Count", "X-Total-Count"


@dataclass(frozen=True)
class Corruption:
    """One way to make a right answer wrong, such as dropping the required attribute at `path`."""

    kind: str
    status: int
    """Of the clean answers that it applies to."""
    path: tuple = ()
    detail: object = None
    """What the kind needs besides: a status, the direction of a false count, or the values of an enum."""

    def apply(self, answered):
        """The corrupt response, or None where this changes nothing."""
        if answered.status != self.status:
            return None
        return _KINDS[self.kind](self, answered)

    def __str__(self):
        where = f" at {spelt(self.path)}" if self.path else ""
        detail = f" ({self.detail})" if isinstance(self.detail, str | int) else ""
        return f"{self.kind}{detail}{where} in a {self.status}"


def corruptions_of(scope, operation):
    """Every corruption of every answer that the operation may give."""
    for code, content in operation.responses.items():
        if not code.isdecimal() or (int(code) >= 300 and scope.judges_only_own):
            continue
        status = int(code)
        if content.shape:
            yield Corruption("wrong media type", status)
            yield Corruption("truncated JSON", status)
            yield from _of_the_schema(content.shape, status, scope.standard.closed)
        if status < 300:
            yield from _of_a_success(scope, operation, status, content)


def _of_the_schema(root, status, is_closed):
    for path, shape in shapes_within(root, [FIRST, LAST]):
        for name in shape.required:
            yield Corruption("required attribute dropped", status, (*path, name))
        if shape.properties and (is_closed or shape.additional is False):
            yield Corruption("undeclared attribute", status, path)
        if path and isinstance(path[-1], Variant):
            continue  # The parent schema has already covered this value.
        if shape.type:
            yield Corruption("wrong type", status, path)
        if path and is_attribute(path[-1]) and not shape.constraints.get("nullable"):
            yield Corruption("null", status, path)
        if "enum" in shape.constraints:
            yield Corruption("value outside the enum", status, path)


def _of_a_success(scope, operation, status, content):
    unlisted = next(code for code in (202, 203, 206) if str(code) not in operation.responses)
    yield Corruption("unlisted success status", status, detail=unlisted)
    if content.shape is None:
        return
    if is_retrieval(operation):
        yield Corruption("another id", status, ("id",))
    is_search = operation is scope.case_operation or content.shape.items
    if is_search and status == 200 and "404" not in operation.responses:
        yield Corruption("404 for an empty result", status)
    declared = {name.lower() for name in content.headers}
    for header, error in ((_RESULT_COUNT, "too high"), (_TOTAL_COUNT, "too high"), (_TOTAL_COUNT, "too low")):
        # A count includes what other clients made.
        if header.lower() in declared and not scope.judges_only_own:
            yield Corruption("false count", status, (header,), error)
    if source := scope.echoed_by(operation):
        for path, shape in shapes_within(source.request.shape, [FIRST, LAST]):
            # Some standards let a Seller drop an href or an empty list, so only other plain values count.
            if path and is_attribute(path[-1]) and path[-1] != "href" and shape.type not in ("object", "array"):
                yield Corruption("echo dropped", status, path)
                yield Corruption("echo changed", status, path, tuple(shape.constraints.get("enum", ())))


def _response(answered, *, status=None, headers=None, body=ABSENT):
    """The clean answer, with the given parts replaced."""
    if body is ABSENT:
        body = answered.body
    if body is ABSENT:
        body = b""
    elif not isinstance(body, bytes):
        body = json.dumps(body, ensure_ascii=False).encode()
    all_headers = answered.headers | (headers or {})
    return Response(status=status or answered.status, headers=tuple(all_headers.items()), body=body)


def _locate(path, answered):
    """The (keys, value) to corrupt. Where only some entries are judged, first and last are among those."""
    if answered.judged_entries is None or not path:
        return next(found_at(answered.body, path), None)
    if not answered.judged_entries:
        return None
    index = answered.judged_entries[0 if path[0] == FIRST else -1]
    return next(found_at(answered.body[index], path[1:], (index,)), None)


def _replacing(replacement, *, only_echoes=False):
    """A kind of corruption that replaces one value.

    `replacement` maps the corruption and the clean value to a new value, or to ABSENT to drop it.
    """

    def apply(corruption, answered):
        located = _locate(corruption.path, answered)
        if located is None:
            return None
        keys, value = located
        if only_echoes and value_at(answered.original, pointer_to(("body", *keys))) != value:
            return None
        new = replacement(corruption, value)
        may_be_dropped = only_echoes and keys[0] in answered.may_omit
        if new is value or (new is ABSENT and may_be_dropped):
            return None
        return _response(answered, body=_with_value(answered.body, keys, new))

    return apply


def _with_value(body, keys, value):
    """A copy of `body` with `value` at `keys`. ABSENT drops what is there."""
    if not keys:
        return value
    body = copy.deepcopy(body)
    parent = reduce(getitem, keys[:-1], body)
    if value is ABSENT:
        del parent[keys[-1]]
    else:
        parent[keys[-1]] = value
    return body


def _of_another_type(_, value):
    if isinstance(value, list):
        return {}
    if isinstance(value, dict):
        return []
    return 7 if isinstance(value, str) else json.dumps(value)


def _another_value(corruption, value):
    """One that still fits the schema, so that only a comparison with the request shows it."""
    if corruption.detail:
        return next((choice for choice in corruption.detail if choice != value), value)
    if isinstance(value, bool):
        return not value
    if not isinstance(value, str):
        return value + 1
    # Only the first character changes, and a digit stays a digit, so that a date is still a date.
    initial, fallback = ("2", "3") if value[:1].isdigit() else ("D", "B")
    if value[:1].upper() == initial:
        initial = fallback
    return initial + value[1:]


def _truncated(_, answered):
    return _response(answered, body=_response(answered).body[:-1])


def _false_count(corruption, answered):
    (header,) = corruption.path
    if header not in answered.headers:
        return None
    count = int(answered.headers[header])
    size = len(answered.body)
    if corruption.detail == "too low":
        return _response(answered, headers={header: str(size - 1)}) if size else None
    # A total is known to be too high only where the paging ends.
    if header == _TOTAL_COUNT and int(answered.request["query"].get("offset", 0)) + size != count:
        return None
    return _response(answered, headers={header: str(count + 1)})


def _not_found_when_empty(_, answered):
    results = answered.body
    if isinstance(results, dict):
        sent = answered.request.get("body", {})
        results = [value for name, value in results.items() if name not in sent and isinstance(value, dict | list)]
    if any(results):
        return None
    body = json.dumps({"code": "notFound", "reason": "Nothing matches."}).encode()
    return Response(status=404, headers=(("Content-Type", answered.headers["Content-Type"]),), body=body)


_KINDS = {
    "required attribute dropped": _replacing(lambda *_: ABSENT),
    "wrong type": _replacing(_of_another_type),
    "null": _replacing(lambda *_: None),
    "value outside the enum": _replacing(lambda *_: "unlistedValue"),
    "undeclared attribute": _replacing(lambda _, value: value | {"vendorRemark": "extra"}),
    "unlisted success status": lambda corruption, answered: _response(answered, status=corruption.detail),
    "wrong media type": lambda _, answered: _response(answered, headers={"Content-Type": "text/plain"}),
    "truncated JSON": _truncated,
    # A false that comes back absent may be a default.
    "echo dropped": _replacing(lambda _, value: value if value is False else ABSENT, only_echoes=True),
    "echo changed": _replacing(_another_value, only_echoes=True),
    "false count": _false_count,
    "404 for an empty result": _not_found_when_empty,
    "another id": _replacing(lambda _, value: f"other-{value}"),
}

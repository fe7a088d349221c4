"""Reading a Seller's traffic into what conditions and corruptions work on."""

from dataclasses import dataclass
from urllib.parse import unquote

from conformance.contract.validate import from_text, problems, read_only_attributes, undeclared
from conformance.traffic.exchange import Response


@dataclass(frozen=True)
class Answered:
    """A valid request, and the clean Seller's answer."""

    operation: str
    resource_id: str
    request: dict
    """What conditions are about: for a poll, the request that started the work."""
    original: dict | None
    """The request that made the resource, or else this one."""
    status: int
    headers: dict
    body: object
    judged_entries: list | None
    """The indexes in a list that may be held against the Seller, where not all may."""
    may_omit: list
    """The top-level attributes whose echo this answer may leave out."""

    def __str__(self):
        return f"{self.operation.replace('{id}', self.resource_id)} {self.status}"


def is_valid(scope, operation, request):
    shape = scope.request_shape(operation)
    if problems(shape, request) or any(read_only_attributes(shape, request)):
        return False
    return not (scope.standard.closed and any(undeclared(shape, request)))


class Observer:
    """Turns exchanges into `Answered`. It remembers what was created, so it must see all of a Seller's traffic."""

    def __init__(self, scope):
        self._scope = scope
        self._made_by = {}

    def read(self, message, response: Response):
        """None for an exchange that no fault applies to."""
        operation, resource_id = self._route(message)
        if operation is None:
            return None
        request = _as_object(operation, message)
        is_request_valid = is_valid(self._scope, operation, request)
        body = response.json
        if response.status == 201 and isinstance(body, dict) and "id" in body and is_request_valid:
            self._made_by[body["id"]] = request
        original = self._made_by.get(resource_id) if resource_id else request
        is_poll = self._scope.is_poll(operation)
        needs_original = is_poll or self._scope.judges_only_own
        if not is_request_valid or (needs_original and original is None):
            return None
        judged_entries = None
        if self._scope.judges_only_own and isinstance(body, list):
            judged_entries = [index for index, entry in enumerate(body) if entry.get("id") in self._made_by]
        conditioning_request = original if is_poll else request
        return Answered(
            operation=operation.key,
            resource_id=resource_id,
            request=conditioning_request,
            original=original,
            status=response.status,
            headers=dict(response.headers),
            body=body,
            judged_entries=judged_entries,
            may_omit=self._scope.may_omit(conditioning_request, response.status, body),
        )

    def _route(self, message):
        """The operation, or None, and the id in the path."""
        if not message.parts.path.startswith(self._scope.base_path):
            return None, ""
        path = message.parts.path.removeprefix(self._scope.base_path)
        for operation in self._scope.operations.values():
            match = operation.pattern.match(path)
            if match and operation.method == message.method:
                resource_id = unquote(match[1]) if match.groups() else ""
                return operation, resource_id
        return None, ""


def _as_object(operation, message):
    """The request as `{"query": ..., "body": ...}`, with each parameter in its declared type."""
    query = dict(message.query)
    for name in query.keys() & operation.query.keys():
        query[name] = from_text(operation.query[name].shape, query[name])
    if operation.request.shape is None:
        return {"query": query}
    return {"query": query, "body": None if message.json_error else message.json}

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

    def __str__(self):
        return f"{self.operation.replace('{id}', self.resource_id)} {self.status}"


def is_valid(scope, operation, request):
    shape = scope.request_shape(operation)
    if problems(shape, request) or any(read_only_attributes(shape, request)):
        return False
    return not (scope.standard.closed and any(undeclared(shape, request)))


class Observer:
    """Remembers what was created, so it must see all of one Seller's traffic, in order."""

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
        is_poll, only_own = self._scope.is_poll(operation), self._scope.judges_only_own
        if not is_request_valid or (original is None and (is_poll or only_own)):
            return None
        own = None
        if only_own and isinstance(body, list):
            own = [index for index, entry in enumerate(body) if entry.get("id") in self._made_by]
        subject = original if is_poll else request
        headers = dict(response.headers)
        may_omit = self._scope.may_omit(subject, response.status, body)
        return Answered(operation.key, resource_id, subject, original, response.status, headers, body, own, may_omit)

    def _route(self, message):
        base_path, path = self._scope.base_path, message.parts.path
        for operation in self._scope.operations.values() if path.startswith(base_path) else ():
            if operation.method == message.method and (match := operation.pattern.match(path[len(base_path) :])):
                return operation, unquote(match[1]) if match.groups() else ""
        return None, ""


def _as_object(operation, message):
    query = {
        name: from_text(operation.query[name].shape, text) if name in operation.query else text
        for name, text in message.query.items()
    }
    if operation.request.shape is None:
        return {"query": query}
    return {"query": query, "body": None if message.json_error else message.json}

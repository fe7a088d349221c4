"""Listing the JSON bodies of the requests and responses in an OpenAPI file."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from conformance.consistency.structure import METHODS, Node, listed, mapping, parameters_of
from conformance.consistency.tree import Tree
from conformance.contract.operations import without_host
from conformance.jsondata import Json, JsonObject


@dataclass(frozen=True, eq=False)
class Body:
    """The schema of one request or response, with what identifies its operation. An example is judged by one."""

    file: str
    dialect: str
    base_path: str
    """All the base paths of its file, joined by spaces."""
    method: str
    path: str
    operation_id: str
    status: str
    """Empty for the request."""
    schema: JsonObject

    @property
    def direction(self) -> str:
        return "response" if self.status else "request"

    def __str__(self) -> str:
        message = f"{self.status} response" if self.status else "request"
        return f"{self.method.upper()} {self.path} {message} in {self.file}"


def bodies_in(api: Node, tree: Tree) -> Iterator[Body]:
    """Every JSON body of an OpenAPI file, those of its webhooks and callbacks included."""
    file = tree.place(api.value).file
    base_path = _joined_base_paths(api.value)
    pending = deque([*mapping(api.value.get("paths")).items(), *mapping(api.value.get("webhooks")).items()])
    seen = set()
    while pending:
        path, entry = pending.popleft()
        path_item = tree.reached(entry)
        for method in METHODS:
            operation = path_item.get(method)
            if not isinstance(operation, dict):
                continue
            operation_id = str(operation.get("operationId", ""))
            messages = [("", _request_of(operation, path_item, tree)), *mapping(operation.get("responses")).items()]
            for status, message in messages:
                for schema in _json_schemas(tree.reached(message)):
                    yield Body(file, api.dialect, base_path, method, path, operation_id, status, schema)
            # A callback may refer back to its own operation.
            if id(operation) not in seen:
                seen.add(id(operation))
                for callback in mapping(operation.get("callbacks")).values():
                    pending += tree.reached(callback).items()


def _joined_base_paths(document: JsonObject) -> str:
    urls = [document.get("basePath", "")]
    urls += [mapping(server).get("url", "") for server in listed(document.get("servers"))]
    return " ".join(without_host(str(url)) for url in urls)


def _request_of(operation: JsonObject, path_item: JsonObject, tree: Tree) -> Json:
    """The body parameter of Swagger 2, or else the `requestBody` of OpenAPI 3."""
    for parameter in parameters_of(operation, tree) + parameters_of(path_item, tree):
        if parameter.get("in") == "body":
            return parameter
    return operation.get("requestBody")


def is_json(media_type: str) -> bool:
    return "json" in media_type.lower() or media_type == "*/*"


def _json_schemas(message: JsonObject) -> list[JsonObject]:
    # Swagger 2 has the schema on the message itself, and OpenAPI 3 has one for each media type.
    holders = [message]
    holders += [mapping(media) for name, media in mapping(message.get("content")).items() if is_json(name)]
    return [holder["schema"] for holder in holders if isinstance(holder.get("schema"), dict)]

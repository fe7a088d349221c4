"""The JSON bodies that the operations of an OpenAPI file send and answer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from conformance.consistency.structure import METHODS, Node, listed, mapping
from conformance.consistency.tree import Tree
from conformance.jsondata import Json, JsonObject


@dataclass(frozen=True, eq=False)
class Body:
    file: str
    dialect: str
    base_path: str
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
        return f"{self.method.upper()} {self.path} {f'{self.status} {self.direction}'.strip()} in {self.file}"


def bodies_in(api: Node, tree: Tree) -> Iterator[Body]:
    document, file = api.value, tree.place(api.value).file
    urls = [document.get("basePath", ""), *(mapping(each).get("url", "") for each in listed(document.get("servers")))]
    base_path = " ".join(re.sub(r"^[^/]*//[^/]*", "", str(url)) for url in urls)
    pending = [*mapping(document.get("paths")).items(), *mapping(document.get("webhooks")).items()]
    seen = set()
    for path, given in pending:
        item = tree.reached(given)
        for method in (each for each in METHODS if isinstance(item.get(each), dict)):
            operation = item[method]
            parameters = [tree.reached(each) for at in (operation, item) for each in listed(at.get("parameters"))]
            request = next((each for each in parameters if each.get("in") == "body"), operation.get("requestBody"))
            name = str(operation.get("operationId", ""))
            for status, holder in [("", request), *mapping(operation.get("responses")).items()]:
                for schema in _json_schemas(tree.reached(holder)):
                    yield Body(file, api.dialect, base_path, method, path, name, status, schema)
            if id(operation) not in seen:
                seen.add(id(operation))
                callbacks = map(tree.reached, mapping(operation.get("callbacks")).values())
                pending += [entry for callback in callbacks for entry in callback.items()]


def is_json(media_type: str) -> bool:
    return "json" in media_type.lower() or media_type == "*/*"


def _json_schemas(holder: JsonObject) -> list[Json]:
    media = [mapping(each) for name, each in mapping(holder.get("content")).items() if is_json(name)]
    return [each["schema"] for each in (holder, *media) if isinstance(each.get("schema"), dict)]

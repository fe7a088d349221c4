"""An OpenAPI 3 or Swagger 2 file to a document."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from conformance.contract.expand import Expander
from conformance.contract.model import Content, Document, Operation, Parameter, Shape
from conformance.contract.references import References
from conformance.errors import InputError
from conformance.jsondata import JsonObject

_METHODS = ("get", "post", "put", "patch", "delete")


@contextmanager
def _malformed_is_an_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError(f"{path}: a schema includes itself through allOf, or is nested too deeply.") from None
    except KeyError as error:
        raise InputError(f"{path}: not a well-formed schema: an object lacks {error}.") from None
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not a well-formed schema: a value has the wrong type ({error}).") from None


def load_document(path: Path, source: str = "", extra_types: dict[str, Shape] | None = None) -> Document:
    references = References()
    with _malformed_is_an_input_error(path):
        raw = references.read(path)
        if not isinstance(raw, dict) or not ({"openapi", "swagger"} & set(raw)) or not raw.get("paths"):
            raise InputError(f"{path}: not an OpenAPI file: it needs `openapi` or `swagger`, and `paths`.")
        reader = _OperationReader(raw, references, Expander(references, extra_types))
        operations = {operation.key: operation for operation in reader.operations()}
        return Document(source or str(path), references.sha256[path], _base_paths(raw), operations)


def load_shape(schema: JsonObject | Path, beside: Path) -> Shape:
    """The shape of an agreed extra type: a schema file, or a schema written in the file `beside`."""
    references = References()
    with _malformed_is_an_input_error(schema if isinstance(schema, Path) else beside):
        if isinstance(schema, Path):
            return Expander(references).shape(references.read(schema))
        references.adopt(schema, beside)
        return Expander(references).shape(schema)


def _base_paths(raw: JsonObject) -> list[str]:
    urls = [raw["basePath"]] if "basePath" in raw else [server["url"] for server in raw.get("servers", ())]
    return [re.sub(r"^[^/]*//[^/]*", "", url).rstrip("/") for url in urls]


class _OperationReader:
    def __init__(self, raw: JsonObject, references: References, expander: Expander) -> None:
        self._raw = raw
        self._follow = references.follow
        self._shape = expander.shape

    def operations(self) -> Iterator[Operation]:
        for path, item in self._raw["paths"].items():
            item = self._follow(item) if path.startswith("/") else {}
            for method in _METHODS:
                if method in item:
                    yield self._operation(method, path, item[method], item.get("parameters", []))

    def _operation(self, method: str, path: str, node: JsonObject, inherited: list[JsonObject]) -> Operation:
        declared = [self._follow(parameter) for parameter in inherited + node.get("parameters", [])]
        parameters = [self._parameter(each["name"], each["in"], each) for each in declared if each["in"] != "body"]
        body = next((each for each in declared if each["in"] == "body"), node.get("requestBody", {}))
        consumes, produces = (node.get(name) or self._raw.get(name) or [] for name in ("consumes", "produces"))
        return Operation(
            method.upper(),
            re.sub(r"\{[^}]*\}", "{id}", path).rstrip("/"),
            {(parameter.location, parameter.name): parameter for parameter in parameters},
            self._content(body, consumes),
            {status.upper(): self._content(each, produces) for status, each in node.get("responses", {}).items()},
            sorted(map(self._access, node.get("security", self._raw.get("security")) or [{}])),
        )

    def _access(self, requirement: JsonObject) -> str:
        """Without the schemes' names, which do not reach the wire."""
        schemes = self._raw.get("securityDefinitions") or self._raw.get("components", {}).get("securitySchemes", {})
        ways = [
            [*(self._follow(schemes[name]).get(key) for key in ("type", "scheme", "in", "name")), *sorted(scopes)]
            for name, scopes in requirement.items()
        ]
        return " and ".join(sorted(" ".join(filter(None, way)) for way in ways)) or "none"

    def _parameter(self, name: str, location: str, node: JsonObject) -> Parameter:
        # The name of a path parameter, and the case of a header's, do not reach the wire.
        name = "id" if location == "path" else name.lower() if location == "header" else name
        # Swagger 2 writes the schema's keywords on the parameter itself.
        return Parameter(name, location, node.get("required", False), self._shape(node.get("schema", node)))

    def _content(self, node: JsonObject, swagger_media_types: list[str]) -> Content:
        node = self._follow(node)
        media = node.get("content", {})
        if "schema" in node:
            media = dict.fromkeys(swagger_media_types or ["application/json"], node)
        preferred = sorted(media, key=lambda name: "json" not in name.lower())
        schema = media[preferred[0]].get("schema") if preferred else None
        headers = [
            self._parameter(name, "header", self._follow(each)) for name, each in node.get("headers", {}).items()
        ]
        return Content(
            None if schema is None else self._shape(schema),
            frozenset(name.partition(";")[0].strip().lower() for name in media),
            {header.name: header for header in headers},
            node.get("required", False),
        )

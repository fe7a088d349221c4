"""The operations of an OpenAPI 3 or Swagger 2 file, with their callbacks."""

import re
from collections.abc import Iterator
from dataclasses import replace

from conformance.contract.bounded import bounded
from conformance.contract.expand import Expander
from conformance.contract.model import Content, Operation, Parameter, Shape
from conformance.contract.references import References
from conformance.jsondata import Json, JsonObject

_METHODS = ("get", "post", "put", "patch", "delete", "head", "options", "trace", "query")
_VARIABLE = re.compile(r"\{([^}]*)\}")
_SWAGGER_STYLES = {"ssv": "spaceDelimited", "pipes": "pipeDelimited", "tsv": "tabDelimited"}


def base_paths(raw: JsonObject) -> list[str]:
    urls = [raw["basePath"]] if "basePath" in raw else [_url(server) for server in raw.get("servers") or ()]
    return [re.sub(r"^[^/]*//[^/]*", "", url).rstrip("/") for url in urls]


def _url(server: JsonObject) -> str:
    host, path = re.findall(r"(?s)^([^/]*//[^/]*)?(.*)", server["url"])[0]
    defaults = {name: bounded(each.get("default")) for name, each in (server.get("variables") or {}).items()}
    return str(host + _VARIABLE.sub(lambda found: str(defaults.get(found[1]) or found[0]), path))


def _said(node: JsonObject, *names: str) -> JsonObject:
    return {name: bounded(node[name]) for name in names if node.get(name)}


def _entries(node: JsonObject | None) -> Iterator[tuple[str, Json]]:
    return ((name, value) for name, value in (node or {}).items() if not name.startswith("x-"))


def _bare(media_type: str) -> str:
    return media_type.partition(";")[0].strip().lower()


class OperationReader:
    def __init__(self, raw: JsonObject, references: References, expander: Expander) -> None:
        self._raw = raw
        self._follow = references.follow
        self._shape = expander.shape
        self.left_out: set[str] = set()

    def operations(self) -> dict[str, Operation]:
        found: dict[str, Operation] = {}
        for path, item in _entries(self._raw.get("paths")):
            if not path.startswith("/"):
                self.left_out.add(f"the path {path}, which does not start with /")
                continue
            for operation in self._path_item(path, item, is_callback=False):
                if operation.key in found:
                    self.left_out.add(f"all but the last of the paths that mean {operation.key}")
                found[operation.key] = operation
        return found

    def webhooks(self) -> dict[str, Operation]:
        return {
            f"webhook {each.key}": each
            for name, item in _entries(self._raw.get("webhooks") or self._raw.get("x-webhooks"))
            for each in self._path_item(name, item, is_callback=True)
        }

    def _path_item(self, path: str, item: JsonObject | None, *, is_callback: bool) -> Iterator[Operation]:
        item = self._follow(item or {})
        self.left_out |= {"additionalOperations"} & item.keys()
        for method in (method for method in _METHODS if method in item):
            operation = self._operation(method, path, item[method], item)
            if not is_callback:
                yield replace(operation, callbacks=self._callbacks(item[method]))
                continue
            if item[method].get("callbacks"):
                self.left_out.add(f"the callbacks of the callback {path}")
            yield replace(operation, path=path, is_callback=True)

    def _callbacks(self, node: JsonObject) -> dict[str, Operation]:
        """By method and URL. A callback's name does not reach the wire, and only tells two of one URL apart."""
        found: dict[str, Operation] = {}
        for name, callback in sorted((node.get("callbacks") or {}).items()):
            for url, item in _entries(self._follow(callback)):
                for each in self._path_item(url, item, is_callback=True):
                    found[f"{each.key} ({name})" if each.key in found else each.key] = each
        return found

    def _operation(self, method: str, path: str, node: JsonObject, item: JsonObject) -> Operation:
        listed = map(self._follow, [*(item.get("parameters") or ()), *(node.get("parameters") or ())])
        declared = {(each["in"], each["name"]): each for each in listed}
        parameters = {
            (at, name): self._parameter(name, at, each) for (at, name), each in declared.items() if at != "body"
        }
        body = next((each for each in declared.values() if each["in"] == "body"), node.get("requestBody") or {})
        consumes, produces = (node.get(name) or self._raw.get(name) or [] for name in ("consumes", "produces"))
        security = node.get("security", self._raw.get("security")) or [{}]
        notes = _said(node, "deprecated", "x-sunset") | self._token_urls(security)
        if own_paths := base_paths({"servers": node.get("servers") or item.get("servers")}):
            notes["base path"] = sorted(set(own_paths))
        undeclared = Parameter("id", "path", True, Shape(type="string"), {"style": "simple"})
        return Operation(
            method.upper(),
            _VARIABLE.sub("{id}", path).rstrip("/"),
            {(parameter.location, parameter.name): parameter for parameter in parameters.values()},
            self._content(body, consumes),
            {status.upper(): self._content(each, produces) for status, each in _entries(node.get("responses"))},
            sorted(map(self._access, security)),
            tuple(parameters.get(("path", name), undeclared) for name in _VARIABLE.findall(path)),
            notes=notes,
        )

    def _scheme(self, name: str) -> JsonObject:
        schemes = self._raw.get("securityDefinitions") or self._raw.get("components", {}).get("securitySchemes", {})
        return self._follow(schemes[name])

    def _access(self, requirement: JsonObject) -> str:
        """Without the schemes' names, which do not reach the wire."""
        ways = [
            [*(self._scheme(name).get(key) for key in ("type", "scheme", "in", "name")), *sorted(bounded(scopes or []))]
            for name, scopes in requirement.items()
        ]
        return " and ".join(sorted(" ".join(filter(None, way)) for way in ways)) or "none"

    def _token_urls(self, security: list[JsonObject]) -> JsonObject:
        urls: JsonObject = {}
        for scheme in (self._scheme(name) for requirement in security for name in requirement):
            flows = dict(_entries(scheme.get("flows")))
            for flow in (scheme, *flows.values()):
                for name, url in _said(flow, "tokenUrl", "authorizationUrl", "refreshUrl", "openIdConnectUrl").items():
                    urls[name] = sorted({*urls.get(name, ()), url})
            if flows:
                urls["OAuth flows"] = sorted({*urls.get("OAuth flows", ()), *flows})
        return urls

    def _parameter(self, name: str, location: str, node: JsonObject) -> Parameter:
        # The name of a path parameter, and the case of a header's, do not reach the wire.
        name = "id" if location == "path" else name.lower() if location == "header" else str(name)
        notes = _said(node, "deprecated", "x-sunset", "allowReserved", "allowEmptyValue")
        if node.get("content"):
            media_type, media = next(iter(node["content"].items()))
            shape, notes["style"] = self._shape(media.get("schema")), _bare(media_type)
        else:
            # Swagger 2 writes the schema's keywords on the parameter itself.
            shape = self._shape(node.get("schema", node))
            notes |= self._serialisation(location, node, shape)
        return Parameter(name, location, bool(node.get("required")), shape, notes)

    def _serialisation(self, location: str, node: JsonObject, shape: Shape) -> JsonObject:
        """With the defaults filled in, and without what cannot alter how this value is written."""
        usual = "simple" if location in ("path", "header") else "form"
        if "swagger" in self._raw:
            collection = node.get("collectionFormat", "csv")
            style, explode = _SWAGGER_STYLES.get(collection, usual), collection == "multi"
        else:
            style = bounded(node.get("style", usual))
            explode = bool(node.get("explode", style == "form"))
        is_scalar = shape.type in ("string", "integer", "number", "boolean")
        if is_scalar or (shape.type, style) == ("array", "simple"):
            return {"style": style if style in ("label", "matrix") else usual}
        return {"style": style, "explode": explode}

    def _content(self, node: JsonObject, swagger_media_types: list[str]) -> Content:
        node = self._follow(node)
        declared = node.get("content") or {}
        if "schema" in node:
            declared = dict.fromkeys(swagger_media_types or ["application/json"], node)
        media = {name: declared[name] or {} for name in sorted(declared, key=lambda name: "json" not in name.lower())}
        shapes: dict[str, Shape] = {}
        for name, each in media.items():
            self.left_out |= {"itemSchema"} & each.keys()
            if each.get("schema") is not None:
                shapes.setdefault(_bare(name), self._shape(each["schema"]))
        headers = [
            self._parameter(name, "header", self._follow(each)) for name, each in (node.get("headers") or {}).items()
        ]
        return Content(
            shapes.get(_bare(next(iter(media), ""))),
            frozenset(map(_bare, media)),
            {header.name: header for header in headers},
            bool(node.get("required")),
            shapes,
            {
                f"encoding of {part}": bounded(how)
                for each in media.values()
                for part, how in (each.get("encoding") or {}).items()
            },
        )

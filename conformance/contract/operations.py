"""Reading the operations of an OpenAPI 3 or Swagger 2 file, with their callbacks, and its base paths."""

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
_SCHEME_AND_HOST = re.compile(r"^[^/]*//[^/]*")
_STYLE_BY_COLLECTION_FORMAT = {"ssv": "spaceDelimited", "pipes": "pipeDelimited", "tsv": "tabDelimited"}
_SCALAR_TYPES = ("string", "integer", "number", "boolean")
_OAUTH_URLS = ("tokenUrl", "authorizationUrl", "refreshUrl", "openIdConnectUrl")


def base_paths(raw: JsonObject) -> list[str]:
    """The path of each of the file's servers, without a closing slash."""
    if "basePath" in raw:
        return [without_host(raw["basePath"]).rstrip("/")]
    return [without_host(_server_url(server)).rstrip("/") for server in raw.get("servers") or ()]


def without_host(url: str) -> str:
    """What follows the scheme and host. Either may be a template's variable, which `urlsplit` would not take."""
    return _SCHEME_AND_HOST.sub("", url)


def _server_url(server: JsonObject) -> str:
    """The server's URL, with each variable of its path replaced by its default."""
    url: str = server["url"]
    path = without_host(url)
    variables = server.get("variables") or {}
    defaults = {name: bounded(variable.get("default")) for name, variable in variables.items()}

    def default_of(variable: re.Match[str]) -> str:
        return str(defaults.get(variable[1]) or variable[0])

    return url.removesuffix(path) + _VARIABLE.sub(default_of, path)


def _stated(node: JsonObject, *names: str) -> JsonObject:
    """Those of the named keywords that `node` has, and that are not false or empty."""
    return {name: bounded(node[name]) for name in names if node.get(name)}


def _without_extensions(node: JsonObject | None) -> JsonObject:
    return {name: value for name, value in (node or {}).items() if not name.startswith("x-")}


def _bare_media_type(media_type: str) -> str:
    """In lower case, and without parameters such as the charset."""
    return media_type.partition(";")[0].strip().lower()


def _name_on_the_wire(name: str, location: str) -> str:
    """The name of a path parameter, and the case of a header's, do not reach the wire."""
    if location == "path":
        return "id"
    if location == "header":
        return name.lower()
    return str(name)


class OperationReader:
    """Reads the operations and webhooks of one parsed OpenAPI file."""

    def __init__(self, raw: JsonObject, references: References, expander: Expander) -> None:
        self._raw = raw
        self._follow = references.follow
        self._shape = expander.shape
        self.left_out: set[str] = set()
        """What the file says that an `Operation` cannot hold."""

    def operations(self) -> dict[str, Operation]:
        """The operations under `paths`, by key."""
        operations: dict[str, Operation] = {}
        for path, path_item in _without_extensions(self._raw.get("paths")).items():
            if not path.startswith("/"):
                self.left_out.add(f"the path {path}, which does not start with /")
                continue
            for operation in self._operations_at(path, path_item, is_callback=False):
                if operation.key in operations:
                    self.left_out.add(f"all but the last of the paths that mean {operation.key}")
                operations[operation.key] = operation
        return operations

    def webhooks(self) -> dict[str, Operation]:
        """The operations under `webhooks`, by a key such as `webhook POST name`."""
        path_items = _without_extensions(self._raw.get("webhooks") or self._raw.get("x-webhooks"))
        webhooks = {}
        for name, path_item in path_items.items():
            for operation in self._operations_at(name, path_item, is_callback=True):
                webhooks[f"webhook {operation.key}"] = operation
        return webhooks

    def _operations_at(self, path: str, path_item: JsonObject | None, *, is_callback: bool) -> Iterator[Operation]:
        path_item = self._follow(path_item or {})
        if "additionalOperations" in path_item:
            self.left_out.add("additionalOperations")
        for method in _METHODS:
            if method not in path_item:
                continue
            node = path_item[method]
            operation = self._operation(method, path, node, path_item)
            if is_callback:
                if node.get("callbacks"):
                    self.left_out.add(f"the callbacks of the callback {path}")
                yield replace(operation, path=path, is_callback=True)
            else:
                yield replace(operation, callbacks=self._callbacks(node))

    def _callbacks(self, node: JsonObject) -> dict[str, Operation]:
        """By method and URL. A callback's name does not reach the wire, and only tells two of one URL apart."""
        callbacks: dict[str, Operation] = {}
        for name, callback in sorted((node.get("callbacks") or {}).items()):
            for url, path_item in _without_extensions(self._follow(callback)).items():
                for operation in self._operations_at(url, path_item, is_callback=True):
                    key = f"{operation.key} ({name})" if operation.key in callbacks else operation.key
                    callbacks[key] = operation
        return callbacks

    def _operation(self, method: str, path: str, node: JsonObject, path_item: JsonObject) -> Operation:
        declarations = self._parameter_declarations(node, path_item)
        parameters = {
            (location, name): self._parameter(name, location, declaration)
            for (location, name), declaration in declarations.items()
            if location != "body"
        }
        undeclared_id = Parameter("id", "path", True, Shape(type="string"), {"style": "simple"})
        path_parameters = [parameters.get(("path", name), undeclared_id) for name in _VARIABLE.findall(path)]

        security = node.get("security", self._raw.get("security")) or [{}]
        notes = _stated(node, "deprecated", "x-sunset") | self._oauth_notes(security)
        own_base_paths = base_paths({"servers": node.get("servers") or path_item.get("servers")})
        if own_base_paths:
            notes["base path"] = sorted(set(own_base_paths))

        return Operation(
            method=method.upper(),
            path=_VARIABLE.sub("{id}", path).rstrip("/"),
            parameters={(parameter.location, parameter.name): parameter for parameter in parameters.values()},
            request=self._request(node, declarations),
            responses=self._responses(node),
            access=sorted(map(self._access, security)),
            path_parameters=tuple(path_parameters),
            notes=notes,
        )

    # Parameters

    def _parameter_declarations(self, node: JsonObject, path_item: JsonObject) -> dict[tuple[str, str], JsonObject]:
        """By location and name. An operation's own parameter replaces that of its path."""
        declarations = {}
        for holder in (path_item, node):
            for entry in holder.get("parameters") or ():
                declaration = self._follow(entry)
                declarations[declaration["in"], declaration["name"]] = declaration
        return declarations

    def _parameter(self, name: str, location: str, node: JsonObject) -> Parameter:
        notes = _stated(node, "deprecated", "x-sunset", "allowReserved", "allowEmptyValue")
        if node.get("content"):
            media_type, media = next(iter(node["content"].items()))
            shape = self._shape(media.get("schema"))
            notes["style"] = _bare_media_type(media_type)
        else:
            # Swagger 2 writes the schema's keywords on the parameter itself.
            shape = self._shape(node.get("schema", node))
            notes |= self._serialisation(location, node, shape)
        return Parameter(_name_on_the_wire(name, location), location, bool(node.get("required")), shape, notes)

    def _serialisation(self, location: str, node: JsonObject, shape: Shape) -> JsonObject:
        """`style` and `explode`, with the defaults filled in, and without what cannot alter how this is written."""
        default_style = "simple" if location in ("path", "header") else "form"
        if "swagger" in self._raw:
            collection_format = node.get("collectionFormat", "csv")
            style = _STYLE_BY_COLLECTION_FORMAT.get(collection_format, default_style)
            explode = collection_format == "multi"
        else:
            style = bounded(node.get("style", default_style))
            explode = bool(node.get("explode", style == "form"))
        if shape.type in _SCALAR_TYPES or (shape.type == "array" and style == "simple"):
            return {"style": style if style in ("label", "matrix") else default_style}
        return {"style": style, "explode": explode}

    # Bodies

    def _request(self, node: JsonObject, declarations: dict[tuple[str, str], JsonObject]) -> Content:
        # Swagger 2 declares the body as a parameter.
        body_parameters = [declaration for declaration in declarations.values() if declaration["in"] == "body"]
        body = body_parameters[0] if body_parameters else node.get("requestBody")
        return self._content(body or {}, node.get("consumes") or self._raw.get("consumes"))

    def _responses(self, node: JsonObject) -> dict[str, Content]:
        produces = node.get("produces") or self._raw.get("produces")
        responses = _without_extensions(node.get("responses"))
        return {status.upper(): self._content(response, produces) for status, response in responses.items()}

    def _content(self, node: JsonObject, swagger_media_types: list[str] | None) -> Content:
        node = self._follow(node)
        declared: JsonObject = node.get("content") or {}
        if "schema" in node:
            # Swagger 2 has one schema for all of its media types.
            declared = dict.fromkeys(swagger_media_types or ["application/json"], node)
        json_first = sorted(declared, key=lambda media_type: "json" not in media_type.lower())

        shapes: dict[str, Shape] = {}
        notes: JsonObject = {}
        for media_type in json_first:
            media = declared[media_type] or {}
            if media.get("schema") is not None:
                shapes.setdefault(_bare_media_type(media_type), self._shape(media["schema"]))
            if "itemSchema" in media:
                self.left_out.add("itemSchema")
            for part, encoding in (media.get("encoding") or {}).items():
                notes[f"encoding of {part}"] = bounded(encoding)

        headers = {}
        for name, declaration in (node.get("headers") or {}).items():
            header = self._parameter(name, "header", self._follow(declaration))
            headers[header.name] = header

        return Content(
            shape=shapes.get(_bare_media_type(json_first[0])) if json_first else None,
            media_types=frozenset(map(_bare_media_type, json_first)),
            headers=headers,
            required=bool(node.get("required")),
            shapes=shapes,
            notes=notes,
        )

    # Authentication

    def _security_scheme(self, name: str) -> JsonObject:
        schemes = self._raw.get("securityDefinitions") or self._raw.get("components", {}).get("securitySchemes", {})
        return self._follow(schemes[name])

    def _access(self, requirement: JsonObject) -> str:
        """One way to authenticate, in words such as `http bearer`. The schemes' names do not reach the wire."""
        descriptions = []
        for name, scopes in requirement.items():
            scheme = self._security_scheme(name)
            words: list[Json] = [scheme.get(keyword) for keyword in ("type", "scheme", "in", "name")]
            words += sorted(bounded(scopes or []))
            descriptions.append(" ".join(word for word in words if word))
        return " and ".join(sorted(descriptions)) or "none"

    def _oauth_notes(self, security: list[JsonObject]) -> JsonObject:
        """The OAuth flows and URLs of all the schemes that an operation accepts, each kind as a sorted list."""
        schemes = [self._security_scheme(name) for requirement in security for name in requirement]
        values_by_note: dict[str, set[str]] = {}
        for scheme in schemes:
            flows = _without_extensions(scheme.get("flows"))
            # Swagger 2 and OpenID Connect write their URLs on the scheme itself.
            for holder in (scheme, *flows.values()):
                for keyword, url in _stated(holder, *_OAUTH_URLS).items():
                    values_by_note.setdefault(keyword, set()).add(url)
            if flows:
                values_by_note.setdefault("OAuth flows", set()).update(flows)
        return {note: sorted(values) for note, values in values_by_note.items()}

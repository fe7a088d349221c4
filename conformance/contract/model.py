"""A contract reduced to what is on the wire: no prose, no component names, no `$ref` or `allOf`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from propcache.api import cached_property

from conformance.catalogue import Role, standards
from conformance.contract.products import Products
from conformance.jsondata import Json, JsonObject, token


@dataclass(eq=False)
class Shape:
    """One schema, with its references followed and its `allOf` merged.

    Shapes refer to each other directly, so the graph may have cycles, and two shapes are equal only if they are one.
    """

    type: str | None = None
    constraints: JsonObject = field(default_factory=dict)
    """Keywords that limit the value itself, such as `enum`, `format` or `maxLength`."""
    properties: dict[str, Shape] = field(default_factory=dict)
    required: list[str] = field(default_factory=list)
    read_only: set[str] = field(default_factory=set)
    additional: Shape | bool = True
    """The schema's `additionalProperties`."""
    items: Shape | None = None
    discriminator: str | None = None
    """The attribute, such as `@type`, whose value chooses one of `variants`."""
    variants: dict[str, Shape] = field(default_factory=dict)
    """The one shape that applies, by the value of the discriminator."""
    combinations: dict[str, list[Shape]] = field(default_factory=dict)
    """The branches of `oneOf`, `anyOf` and `not`, where no discriminator decides."""
    write_only: set[str] = field(default_factory=set)
    notes: JsonObject = field(default_factory=dict)
    """Facts that `spec diff` compares and validation ignores, such as `default`."""
    applied: dict[str, Shape] = field(default_factory=dict)
    """Schemas that `spec diff` compares and validation ignores, by keyword: `then`, `patternProperties ^x`."""
    name: str = ""
    """The name of its component. It is only a hint for pairing the branches of a choice."""

    def variant_for(self, value: Json) -> Shape | None:
        """The shape that applies to `value`: this one, or the variant that its discriminator names, if any does."""
        if self.discriminator is None:
            return self
        tag = value.get(self.discriminator) if isinstance(value, dict) else None
        return self.variants.get(tag) if isinstance(tag, str) else None

    def objects(self, value: Json, pointer: str = "") -> Iterator[tuple[str, JsonObject, Shape]]:
        """Every object within `value` that has a known shape: its pointer, the object, and that shape."""
        if isinstance(value, list) and self.items:
            for index, item in enumerate(value):
                yield from self.items.objects(item, f"{pointer}/{index}")
        elif isinstance(value, dict):
            shape = self.variant_for(value)
            if shape is None or not shape.properties:
                return
            yield pointer, value, shape
            for name, child in value.items():
                if isinstance(child, dict | list) and name in shape.properties:
                    yield from shape.properties[name].objects(child, pointer + token(name))


@dataclass(frozen=True)
class Parameter:
    """A parameter of a request, or a header of a response."""

    name: str
    location: str
    """OpenAPI's `in`: `query`, `path`, `header` and so on."""
    required: bool
    shape: Shape
    notes: JsonObject = field(default_factory=dict)
    """How it is serialised, and whether it is deprecated."""


@dataclass(frozen=True)
class Content:
    """The body and headers that a request, or the response of one status, may carry."""

    shape: Shape | None = None
    media_types: frozenset[str] = frozenset()
    headers: dict[str, Parameter] = field(default_factory=dict)
    required: bool = False
    shapes: dict[str, Shape] = field(default_factory=dict)
    """The body's shape by media type. `shape` is the one for JSON."""
    notes: JsonObject = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Operation:
    """One method on one path, with its request and responses. Every variable of the path is written `{id}`."""

    method: str
    path: str
    parameters: dict[tuple[str, str], Parameter]
    """By location and name."""
    request: Content
    responses: dict[str, Content]
    """By status, in upper case: `200`, `4XX` or `DEFAULT`."""
    access: list[str]
    """The ways in which a requester may authenticate, `none` among them if it need not."""
    path_parameters: tuple[Parameter, ...] = ()
    """In the path's order. They are all named `id`, so `parameters` has room for one only."""
    callbacks: dict[str, Operation] = field(default_factory=dict)
    is_callback: bool = False
    notes: JsonObject = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        """The operation's name, such as `GET /hub/{id}`."""
        return f"{self.method} {self.path}"

    @property
    def requester(self) -> Role:
        """The party that sends the request."""
        return "seller" if self.is_callback or self.path.startswith("/listener/") else "buyer"

    @cached_property
    def query(self) -> dict[str, Parameter]:
        """The query parameters, by name."""
        return {name: parameter for (location, name), parameter in self.parameters.items() if location == "query"}

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """Matches the end of a URL's path, so that any base path may stand in front. Each id is a group."""
        fixed_parts = [re.escape(part) for part in self.path.split("{id}")]
        return re.compile("([^/]+)".join(fixed_parts) + "/?$")

    def response(self, status: int) -> Content | None:
        """What the contract declares for a status: exactly, or else for its range, or else as the default."""
        code = str(status)
        return self.responses.get(code) or self.responses.get(f"{code[0]}XX") or self.responses.get("DEFAULT")


@dataclass(frozen=True, eq=False)
class Document:
    """One OpenAPI file."""

    source: str
    sha256: str
    base_paths: list[str]
    operations: dict[str, Operation]
    title: str = ""
    webhooks: dict[str, Operation] = field(default_factory=dict)
    left_out: tuple[str, ...] = ()
    """What the file says of the wire, and this model cannot hold."""

    @property
    def kind(self) -> str:
        """Which API this is a version of: a standard's subject or `unknown`, with ` notification` for a listener."""
        paths = " ".join(operation.path for operation in self.operations.values())
        # A listener's paths may not name the resource, and then its base path does.
        subject = _subject_named_in(paths) or _subject_named_in(" ".join(self.base_paths)) or "unknown"
        return f"{subject} notification" if paths.startswith("/listener/") else subject


def _subject_named_in(paths: str) -> str | None:
    """The subject of the standard whose resource appears in `paths`."""
    resources = {}
    for standard in standards():
        operation_key = standard.retrieval or standard.case_operation
        resources[standard.subject] = operation_key.split("/")[1]
    subjects = [subject for subject, resource in resources.items() if resource in paths]
    # One resource's name may be the start of another's, so the longest wins.
    return max(subjects, key=lambda subject: len(resources[subject]), default=None)


@dataclass(frozen=True, eq=False)
class Contract:
    """The documents of one standard, and the product schemas that its configurations must fit."""

    documents: list[Document]
    products: Products | None = None

    @cached_property
    def operations(self) -> dict[str, Operation]:
        """The operations of all the documents, by key."""
        return {key: operation for document in self.documents for key, operation in document.operations.items()}

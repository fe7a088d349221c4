"""A contract reduced to what is on the wire: no prose, no component names, no `$ref` or `allOf`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from propcache.api import cached_property

from conformance.catalogue import Role, standards
from conformance.jsondata import Json, JsonObject, token

if TYPE_CHECKING:
    from conformance.contract.products import Products


@dataclass(eq=False)
class Shape:
    """One schema. Shapes refer to each other directly, so the graph may have cycles."""

    type: str | None = None
    constraints: JsonObject = field(default_factory=dict)
    properties: dict[str, Shape] = field(default_factory=dict)
    required: list[str] = field(default_factory=list)
    read_only: set[str] = field(default_factory=set)
    additional: Shape | bool = True
    items: Shape | None = None
    discriminator: str | None = None
    variants: dict[str, Shape] = field(default_factory=dict)
    """An expanded family: the one shape that applies, by the value of the discriminator."""
    combinations: dict[str, list[Shape]] = field(default_factory=dict)
    """`oneOf`, `anyOf` and `not`, where no discriminator decides."""
    write_only: set[str] = field(default_factory=set)
    notes: JsonObject = field(default_factory=dict)
    """Facts that are compared and not validated, such as `default`."""
    applied: dict[str, Shape] = field(default_factory=dict)
    """Schemas that are compared and not validated, by their keyword, such as `then` or `patternProperties ^x`."""
    name: str = ""
    """Of its component: only a hint for pairing the branches of a choice."""

    def variant_for(self, value: Json) -> Shape | None:
        if self.discriminator is None:
            return self
        tag = value.get(self.discriminator) if isinstance(value, dict) else None
        return self.variants.get(tag) if isinstance(tag, str) else None

    def objects(self, value: Json, pointer: str = "") -> Iterator[tuple[str, JsonObject, Shape]]:
        """Every object within `value` that has a known shape."""
        if isinstance(value, list) and self.items:
            for index, item in enumerate(value):
                yield from self.items.objects(item, f"{pointer}/{index}")
        elif isinstance(value, dict) and (shape := self.variant_for(value)) and shape.properties:
            yield pointer, value, shape
            for name, child in value.items():
                if isinstance(child, dict | list) and name in shape.properties:
                    yield from shape.properties[name].objects(child, pointer + token(name))


@dataclass(frozen=True)
class Parameter:
    name: str
    location: str
    required: bool
    shape: Shape
    notes: JsonObject = field(default_factory=dict)
    """How it is serialised, and whether it is deprecated."""


@dataclass(frozen=True)
class Content:
    shape: Shape | None = None
    media_types: frozenset[str] = frozenset()
    headers: dict[str, Parameter] = field(default_factory=dict)
    required: bool = False
    shapes: dict[str, Shape] = field(default_factory=dict)
    """By media type. `shape` is the one for JSON."""
    notes: JsonObject = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Operation:
    method: str
    path: str
    parameters: dict[tuple[str, str], Parameter]
    request: Content
    responses: dict[str, Content]
    access: list[str]
    """The ways in which a requester may authenticate, `none` among them if it need not."""
    path_parameters: tuple[Parameter, ...] = ()
    """In the path's order. `parameters` has room for one only."""
    callbacks: dict[str, Operation] = field(default_factory=dict)
    is_callback: bool = False
    notes: JsonObject = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return f"{self.method} {self.path}"

    @property
    def requester(self) -> Role:
        return "seller" if self.is_callback or self.path.startswith("/listener/") else "buyer"

    @cached_property
    def query(self) -> dict[str, Parameter]:
        return {name: parameter for (location, name), parameter in self.parameters.items() if location == "query"}

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """Matches the end of a URL's path, so that any base path may stand in front."""
        return re.compile("([^/]+)".join(map(re.escape, self.path.split("{id}"))) + "/?$")

    def response(self, status: int) -> Content | None:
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
        """Which API this is a version of."""
        paths = " ".join(operation.path for operation in self.operations.values())
        resources = {each.subject: (each.retrieval or each.case_operation).split("/")[1] for each in standards()}
        # A listener's paths may not name the resource, and one resource's name may be the start of another's.
        named = [subject for subject, resource in resources.items() if resource in paths] or [
            subject for subject, resource in resources.items() if resource in " ".join(self.base_paths)
        ]
        subject = max(named, key=lambda each: len(resources[each]), default="unknown")
        return f"{subject} notification" if paths.startswith("/listener/") else subject


@dataclass(frozen=True, eq=False)
class Contract:
    """The documents of one standard."""

    documents: list[Document]
    products: Products | None = None

    @cached_property
    def operations(self) -> dict[str, Operation]:
        return {key: operation for document in self.documents for key, operation in document.operations.items()}

"""The stand-ins for a standard and its router, when a recording is judged by OpenAPI files alone."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from conformance.catalogue import Row, Standard
from conformance.contract.model import Contract, Document
from conformance.rules.call import Route
from conformance.rules.products import CONTRACT_ONLY
from conformance.rules.routing import Router, resource_id_in
from conformance.traffic.exchange import Exchange

_ROWS = [
    Row("payload", "must", "both", "", "Messages fit the OpenAPI contract.", shared=["payload"]),
    Row(
        "products",
        "must",
        "both",
        "",
        "A product configuration fits the schema that its @type names.",
        shared=["product_configuration"],
    ),
]
NO_STANDARD = Standard(
    id=CONTRACT_ONLY,
    title="The contract alone",
    api=CONTRACT_ONLY,
    subject=CONTRACT_ONLY,
    contracts=[],
    base_paths={},
    cases={},
    case_operation="",
    case_location="",
    rows={row.id: row for row in _ROWS},
    keyword=CONTRACT_ONLY,
    package=__name__.rpartition(".")[0],
)

_NAMED_API = re.compile(
    r"(?:/(?P<root>mefApi/\w+|tmf-api)/(?P<name>\w+)|/(?P<name_alone>\w+(?:Management|Notifications?)))"
    r"/v(?P<version>\d+)$"
)
_PAGE_PARTS = ("image/", "font/", "text/css", "text/javascript", "application/javascript")
"""How the media types begin that a browser loads for a page."""


def nothing_fits(specs: Sequence[Path], contract: Contract) -> str:
    """The note for a recording in which no entry could be used."""
    wanted = ", ".join(spec.name for spec in specs)
    if base_paths := _base_paths(contract.documents):
        wanted += f" ({', '.join(base_paths)})"
    return f"No entry is a usable request to {wanted}. Check the recording, and --spec."


def _base_paths(documents: Sequence[Document]) -> list[str]:
    """The distinct base paths of some OpenAPI files, without the empty one."""
    paths = [path for document in documents for path in document.base_paths]
    return [path for path in dict.fromkeys(paths) if path]


class _Rank(NamedTuple):
    """How well an operation fits a path. The greatest wins."""

    is_under_its_base_path: bool
    path_length: int
    fewness_of_parameters: int


class ContractRouter(Router):
    """Finds a request's operation among several OpenAPI files.

    Files may share a path, such as that of the hub, so the base path chooses among them.
    """

    def __init__(self, contract: Contract) -> None:
        super().__init__(NO_STANDARD, contract)
        self._documents = contract.documents
        self._base_paths = _base_paths(contract.documents)

    def route(self, exchange: Exchange, *, ours: bool = False) -> Route | None:
        routes: dict[_Rank, Route] = {}
        for document in self._documents:
            for rank, route in _fitting_routes(exchange, document):
                routes.setdefault(rank, route)
        if routes:
            return routes[max(routes)]
        request = exchange.request
        is_under_a_base_path = any(f"{base_path}/" in request.parts.path for base_path in self._base_paths)
        if is_under_a_base_path and request.method not in ("OPTIONS", "HEAD"):
            return Route(None)
        return None


def _fitting_routes(exchange: Exchange, document: Document) -> Iterator[tuple[_Rank, Route]]:
    path = exchange.request.parts.path
    for operation in document.operations.values():
        if operation.method != exchange.request.method:
            continue
        match = operation.pattern.search(path)
        if match is None:
            continue
        prefix = path[: match.start()]
        is_under_its_base_path = any(base and prefix.endswith(base) for base in document.base_paths)
        if not is_under_its_base_path and (_is_part_of_a_page(exchange) or _names_another_api(prefix, document)):
            continue
        rank = _Rank(is_under_its_base_path, operation.path.count("/"), -len(match.groups()))
        yield rank, Route(operation, resource_id_in(match))


def _is_part_of_a_page(exchange: Exchange) -> bool:
    return exchange.response is not None and exchange.response.media_type.startswith(_PAGE_PARTS)


class _ApiName(NamedTuple):
    """What a base path such as `/mefApi/sonata/quoteManagement/v8` says."""

    root: str
    """`mefApi/sonata`, say, or `tmf-api`. Empty behind a gateway that leaves it out."""
    name: str
    version: str

    @property
    def publisher(self) -> str:
        return self.root.partition("/")[0]


def _api_named_by(base_path: str) -> _ApiName | None:
    match = _NAMED_API.search(base_path)
    if match is None:
        return None
    return _ApiName(match["root"] or "", match["name"] or match["name_alone"], match["version"])


def _names_another_api(prefix: str, document: Document) -> bool:
    named = _api_named_by(prefix)
    if named is None:
        return False
    documents_apis = [api for api in map(_api_named_by, document.base_paths) if api]
    return bool(documents_apis) and not any(_is_same_api(named, api) for api in documents_apis)


def _is_same_api(first: _ApiName, second: _ApiName) -> bool:
    if first.name != second.name:
        return False
    if not first.root or not second.root:
        return True  # A gateway may have version numbers of its own.
    if first.root == second.root:
        return first.version == second.version
    # One publisher's interfaces number the same API differently.
    return first.publisher == second.publisher

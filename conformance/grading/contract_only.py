"""What stands in for a standard when a recording is judged by OpenAPI files alone."""

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from conformance.catalogue import Row, Standard
from conformance.contract.model import Contract, Document
from conformance.rules.call import Route
from conformance.rules.products import CONTRACT_ONLY
from conformance.rules.routing import Router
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

_NAMED_API = re.compile(r"(?:/(mefApi/\w+|tmf-api)/(\w+)|/(\w+(?:Management|Notifications?)))/v(\d+)$")
_PAGE_PARTS = ("image/", "font/", "text/css", "text/javascript", "application/javascript")


def nothing_fits(specs: Sequence[Path], contract: Contract) -> str:
    bases = ", ".join(dict.fromkeys(base for each in contract.documents for base in each.base_paths if base))
    names = ", ".join(each.name for each in specs)
    return f"No entry is a usable request to {names}{f' ({bases})' if bases else ''}. Check the recording, and --spec."


class ContractRouter(Router):
    """Files may share a path, such as that of the hub, so the base path chooses among them."""

    def __init__(self, contract: Contract) -> None:
        super().__init__(NO_STANDARD, contract)
        self._documents = contract.documents

    def route(self, exchange: Exchange, *, ours: bool = False) -> Route | None:
        request, response = exchange.request, exchange.response
        path = request.parts.path
        is_page_part = response is not None and response.media_type.startswith(_PAGE_PARTS)
        ranked = []
        for document in self._documents:
            for operation in document.operations.values():
                if operation.method == request.method and (match := operation.pattern.search(path)):
                    prefix = path[: match.start()]
                    is_own = any(base and prefix.endswith(base) for base in document.base_paths)
                    if is_own or not (is_page_part or _names_another_api(prefix, document)):
                        rank = is_own, operation.path.count("/"), -len(match.groups())
                        ranked.append((rank, Route(operation, unquote(match[1]) if match.groups() else "")))
        if ranked:
            return max(ranked, key=lambda pair: pair[0])[1]
        is_under_a_base = any(base and f"{base}/" in path for each in self._documents for base in each.base_paths)
        return Route(None) if is_under_a_base and request.method not in ("OPTIONS", "HEAD") else None


def _names_another_api(prefix: str, document: Document) -> bool:
    named = _NAMED_API.search(prefix)
    own = [match for base in document.base_paths if (match := _NAMED_API.search(base))]
    return bool(named and own and not any(_is_same_api(named, each) for each in own))


def _is_same_api(first: re.Match[str], second: re.Match[str]) -> bool:
    if (first[2] or first[3]) != (second[2] or second[3]):
        return False
    if not (first[1] and second[1]):
        return True  # A gateway may have version numbers of its own.
    if first[1] == second[1]:
        return first[4] == second[4]
    # One publisher's interfaces number the same API differently.
    return first[1].partition("/")[0] == second[1].partition("/")[0]

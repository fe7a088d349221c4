"""The Seller as one request handler: routing, checking the request against the contract, and applying quirks."""

import copy
import json
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from conformance.catalogue import Standard, distinct_apis, standard, standards
from conformance.contract.model import Operation
from conformance.contract.products import load_products
from conformance.contract.sources import contract_for
from conformance.contract.validate import from_text, problems
from conformance.jsondata import ABSENT, JsonObject
from conformance.seller.api import Api, RefusalError, Visit
from conformance.seller.quirks import Quirk
from conformance.target.model import PARTIES
from conformance.traffic.exchange import Request, Response


class Seller:
    def __init__(
        self,
        quirks: Iterable[Quirk] = (),
        book: object = None,
        *,
        calls_anywhere: bool = False,
        product_schemas: Iterable[Path] = (),
    ) -> None:
        """`book` is the path of a data file, or data that is loaded already."""
        self._quirks = list(quirks)
        kinds: list[type[Api]] = [part.SellerApi for each in distinct_apis() if (part := each.part("seller"))]
        loaders = {kind.load_book for kind in kinds}
        books = {load: load(book) if book is None or isinstance(book, Path) else book for load in loaders}
        self._apis = {
            kind.standard: kind(
                books[kind.load_book], {each.name for each in self._quirks if each.standard == kind.standard}
            )
            for kind in kinds
        }
        self._operations = {name: contract_for(standard(name)).operations for name in self._apis}
        self._bases = {
            paths[0]: api for name, api in self._apis.items() for paths in standard(name).base_paths.values()
        }
        self._schemas = [each.absolute() for each in product_schemas]
        load_products(*self._schemas)  # A folder without any is a mistake, even beside our own.
        self._schemas += dict.fromkeys(path for kind in kinds for path in kind.own_schemas)
        self.products = load_products(*self._schemas)
        for api in self._apis.values():
            api.calls_anywhere, api.products = calls_anywhere, self.products

    def serves(self, wanted: Standard) -> bool:
        return (wanted.follows or wanted.id) in self._apis

    @property
    def own_terms(self) -> JsonObject:
        return {name: value for api in self._apis.values() for name, value in api.own_terms.items()}

    def target(self, url: str, chosen: Iterable[Standard] = (), interface: str = "sonata") -> JsonObject:
        """A target file for this Seller, with test data that gives each outcome."""
        entries = {}
        parties: JsonObject = {}
        for each in filter(self.serves, list(chosen) or standards()):
            api = self._apis[each.follows or each.id]
            # From a Seller with no quirks, or a fault would choose cases that hide it.
            entries[each.id] = type(api)(api.book, set()).cases()
            for quirk in self._quirks:
                entries[each.id] |= quirk.target if quirk.standard == api.standard else {}
            parties |= {name: entries[each.id].pop(name) for name in PARTIES if name in entries[each.id]}
        target: JsonObject = {"name": "Built-in Seller", "url": url, "interface": interface, "standards": entries}
        target |= parties
        if any(self._apis[standard(name).follows or name].own_schemas for name in entries):
            target["productSchemas"] = list(map(str, self._schemas))
        return target

    async def handle(self, request: Request) -> Response:
        base_path = next((base for base in self._bases if request.parts.path.startswith(f"{base}/")), "")
        if not base_path:
            return _response(
                Visit(
                    "", "", status=404, body=b"No API is served at this path.\n", headers={"Content-Type": "text/plain"}
                )
            )
        api = self._bases[base_path]
        visit = Visit("", base_path, query=request.query, sent=copy.deepcopy(request.json))
        try:
            operation = self._route(api, request, visit)
            _check(operation, request)
            visit.body = copy.deepcopy(api.handlers()[operation.key](visit))
        except RefusalError as refusal:
            visit.status, visit.body = refusal.status, api.error_body(refusal)
        for quirk in self._quirks:
            if quirk.standard == api.standard:
                quirk.apply(visit)
        return _response(visit)

    def _route(self, api: Api, request: Request, visit: Visit) -> Operation:
        visit.path = request.parts.path.removeprefix(visit.base_path)
        path = standard(api.standard).in_contract(visit.path)
        candidates = [
            (each, match) for each in self._operations[api.standard].values() if (match := each.pattern.match(path))
        ]
        for operation, match in candidates:
            if operation.method == request.method and operation.key in api.handlers():
                visit.operation, visit.id = operation.key, unquote(match[1]) if match.groups() else ""
                return operation
        if candidates:
            visit.headers["Allow"] = ", ".join(each.method for each, _ in candidates if each.key in api.handlers())
            raise RefusalError(405, "methodNotAllowed", f"This path does not take {request.method}.")
        raise RefusalError(404, "notFound", "This API has no such path.")


def _check(operation: Operation, request: Request) -> None:
    for name, text in request.query.items():
        shape = operation.query[name].shape if name in operation.query else None
        for problem in problems(shape, from_text(shape, text)) if shape else ():
            raise RefusalError(400, "invalidQuery", f"{name}: expected {problem.expected}.")
    if operation.request.shape is None:
        return
    if request.json_error:
        raise RefusalError(400, "invalidBody", f"The body cannot be read: {request.json_error}.")
    for problem in problems(operation.request.shape, request.json, first_only=True):
        raise RefusalError(400, "invalidBody", f"{problem.pointer or 'The body'}: expected {problem.expected}.")


def _response(visit: Visit) -> Response:
    if visit.body is ABSENT:
        return Response(status=visit.status, headers=tuple(visit.headers.items()))
    body = visit.body if isinstance(visit.body, bytes) else json.dumps(visit.body, ensure_ascii=False).encode()
    return Response(
        status=visit.status,
        headers=tuple(({"Content-Type": "application/json;charset=utf-8"} | visit.headers).items()),
        body=body,
    )

"""The built-in Seller as one request handler: it routes a request, checks it, answers it, and applies the quirks."""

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
    """The built-in Seller, which serves every API that has a `seller.py`. Quirks plant faults and variations in it."""

    def __init__(
        self,
        quirks: Iterable[Quirk] = (),
        book: object = None,
        *,
        calls_anywhere: bool = False,
        product_schemas: Iterable[Path] = (),
    ) -> None:
        """`book` is the path of a data file, or data that is loaded already.

        With `calls_anywhere`, events may go to any callback, and not only to this machine.
        """
        self._quirks = list(quirks)
        api_classes = _api_classes()
        books = _load_books(api_classes, book)
        self._apis: dict[str, Api] = {}
        for api_class in api_classes:
            quirk_names = {quirk.name for quirk in self._quirks_of(api_class.standard)}
            self._apis[api_class.standard] = api_class(books[api_class.load_book], quirk_names)
        self._operations = {standard_id: contract_for(standard(standard_id)).operations for standard_id in self._apis}
        self._apis_by_base_path: dict[str, Api] = {}
        for standard_id, api in self._apis.items():
            for default_path, *_ in standard(standard_id).base_paths.values():
                self._apis_by_base_path[default_path] = api

        given_schemas = [path.absolute() for path in product_schemas]
        # Only to raise an error if the user's folders hold no schema. The built-in schemas would hide that below.
        load_products(*given_schemas)
        own_schemas = dict.fromkeys(path for api_class in api_classes for path in api_class.own_schemas)
        self._schemas = [*given_schemas, *own_schemas]
        self.products = load_products(*self._schemas)
        for api in self._apis.values():
            api.calls_anywhere = calls_anywhere
            api.products = self.products

    def serves(self, wanted: Standard) -> bool:
        return (wanted.follows or wanted.id) in self._apis

    @property
    def own_terms(self) -> JsonObject:
        """The agreed terms that this Seller demands of any Buyer, over all its APIs."""
        terms: JsonObject = {}
        for api in self._apis.values():
            terms |= api.own_terms
        return terms

    def target(self, url: str, chosen: Iterable[Standard] = (), interface: str = "sonata") -> JsonObject:
        """A target file for this Seller, with test data that gives each outcome."""
        entries = {}
        parties: JsonObject = {}
        sells_products = False
        for wanted in list(chosen) or standards():
            if not self.serves(wanted):
                continue
            api = self._apis[wanted.follows or wanted.id]
            entry = self._target_entry(api)
            for name in PARTIES:
                if name in entry:
                    parties[name] = entry.pop(name)  # These belong at the top of the file.
            entries[wanted.id] = entry
            if api.own_schemas:
                sells_products = True
        target: JsonObject = {"name": "Built-in Seller", "url": url, "interface": interface, "standards": entries}
        target |= parties
        if sells_products:
            target["productSchemas"] = [str(path) for path in self._schemas]
        return target

    def _target_entry(self, api: Api) -> JsonObject:
        # The cases come from an API with no quirks, or a fault would choose cases that hide it.
        faultless = type(api)(api.book, set())
        entry = faultless.cases()
        for quirk in self._quirks_of(api.standard):
            entry |= quirk.target
        return entry

    def _quirks_of(self, standard_id: str) -> list[Quirk]:
        return [quirk for quirk in self._quirks if quirk.standard == standard_id]

    async def handle(self, request: Request) -> Response:
        for base_path, api in self._apis_by_base_path.items():
            if request.parts.path.startswith(f"{base_path}/"):
                return self._answer(api, base_path, request)
        return Response(status=404, headers=(("Content-Type", "text/plain"),), body=b"No API is served at this path.\n")

    def _answer(self, api: Api, base_path: str, request: Request) -> Response:
        # Both bodies are copied, so that a quirk's edits reach neither the recording nor what the API has stored.
        visit = Visit("", base_path, query=request.query, sent=copy.deepcopy(request.json))
        try:
            operation = self._route(api, request, visit)
            _check_query(operation, request)
            _check_body(operation, request)
            handler = api.handlers()[operation.key]
            visit.body = copy.deepcopy(handler(visit))
        except RefusalError as refusal:
            visit.status = refusal.status
            visit.body = api.error_body(refusal)
        for quirk in self._quirks_of(api.standard):
            quirk.apply(visit)
        return _response(visit)

    def _route(self, api: Api, request: Request, visit: Visit) -> Operation:
        """Find the request's operation and note it in the visit, or refuse with 404 or 405."""
        visit.path = request.parts.path.removeprefix(visit.base_path)
        path = standard(api.standard).in_contract(visit.path)
        handlers = api.handlers()
        at_this_path = []
        for operation in self._operations[api.standard].values():
            match = operation.pattern.match(path)
            if match is None:
                continue
            if operation.method == request.method and operation.key in handlers:
                visit.operation = operation.key
                visit.id = unquote(match[1]) if match.groups() else ""
                return operation
            at_this_path.append(operation)
        if not at_this_path:
            raise RefusalError(404, "notFound", "This API has no such path.")
        visit.headers["Allow"] = ", ".join(operation.method for operation in at_this_path if operation.key in handlers)
        raise RefusalError(405, "methodNotAllowed", f"This path does not take {request.method}.")


def _api_classes() -> list[type[Api]]:
    modules = [api.part("seller") for api in distinct_apis()]
    return [module.SellerApi for module in modules if module]


def _load_books(api_classes: list[type[Api]], book: object) -> dict[object, object]:
    """The data to serve, by the function that loads it. APIs that share that function share the data."""
    loaders = {api_class.load_book for api_class in api_classes}
    if book is None or isinstance(book, Path):
        return {load: load(book) for load in loaders}
    return dict.fromkeys(loaders, book)


def _check_query(operation: Operation, request: Request) -> None:
    for name, text in request.query.items():
        if name not in operation.query:
            continue
        shape = operation.query[name].shape
        if mistakes := problems(shape, from_text(shape, text)):
            raise RefusalError(400, "invalidQuery", f"{name}: expected {mistakes[0].expected}.")


def _check_body(operation: Operation, request: Request) -> None:
    if operation.request.shape is None:
        return
    if request.encoding_error:
        reason = f"The body does not decode as its Content-Encoding says: {request.encoding_error}."
        raise RefusalError(400, "invalidBody", reason)
    if request.json_error:
        raise RefusalError(400, "invalidBody", f"The body cannot be read: {request.json_error}.")
    if mistakes := problems(operation.request.shape, request.json, first_only=True):
        first = mistakes[0]
        raise RefusalError(400, "invalidBody", f"{first.pointer or 'The body'}: expected {first.expected}.")


def _response(visit: Visit) -> Response:
    if visit.body is ABSENT:
        return Response(status=visit.status, headers=tuple(visit.headers.items()))
    headers = {"Content-Type": "application/json;charset=utf-8"} | visit.headers
    body = visit.body if isinstance(visit.body, bytes) else json.dumps(visit.body, ensure_ascii=False).encode()
    return Response(status=visit.status, headers=tuple(headers.items()), body=body)

"""Tells which operation of which API a request is, whatever prefix stands in front of the operation's own path."""

import re
from functools import cache
from urllib.parse import unquote

from conformance.catalogue import Standard, distinct_apis
from conformance.contract.model import Contract, Operation
from conformance.rules.call import Route
from conformance.traffic.exchange import Exchange, Intent, Request

_SOME_API = re.compile(r"/(\w+(Management|Notifications?)|mefApi/\w+/\w+)/v\d+$")
"""The end of a base path that names an API."""
_PUBLISHED_API = re.compile(r"/(?P<root>tmf-api|mefApi)(?:/\w+)?(?P<api>/\w+/v\d+)(?=/|$)")
_PUBLISHERS = {"tmf-api": "TM Forum", "mefApi": "MEF"}
_API_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
_MAX_PREFIXES = 100


def _all_base_paths(standard: Standard) -> list[str]:
    return [path for paths in standard.base_paths.values() for path in paths]


@cache
def _base_paths(apis: tuple[Standard, ...]) -> list[tuple[str, Standard]]:
    """Each base path with its API. The longest come first, since one may be the tail of another."""
    owners = {path: api for api in reversed(apis) for path in _all_base_paths(api)}
    return [(path, owners[path]) for path in sorted(owners, key=len, reverse=True)]


def standard_at(path: str) -> Standard | None:
    """The API whose own base path is in `path`."""
    for base_path, api in _base_paths(tuple(distinct_apis())):
        if f"{base_path}/" in f"{path}/":
            return api
    return None


def other_publisher(path: str, standard: Standard) -> str:
    """The publisher of the API that `path` names, or "" if that API may be the standard's own.

    Two publishers may use one name for different APIs.
    """
    named = _PUBLISHED_API.search(path)
    if named is None:
        return ""
    for base_path in _all_base_paths(standard):
        if f"/{named['root']}/" in base_path or base_path.endswith(named["api"]):
            return ""
    return _PUBLISHERS[named["root"]]


class Router:
    """Finds the operation of one API that a request is. It learns the prefixes under which that API is served."""

    def __init__(self, standard: Standard, contract: Contract) -> None:
        self._standard = standard
        self._api = standard.api
        self._keyword = standard.keyword or standard.case_operation.split("/")[1]
        self._operations = list(contract.operations.values())
        self._prefixes: set[str] = set()

    def route(self, exchange: Exchange, *, ours: bool = False) -> Route | None:
        """The request's route, or None for a request to something else. `ours`: it is known to be for this API."""
        request = exchange.request
        if exchange.intent is Intent.EVENT:
            return self._listener_route()
        if request.method not in _API_METHODS:
            return None
        path = self._standard.in_contract(request.parts.path)
        with_other_method = None
        for operation in self._operations:
            match = operation.pattern.search(path)
            if match is None:
                continue
            if not ours and not self._is_our_prefix(path[: match.start()], operation, request):
                continue
            if operation.method == request.method:
                return Route(operation, resource_id_in(match))
            with_other_method = operation
        owner = standard_at(path)
        if with_other_method or (owner and owner.api == self._api):
            return Route(None, meant=with_other_method)
        return None

    def _listener_route(self) -> Route | None:
        """The route of an event. Guides spell the listener's path in several ways, so any path will do."""
        for operation in self._operations:
            if operation.requester == "seller":
                return Route(operation)
        return None

    def _is_our_prefix(self, prefix: str, operation: Operation, request: Request) -> bool:
        if prefix in self._prefixes or operation.requester == "seller":
            return True
        is_ours = self._looks_like_ours(prefix, operation, request)
        if is_ours and len(self._prefixes) < _MAX_PREFIXES:
            self._prefixes.add(prefix)
        return is_ours

    def _looks_like_ours(self, prefix: str, operation: Operation, request: Request) -> bool:
        if owner := standard_at(prefix):
            return owner.api == self._api
        if other_publisher(prefix, self._standard):
            return False
        named = _SOME_API.search(prefix)
        if named and self._keyword.lower() not in named[0].lower():
            return False
        if self._keyword in operation.path:
            return True
        # Many APIs have some of the same paths, so under an unknown prefix it takes a fitting body to make one ours.
        if operation.request.shape is None or request.body is None:
            return False
        return any(f'"{name}"'.encode() in request.body for name in operation.request.shape.properties)


def resource_id_in(match: re.Match[str]) -> str:
    """The id in a path that matched an operation's pattern, or "" if the operation has none."""
    return unquote(match[1]) if match.groups() else ""

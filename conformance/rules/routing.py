"""Which operation of which API a request is, whatever stands in front of the operation's own path."""

import re
from functools import cache
from urllib.parse import unquote

from conformance.catalogue import Standard, distinct_apis
from conformance.contract.model import Contract, Operation
from conformance.rules.call import Route
from conformance.traffic.exchange import Exchange, Intent, Request

_SOME_API = re.compile(r"/(\w+(Management|Notifications?)|mefApi/\w+/\w+)/v\d+$")
_PUBLISHED_API = re.compile(r"/(tmf-api|mefApi)(?:/\w+)?(/\w+/v\d+)(?=/|$)")
_PUBLISHERS = {"tmf-api": "TM Forum", "mefApi": "MEF"}
_ACTIONS = ("GET", "POST", "PUT", "PATCH", "DELETE")
_MAX_PREFIXES = 100


@cache
def _base_paths(apis: tuple[Standard, ...]) -> list[tuple[str, Standard]]:
    """Longest first: one API's base path may be the tail of another's."""
    pairs = {(path, each) for each in apis for paths in each.base_paths.values() for path in paths}
    return sorted(pairs, key=lambda pair: -len(pair[0]))


def standard_at(path: str) -> Standard | None:
    """The API whose own base path is in `path`."""
    return next((each for base, each in _base_paths(tuple(distinct_apis())) if f"{base}/" in f"{path}/"), None)


def other_publisher(path: str, standard: Standard) -> str:
    """Who else publishes the API that `path` names. Two publishers may use one name for different APIs."""
    named = _PUBLISHED_API.search(path)
    own = (base for bases in standard.base_paths.values() for base in bases)
    if named is None or any(f"/{named[1]}/" in base or base.endswith(named[2]) for base in own):
        return ""
    return _PUBLISHERS[named[1]]


class Router:
    def __init__(self, standard: Standard, contract: Contract) -> None:
        self._standard = standard
        self._api = standard.api
        self._keyword = standard.keyword or standard.case_operation.split("/")[1]
        self._operations = list(contract.operations.values())
        self._prefixes: set[str] = set()

    def route(self, exchange: Exchange, *, ours: bool = False) -> Route | None:
        """None for a request to something else. `ours`: it is known to be meant for this API."""
        request = exchange.request
        if exchange.intent is Intent.EVENT:
            # Guides spell the listener's path in several ways, so any path under the callback will do.
            return next((Route(each) for each in self._operations if each.requester == "seller"), None)
        if request.method not in _ACTIONS:
            return None
        path = self._standard.in_contract(request.parts.path)
        meant = None
        for operation in self._operations:
            match = operation.pattern.search(path)
            if match and (ours or self._is_our_prefix(path[: match.start()], operation, request)):
                if operation.method == request.method:
                    return Route(operation, unquote(match[1]) if match.groups() else "")
                meant = operation
        owner = standard_at(path)
        return Route(None, meant=meant) if meant or (owner and owner.api == self._api) else None

    def _is_our_prefix(self, prefix: str, operation: Operation, request: Request) -> bool:
        if prefix in self._prefixes or operation.requester == "seller":
            return True
        is_ours = self._fits(prefix, operation, request)
        if is_ours and len(self._prefixes) < _MAX_PREFIXES:
            self._prefixes.add(prefix)
        return is_ours

    def _fits(self, prefix: str, operation: Operation, request: Request) -> bool:
        if owner := standard_at(prefix):
            return owner.api == self._api
        if other_publisher(prefix, self._standard):
            return False
        if (named := _SOME_API.search(prefix)) and self._keyword.lower() not in named[0].lower():
            return False
        # Many APIs have some of the same paths, so under an unknown prefix it takes a fitting body to make one ours.
        names = operation.request.shape.properties if operation.request.shape else {}
        return self._keyword in operation.path or any(f'"{name}"'.encode() in (request.body or b"") for name in names)

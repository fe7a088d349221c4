"""Decides which entries of a recording can be held for or against a party.

Each check raises `UnusableEntryError` with the reason why an entry is left out.
"""

from conformance.catalogue import Role, Standard, standard_ids
from conformance.catalogue import standard as standard_named
from conformance.contract.model import Operation
from conformance.contract.validate import problems
from conformance.grading.grader import PROBE_REASON
from conformance.jsondata import ABSENT, Json, steps, value_at
from conformance.rules.call import Route
from conformance.rules.routing import Router, other_publisher
from conformance.traffic.exchange import BUSY_STATUSES, PROBE_HEADER, UNJUDGED_REASON, Exchange, Intent, Response
from conformance.traffic.har_reader import UnusableEntryError
from conformance.traffic.har_stored import CUT

_UNRELATED = "not a request to this API"
_NO_OPERATION = "not an operation of this API"


def require_same_standard(exchange: Exchange, entry: Json, standard: Standard) -> None:
    """Leave out an entry that one of our runs marked as another standard's, unless it serves for this one too."""
    if exchange.standard not in standard_ids() or exchange.standard == standard.id:
        return
    # One run may have tested a draft beside the final text, and each has its own exchanges.
    standards_of_the_run = str(value_at(entry, "/_lso/standards")).split()
    if standard.id in standards_of_the_run or standard_named(exchange.standard).api != standard.api:
        raise UnusableEntryError(_UNRELATED)


def route_of(exchange: Exchange, router: Router, standard: Standard) -> Route:
    """The route of a request to this API. Any other request is left out."""
    is_contract_only = not standard.base_paths
    route = router.route(exchange, ours=exchange.standard in standard_ids())
    if route is None:
        publisher = "" if is_contract_only else other_publisher(exchange.request.parts.path, standard)
        raise UnusableEntryError(f"{_UNRELATED}: its path names a {publisher} API" if publisher else _UNRELATED)
    if _is_a_browser_opening_a_page(exchange):
        raise UnusableEntryError(_UNRELATED)
    # Only a standard has a row against operations of a party's own.
    if route.operation is None and is_contract_only:
        raise UnusableEntryError(_NO_OPERATION)
    return route


def _is_a_browser_opening_a_page(exchange: Exchange) -> bool:
    if exchange.request.header("sec-fetch-mode") != "navigate":
        return False
    return exchange.response is not None and exchange.response.media_type == "text/html"


def require_usable(exchange: Exchange, route: Route, role: Role) -> None:
    """Leave out an entry that does not show what the judged party wrote."""
    if exchange.intent is Intent.UNJUDGED:
        raise UnusableEntryError(UNJUDGED_REASON)
    if role == "buyer" and exchange.request.header(PROBE_HEADER) == Intent.INVALID:
        raise UnusableEntryError(PROBE_REASON)
    requester = route.operation.requester if route.operation else "buyer"
    if requester != role:
        _require_usable_response(exchange, route.operation)
    elif reason := _why_no_request_body(exchange, route.operation):
        raise UnusableEntryError(reason)


def _require_usable_response(exchange: Exchange, operation: Operation | None) -> None:
    response = exchange.response
    is_from_our_run = exchange.intent is not Intent.RECORDED
    if is_from_our_run and not (response and response.why_lost):
        return  # It is judged just as the run judged it.
    if operation is None:
        raise UnusableEntryError(_NO_OPERATION)
    if response is None:
        raise UnusableEntryError("aborted, with no response")
    if response.status in BUSY_STATUSES or 300 <= response.status < 400:
        raise UnusableEntryError("throttled, redirected or answered from a cache")
    if response.why_lost not in ("", CUT.format("response")):
        raise UnusableEntryError(response.why_lost)
    if response.body is None and (response.why_lost or response.status not in (201, 202)):
        raise UnusableEntryError("recorded without the response's body, or cut short by the recorder")
    reason = _why_no_request_body(exchange, operation)
    if reason and _may_echo_a_mistake(response, operation):
        raise UnusableEntryError(reason)


def _why_no_request_body(exchange: Exchange, operation: Operation | None) -> str:
    """Why the recording lacks the body of a request that should have one, or "" if it does not lack it."""
    request = exchange.request
    if request.body is not None or operation is None or operation.request.shape is None:
        return ""
    if request.why_lost:
        return request.why_lost
    return "recorded without the request's body" if exchange.intent is Intent.RECORDED else ""


def _may_echo_a_mistake(response: Response, operation: Operation) -> bool:
    """Whether all that is wrong with a success is in attributes that the request may have had."""
    if response.status >= 300 or response.json is ABSENT:
        return False
    content = operation.response(response.status)
    request_shape = operation.request.shape
    if content is None or content.shape is None or request_shape is None:
        return False
    pointers = [problem.pointer for problem in problems(content.shape, response.json, first_only=response.is_large)]
    return bool(pointers) and all(pointer and steps(pointer)[0] in request_shape.properties for pointer in pointers)

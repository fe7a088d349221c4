"""Which entries of a recording can be held for or against a party, and why the others are left out."""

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
    if exchange.standard in standard_ids() and exchange.standard != standard.id:
        # One run may have tested a draft beside the final text, and each has its own exchanges.
        has_its_own = standard.id in str(value_at(entry, "/_lso/standards")).split()
        if has_its_own or standard_named(exchange.standard).api != standard.api:
            raise UnusableEntryError(_UNRELATED)


def route_of(exchange: Exchange, router: Router, standard: Standard) -> Route:
    route = router.route(exchange, ours=exchange.standard in standard_ids())
    if route is None and standard.base_paths and (publisher := other_publisher(exchange.request.parts.path, standard)):
        raise UnusableEntryError(f"{_UNRELATED}: its path names a {publisher} API")
    if route is None or (exchange.request.header("sec-fetch-mode") == "navigate" and _is_page(exchange)):
        raise UnusableEntryError(_UNRELATED)
    # Only a standard has a row against operations of a party's own.
    if route.operation is None and not standard.base_paths:
        raise UnusableEntryError(_NO_OPERATION)
    return route


def _is_page(exchange: Exchange) -> bool:
    return exchange.response is not None and exchange.response.media_type == "text/html"


def require_usable(exchange: Exchange, route: Route, role: Role) -> None:
    request, response, operation = exchange.request, exchange.response, route.operation
    if exchange.intent is Intent.UNJUDGED:
        raise UnusableEntryError(UNJUDGED_REASON)
    if role == "buyer" and request.header(PROBE_HEADER) == Intent.INVALID:
        raise UnusableEntryError(PROBE_REASON)
    is_foreign = exchange.intent is Intent.RECORDED
    lacks_request = request.body is None and operation and operation.request.shape and (is_foreign or request.why_lost)
    why_no_request = request.why_lost or "recorded without the request's body"
    if (operation.requester if operation else "buyer") == role:
        if lacks_request:
            raise UnusableEntryError(why_no_request)
        return
    if not is_foreign and not (response and response.why_lost):
        return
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
    if lacks_request and _may_echo_a_mistake(response, operation):
        raise UnusableEntryError(why_no_request)


def _may_echo_a_mistake(response: Response, operation: Operation) -> bool:
    """Whether all that is wrong with a success is in attributes that the request may have had."""
    content, sent = operation.response(response.status), operation.request.shape
    if response.status >= 300 or response.json is ABSENT or not (content and content.shape and sent):
        return False
    wrong = problems(content.shape, response.json, first_only=response.is_large)
    return bool(wrong) and all(each.pointer and steps(each.pointer)[0] in sent.properties for each in wrong)

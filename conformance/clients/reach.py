"""The first probes: is the API there at all? A wrong URL or a refused credential is no evidence against a Seller."""

from dataclasses import dataclass, replace

from conformance.catalogue import distinct_apis
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient, client_for
from conformance.clients.session import Session
from conformance.jsondata import ABSENT
from conformance.traffic.exchange import Exchange, Intent, Response

_NOT_PROOF_OF_THE_API = (401, 403, 404, 405, 501)
"""Statuses that a gateway or a web server gives by itself, with no API behind it."""
_PROOF_WITH_ANY_BODY = (204, 422, 500)


@dataclass(frozen=True)
class Reach:
    """Whether an API answers at the target's URL, and if not, why."""

    problem: str = ""
    """Empty when the API answers."""
    wants_credentials: bool = False
    is_absent: bool = False
    """Something answered, and it was not the API."""


def reach(client: ApiClient) -> Reach:
    """Probe each base URL that the API may have, and leave the session at the first that answers.

    If none does, the result is that of the default URL.
    """
    session = client.session
    standard = client.standard
    default_url, *other_urls = session.target.base_urls(standard)
    session.base_urls[standard.id] = default_url
    at_default = _probe(client)
    if not at_default.problem:
        return at_default
    for url in other_urls:
        session.base_urls[standard.id] = url
        result = _probe(client)
        if not result.problem:
            client.note(
                f"{standard.id} answers at {url}, as the official file has it, not at the guide's {default_url}."
            )
            return result
    session.base_urls[standard.id] = default_url
    return at_default


def discover(session: Session) -> dict[str, Reach]:
    """Probe every known API, and give the results by the id of its standard."""
    return {standard.id: reach(client_for(session, standard)) for standard in distinct_apis()}


def _probe(client: ApiClient) -> Reach:
    """Whether the API is at the session's present base URL."""
    session = client.session
    standard = client.standard
    query = client.probe() if standard.case_creates else client.ask_for(client.seeds()[0])
    probes = _fetch(client, [query, client.ask_by_id(client.unknown_ids[0])], Intent.SCRIPTED)
    query_response = _response_to(probes[0]) if probes else None

    controls: list[Exchange] = []
    is_there = query_response is not None and _is_from_the_api(query_response)
    if query_response is not None and not is_there:
        # A Seller may give this one query a wrong 403 or 404. Then a malformed request, or a path that
        # it does not serve, is answered differently; at a wrong URL they are all answered alike.
        controls = _fetch(client, [Ask("GET /no-such-operation")], Intent.UNJUDGED)
        if query.operation.startswith("POST "):
            controls += _fetch(client, [Ask(standard.case_operation, body={})], Intent.INVALID)
        is_there = _others_show_the_api(query_response, probes, controls)

    if is_there:
        # The probes are judged now, in case no selected scenario asks again, but fail only the scenarios that do.
        for exchange in probes:
            session.adopt(standard, exchange, counts=False)
        _record_unjudged(client, controls)
        return Reach()
    _record_unjudged(client, probes + controls)
    result = _explain(probes, session.base_url(standard), session.wire.stopped)
    return replace(result, problem=session.secrets.text(result.problem))


def _fetch(client: ApiClient, asks: list[Ask], intent: Intent) -> list[Exchange]:
    return [exchange for exchange in client.session.fetch(client.standard, asks, intent) if exchange]


def _record_unjudged(client: ApiClient, exchanges: list[Exchange]) -> None:
    for exchange in exchanges:
        client.session.adopt(client.standard, replace(exchange, intent=Intent.UNJUDGED), counts=False)


def _others_show_the_api(query_response: Response, probes: list[Exchange], controls: list[Exchange]) -> bool:
    """Whether the API is there, although the response to the query does not show it.

    The first of `controls` asked for a path that the API does not serve.
    """
    unserved = _response_to(controls[0]) if controls else None
    responses = [response for response in map(_response_to, probes + controls) if response]
    if any(response is not unserved and _is_from_the_api(response) for response in responses):
        return True
    # Otherwise, the API's paths must get a 404 in the API's format, which the unserved path does not get.
    if unserved is None or _is_api_404(unserved) or query_response.status == 403:
        return False
    return any(_is_api_404(response) for response in responses)


def _response_to(exchange: Exchange) -> Response | None:
    """The exchange's answer, or its 403: that is no evidence for a row, but a gateway gives it for unknown paths."""
    is_forbidden = exchange.response is not None and exchange.response.status == 403
    return exchange.response if is_forbidden else exchange.answer


def _is_api_404(response: Response) -> bool:
    """Whether it is a 404 or a 501 with an error body of the kind that the APIs define."""
    body = response.json
    return response.status in (404, 501) and isinstance(body, dict) and {"code", "reason"} <= body.keys()


def _is_from_the_api(response: Response) -> bool:
    if response.status in _NOT_PROOF_OF_THE_API:
        return False
    if response.status in _PROOF_WITH_ANY_BODY:
        return True
    starts_like_json = (response.body or b"").lstrip().startswith((b"{", b"["))
    return response.json is not ABSENT or "json" in response.media_type or starts_like_json


def _explain(probes: list[Exchange], url: str, stopped: str) -> Reach:
    """Why the API was not found at `url`, going by the first probe. `stopped` is why the run sends no more, if so."""
    if not probes:
        return Reach(f"{url} was not asked: {stopped}.")
    failure = probes[0].failure
    response = probes[0].response
    status = response.status if response else 0
    if status in (401, 403):
        said = f"{status} insufficient_scope" if "insufficient_scope" in failure else str(status)
        problem = f"{url} refused the credentials ({said}). Check `auth`, `auth.scope`, `headers`, `tls` and `buyerId`."
        return Reach(problem, wants_credentials=True)
    if failure and failure == stopped:
        return Reach(f"{url} was not asked: {stopped}.")
    if failure:
        return Reach(f"{url} gave no answer: {failure}. Check `url`, the network, `tls` and any proxy.")
    said = str(status) if status >= 400 else f"{status} with a page that is not JSON"
    problem = f"{url} answered {said}, so the API is not there. Check `url`, `interface` and `basePath`."
    return Reach(problem, is_absent=True)

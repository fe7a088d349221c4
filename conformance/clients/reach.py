"""The first probes: is the API there at all? A wrong URL or a refused credential is no evidence against a Seller."""

from dataclasses import dataclass, replace

from conformance.catalogue import distinct_apis
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient, client_for
from conformance.clients.session import Session
from conformance.jsondata import ABSENT
from conformance.traffic.exchange import Exchange, Intent, Response


@dataclass(frozen=True)
class Reach:
    problem: str = ""
    """Empty when the API answers."""
    wants_credentials: bool = False
    is_absent: bool = False
    """Something answered, and it was not the API."""


def reach(client: ApiClient) -> Reach:
    session, standard = client.session, client.standard
    default, *others = session.target.base_urls(standard)
    first = None
    for url in (default, *others):
        session.base_urls[standard.id] = url
        result = _probe(client)
        first = first or result
        if not result.problem:
            if url != default:
                client.note(
                    f"{standard.id} answers at {url}, as the official file has it, not at the guide's {default}."
                )
            return result
    session.base_urls[standard.id] = default
    return first or Reach()


def discover(session: Session) -> dict[str, Reach]:
    return {standard.id: reach(client_for(session, standard)) for standard in distinct_apis()}


def _probe(client: ApiClient) -> Reach:
    session, standard = client.session, client.standard

    def fetch(asks: list[Ask], intent: Intent) -> list[Exchange]:
        return [each for each in session.fetch(standard, asks, intent) if each]

    query = client.probe() if standard.case_creates else client.ask_for(client.seeds()[0])
    probes = fetch([query, client.ask_by_id(client.unknown_ids[0])], Intent.SCRIPTED)
    main = _said(probes[0]) if probes else None
    extras: list[Exchange] = []
    found = main is not None and _is_from_the_api(main)
    if main is not None and not found:
        # A Seller may give this one query a wrong 403 or 404. Then a malformed request, or a path that
        # it does not serve, is answered differently; at a wrong URL they are all answered alike.
        method = query.operation.partition(" ")[0]
        extras = fetch([Ask("GET /no-such-operation")], Intent.UNJUDGED)
        extras += fetch([Ask(standard.case_operation, body={})], Intent.INVALID) if method == "POST" else []
        answers = [said for each in (*probes, *extras) if (said := _said(each))]
        control = _said(extras[0]) if extras else None
        routed = control and not _is_api_404(control) and main.status != 403 and any(map(_is_api_404, answers))
        found = bool(routed) or any(each is not control and _is_from_the_api(each) for each in answers)
    for exchange in probes if found else ():
        # Judged now, in case no selected scenario asks again, but failing only the scenarios that do.
        session.adopt(standard, exchange, counts=False)
    for exchange in extras if found else (*probes, *extras):
        session.adopt(standard, replace(exchange, intent=Intent.UNJUDGED), counts=False)
    result = Reach() if found else _explain(probes, session.base_url(standard), session.wire.stopped)
    return replace(result, problem=session.secrets.text(result.problem))


def _said(exchange: Exchange) -> Response | None:
    """With a 403, which is no evidence for a row, but which a gateway also gives for a path that it does not know."""
    is_forbidden = exchange.response is not None and exchange.response.status == 403
    return exchange.response if is_forbidden else exchange.answer


def _is_api_404(response: Response) -> bool:
    body = response.json
    return response.status in (404, 501) and isinstance(body, dict) and {"code", "reason"} <= body.keys()


def _is_from_the_api(response: Response) -> bool:
    if response.status in (401, 403, 404, 405, 501):
        return False
    is_page = response.json is ABSENT and "json" not in response.media_type
    return not is_page or response.status in (204, 422, 500) or (response.body or b"").lstrip()[:1] in (b"{", b"[")


def _explain(probes: list[Exchange], url: str, stopped: str) -> Reach:
    main = probes[0] if probes else None
    status = main.response.status if main and main.response else 0
    if status in (401, 403):
        said = f"{status}{' insufficient_scope' * bool(main and 'insufficient_scope' in main.failure)}"
        problem = f"{url} refused the credentials ({said}). Check `auth`, `auth.scope`, `headers`, `tls` and `buyerId`."
        return Reach(problem, wants_credentials=True)
    if main is None or (main.failure and main.failure == stopped):
        return Reach(f"{url} was not asked: {stopped}.")
    if main.failure:
        return Reach(f"{url} gave no answer: {main.failure}. Check `url`, the network, `tls` and any proxy.")
    what = f"{status}" if status >= 400 else f"{status} with a page that is not JSON"
    return Reach(
        f"{url} answered {what}, so the API is not there. Check `url`, `interface` and `basePath`.", is_absent=True
    )

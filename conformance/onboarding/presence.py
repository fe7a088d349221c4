"""Whether an API answers at one base, and in which version. A gateway's answer is not an API's."""

import re
from dataclasses import replace

from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient
from conformance.jsondata import JsonObject
from conformance.onboarding.draft import Found
from conformance.onboarding.places import Family, is_at_home
from conformance.onboarding.scout import Scout
from conformance.onboarding.versions import best_version, fit, names_mentioned
from conformance.traffic.exchange import Exchange, Response

_NOTHING = Ask("GET /no-such-operation")
_WRONG_METHOD = re.compile(rb"(?i)method\b.{0,30}\bnot |(unsupported|invalid) (http |request )?method|MethodNot")


class Place:
    """One base at which some version of one API may answer."""

    def __init__(self, scout: Scout, folder: str, base: str, family: Family) -> None:
        self._scout, self._folder, self._base = scout, folder, base
        self._clients = [scout.client(each) for each in family]
        self._probes = {client: client.probe() for client in self._clients}
        self._at_once: JsonObject = {name: value for each in self._clients for name, value in each.at_once.items()}
        self._served: list[Exchange] = []
        self._is_unlisted = False
        """A GET showed that no version which lists at this path is here."""

    def look(self) -> Found | None:
        contenders = []
        dead_ends = set()
        # GETs first: they show whether a POST is safe.
        for client, probe in sorted(self._probes.items(), key=lambda pair: self._order(pair[1])):
            if probe.operation in dead_ends or self._might_create(client):
                continue
            if self._try(client):
                contenders.append(client)
            elif self._is_dead_end(client):
                dead_ends.add(probe.operation)
        if not contenders:
            return None
        if len({fit(each, self._base, self._served)[:2] for each in contenders}) < len(contenders):
            self._ask_for_unknown_things(contenders)
        contenders.sort(key=self._clients.index)
        client, doubt = best_version(contenders, self._base, self._served)
        return Found(client.standard, self._base, self._folder, client.samples[0], remark=doubt)

    def _order(self, probe: Ask) -> tuple[bool, bool]:
        return not probe.operation.startswith("GET "), self._guarded(probe) != probe

    def _guarded(self, probe: Ask) -> Ask:
        """A lenient Seller of another version could take the plain body as leave to defer."""
        return replace(probe, body=probe.body | self._at_once) if isinstance(probe.body, dict) else probe

    def _try(self, client: ApiClient) -> bool:
        plain = self._probes[client]
        exchange = self._ask(client, self._guarded(plain))
        if exchange is None or exchange.response is None:
            return False
        if not self._is_served(client, exchange):
            self._is_unlisted |= exchange.request.method == "GET" and self._is_no_route(client, exchange.response)
            return False
        self._served.append(exchange)
        is_strict = exchange.response.status in (400, 422, 500) and self._guarded(plain) != plain
        is_known = any(fit(each, self._base, self._served).understood for each in self._clients)
        if is_strict and not is_known and self._words(client) >= max(map(self._words, self._clients)):
            # What it refused may be the guard itself, and then it is not a version that defers.
            self._served += filter(None, [self._ask(client, plain)])
        return True

    def _is_dead_end(self, client: ApiClient) -> bool:
        exchange = self._ask(client, self._guarded(self._probes[client]))
        return exchange is None or exchange.response is None or self._is_no_route(client, exchange.response)

    def _might_create(self, client: ApiClient) -> bool:
        """One version's search is another's create."""
        operation = self._probes[client].operation
        makers = [
            each
            for each, probe in self._probes.items()
            if operation in each.contract.operations and probe.operation != operation
        ]
        if operation.startswith("GET ") or not makers:
            return False
        lead = self._words(client) - max(map(self._words, makers))
        if lead > 0 and all(self._words(client) > self._words(each) for each in self._clients if each is not client):
            return False
        if any(is_at_home(each.standard, self._base) for each in makers):
            return not (self._is_unlisted and self._lists_with(client) == 405)
        return not (self._is_unlisted or (is_at_home(client.standard, self._base) and lead >= 0))

    def _lists_with(self, client: ApiClient) -> int:
        """The status of the GET that went first."""
        exchange = self._ask(client, min(self._probes.values(), key=self._order))
        return exchange.response.status if exchange and exchange.response else 0

    def _words(self, client: ApiClient) -> int:
        return fit(client, self._base, self._served).own_words

    def _ask_for_unknown_things(self, contenders: list[ApiClient]) -> None:
        """Versions differ in what can be retrieved, and in the form of their errors."""
        asked = set()
        for client in contenders:
            for key, operation in client.contract.operations.items():
                if operation.method == "GET" and "{id}" in operation.path and key not in asked:
                    asked.add(key)
                    exchange = self._ask(client, Ask(key, client.unknown_ids[0]))
                    is_common = all(key in each.contract.operations for each in contenders)
                    if exchange and (is_common or self._is_served(client, exchange)):
                        self._served.append(exchange)

    def _is_served(self, client: ApiClient, exchange: Exchange) -> bool:
        response = exchange.response
        if response is None:
            return False
        status, is_get = response.status, exchange.request.method == "GET"
        if status == 404 or (status == 501 and not is_get):
            if not _is_api_error(response) or self._is_like_nothing(client, self._folder, response):
                return False
            control = self._control(client, self._base)
            return control is not None and not (control.status == status and _is_api_error(control))
        if status in (400, 422, 500):
            if is_get and _WRONG_METHOD.search(response.body or b""):
                return False
            if status == 400 and response.media_type == "text/html":
                return False
            control = self._control(client, self._base)
            names = names_mentioned(client, response) - set(re.findall(r"\w+", exchange.request.url))
            return control is not None and (control.status != status or bool(names - names_mentioned(client, control)))
        if not 200 <= status < 300 or (response.body or b"").lstrip(b"\xef\xbb\xbf \t\r\n")[:1] not in (b"{", b"["):
            return False
        control = self._control(client, self._base)
        if control is None or control.status >= 300:
            return True
        is_telling = isinstance(response.json, list) or bool(names_mentioned(client, response))
        return is_telling and _outline(control) != _outline(response)

    def _is_no_route(self, client: ApiClient, response: Response) -> bool:
        if response.status in (404, 405, 501):
            return True
        if response.status in (400, 500) and _WRONG_METHOD.search(response.body or b""):
            return True
        # A gateway has one answer for every method and path that it does not route.
        return response.status in (200, 400, 401, 403, 500) and self._is_like_nothing(client, self._folder, response)

    def _is_like_nothing(self, client: ApiClient, base: str, response: Response) -> bool:
        control = self._control(client, base)
        return control is not None and _outline(control) == _outline(response)

    def _control(self, client: ApiClient, base: str) -> Response | None:
        exchange = self._scout.ask(client.standard, base, _NOTHING)
        return exchange.response if exchange else None

    def _ask(self, client: ApiClient, ask: Ask) -> Exchange | None:
        return self._scout.ask(client.standard, self._base, ask)


def _is_api_error(response: Response) -> bool:
    return isinstance(response.json, dict) and {"code", "reason"} <= response.json.keys()


def _outline(response: Response) -> tuple[int, object]:
    """What two answers of a catch-all share, although each may quote its own path or time."""
    return response.status, sorted(response.json) if isinstance(response.json, dict) else type(response.json)

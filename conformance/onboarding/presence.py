"""Finding out whether an API answers at one base URL, and in which version.

A gateway or a web server may answer on any path, so a response alone proves nothing. Each is compared with a control:
the response to a request for a path that no API has.
"""

import re
from dataclasses import replace

from conformance.aliases import keep
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient
from conformance.jsondata import JsonObject
from conformance.onboarding.draft import Found
from conformance.onboarding.places import Family, is_at_standard_path
from conformance.onboarding.prober import Prober
from conformance.onboarding.versions import Fit, best_version, fit, names_mentioned
from conformance.traffic.exchange import Exchange, Request, Response

_CONTROL = Ask("GET /no-such-operation")
_WRONG_METHOD = re.compile(rb"(?i)method\b.{0,30}\bnot |(unsupported|invalid) (http |request )?method|MethodNot")
_REJECTION_STATUSES = (400, 422, 500)
"""What an API may answer to a request that reached it, and that it did not like."""
_BOM_AND_SPACE = b"\xef\xbb\xbf \t\r\n"


class Place:
    """One base URL at which some version of one API may answer.

    Each version has a client, and each client a probe: a harmless request that its version would answer.
    """

    def __init__(self, prober: Prober, folder: str, base: str, family: Family) -> None:
        self._prober = prober
        self._folder = folder
        self._base = base
        self._clients = [prober.client(standard) for standard in family]
        self._probes = {client: client.probe() for client in self._clients}
        self._no_deferral: JsonObject = {}
        """The attributes by which any of the versions forbids the Seller to defer a request."""
        for client in self._clients:
            self._no_deferral |= client.at_once
        self._evidence: list[Exchange] = []
        """The exchanges that the API itself answered."""
        self._get_has_no_route = False
        """A GET showed that no version which lists at this path is here."""

    def look(self) -> Found | None:
        """Probe the base, and return the version that answers there, if one does."""
        candidates = self._versions_that_answer()
        if not candidates:
            return None
        distinct_fits = {self._fit(client).strong_evidence for client in candidates}
        if len(distinct_fits) < len(candidates):
            self._retrieve_unknown_ids(candidates)
        candidates.sort(key=self._clients.index)
        client, doubt = best_version(candidates, self._base, self._evidence)
        return Found(client.standard, self._base, self._folder, client.samples[0], remark=doubt)

    def _versions_that_answer(self) -> list[ApiClient]:
        answering = []
        unrouted_operations = set()
        for client in self._in_probing_order():
            operation = self._probes[client].operation
            if operation in unrouted_operations or self._might_create(client):
                continue
            if self._send_probe(client):
                answering.append(client)
            elif self._probe_has_no_route(client):
                unrouted_operations.add(operation)
        return answering

    def _in_probing_order(self) -> list[ApiClient]:
        """GETs first, since they show whether a POST is safe. Last, the probes to which something must be added."""

        def rank(client: ApiClient) -> tuple[bool, bool]:
            probe = self._probes[client]
            return not _is_get(probe), self._undeferrable(probe) != probe

        return sorted(self._clients, key=rank)

    def _undeferrable(self, probe: Ask) -> Ask:
        """The probe with deferral forbidden. A lenient Seller of another version might defer the plain one."""
        if not isinstance(probe.body, dict):
            return probe
        return replace(probe, body=probe.body | self._no_deferral)

    def _send_probe(self, client: ApiClient) -> bool:
        """Send the version's probe, and keep what it shows. Returns whether an API answered it."""
        plain_probe = self._probes[client]
        probe = self._undeferrable(plain_probe)
        exchange = self._ask(client, probe)
        if exchange is None or exchange.response is None:
            return False
        if not self._is_from_the_api(client, exchange):
            if exchange.request.method == "GET" and self._means_no_route(client, exchange.response):
                self._get_has_no_route = True
            return False
        self._evidence.append(exchange)

        # A strict Seller may have rejected the added attributes themselves. Then it is not a version that defers.
        may_reject_additions = probe != plain_probe and exchange.response.status in _REJECTION_STATUSES
        if may_reject_additions and self._is_likeliest_so_far(client):
            plain_exchange = self._ask(client, plain_probe)
            if plain_exchange:
                self._evidence.append(plain_exchange)
        return True

    def _is_likeliest_so_far(self, client: ApiClient) -> bool:
        """Whether no version has been understood yet, and the Seller has used no other version's names more."""
        fits = [self._fit(version) for version in self._clients]
        if any(version_fit.understood for version_fit in fits):
            return False
        return self._names_used(client) >= max(version_fit.own_words for version_fit in fits)

    def _probe_has_no_route(self, client: ApiClient) -> bool:
        exchange = self._ask(client, self._undeferrable(self._probes[client]))
        if exchange is None or exchange.response is None:
            return True
        return self._means_no_route(client, exchange.response)

    def _might_create(self, client: ApiClient) -> bool:
        """Whether the version's probe could create something, because another version has it as its create."""
        probe = self._probes[client]
        creators = [
            version
            for version in self._clients
            if probe.operation in version.contract.operations and self._probes[version].operation != probe.operation
        ]
        if _is_get(probe) or not creators:
            return False

        names_used = self._names_used(client)
        others = [version for version in self._clients if version is not client]
        if all(names_used > self._names_used(version) for version in others):
            # The answers so far point to this version alone.
            return False
        if any(is_at_standard_path(creator.standard, self._base) for creator in creators):
            # Where a creating version belongs, only a 405 to its list shows that it is not there.
            return not (self._get_has_no_route and self._status_of_first_probe(client) == 405)
        if self._get_has_no_route:
            return False
        if is_at_standard_path(client.standard, self._base):
            return any(self._names_used(creator) > names_used for creator in creators)
        return True

    def _status_of_first_probe(self, client: ApiClient) -> int:
        """The status of the GET that went first, or 0 if it got no response."""
        first_probe = self._probes[self._in_probing_order()[0]]
        exchange = self._ask(client, first_probe)
        return exchange.response.status if exchange and exchange.response else 0

    def _fit(self, client: ApiClient) -> Fit:
        return fit(client, self._base, self._evidence)

    def _names_used(self, client: ApiClient) -> int:
        """How many of the version's attribute names the Seller has used unprompted."""
        return self._fit(client).own_words

    def _retrieve_unknown_ids(self, candidates: list[ApiClient]) -> None:
        """Gather more evidence. Versions differ in what can be retrieved by id, and in the form of their errors."""
        asked = set()
        for client in candidates:
            for key, operation in client.contract.operations.items():
                if operation.method != "GET" or "{id}" not in operation.path or key in asked:
                    continue
                asked.add(key)
                exchange = self._ask(client, Ask(key, client.unknown_ids[0]))
                if exchange is None:
                    continue
                is_in_every_version = all(key in version.contract.operations for version in candidates)
                if is_in_every_version or self._is_from_the_api(client, exchange):
                    self._evidence.append(exchange)

    def _is_from_the_api(self, client: ApiClient, exchange: Exchange) -> bool:
        """Whether the response is the API's own, and not what a gateway or a web server says on any path."""
        request, response = exchange.request, exchange.response
        if response is None:
            return False
        if response.status == 404 or (response.status == 501 and request.method != "GET"):
            return self._is_apis_not_found(client, response)
        if response.status in _REJECTION_STATUSES:
            return self._is_apis_rejection(client, request, response)
        if 200 <= response.status < 300:
            return self._is_apis_success(client, response)
        return False

    def _is_apis_not_found(self, client: ApiClient, response: Response) -> bool:
        """A 404 or 501 is the API's if it has the API's error form, and a path that does not exist gets another."""
        if not _has_api_error_form(response) or self._is_like_folders_control(client, response):
            return False
        control = self._control(client, self._base)
        if control is None:
            return False
        return control.status != response.status or not _has_api_error_form(control)

    def _is_apis_rejection(self, client: ApiClient, request: Request, response: Response) -> bool:
        """A rejection is the API's if the control gets another status, or if it alone names the API's attributes."""
        if request.method == "GET" and _says_wrong_method(response):
            return False
        if response.status == 400 and response.media_type == "text/html":
            return False
        control = self._control(client, self._base)
        if control is None:
            return False
        if control.status != response.status:
            return True
        words_in_url = set(re.findall(r"\w+", request.url))
        telling_names = names_mentioned(client, response) - words_in_url - names_mentioned(client, control)
        return bool(telling_names)

    def _is_apis_success(self, client: ApiClient, response: Response) -> bool:
        """A success in JSON is the API's. If the control succeeds too, the two must differ in form."""
        if not (response.body or b"").lstrip(_BOM_AND_SPACE).startswith((b"{", b"[")):
            return False
        control = self._control(client, self._base)
        if control is None or control.status >= 300:
            return True
        is_telling = isinstance(response.json, list) or bool(names_mentioned(client, response))
        return is_telling and not _look_alike(control, response)

    def _means_no_route(self, client: ApiClient, response: Response) -> bool:
        """Whether the response says that nothing serves this method and path."""
        if response.status in (404, 405, 501):
            return True
        if response.status in (400, 500) and _says_wrong_method(response):
            return True
        # A gateway has one answer for every method and path that it does not route.
        return response.status in (200, 400, 401, 403, 500) and self._is_like_folders_control(client, response)

    def _is_like_folders_control(self, client: ApiClient, response: Response) -> bool:
        control = self._control(client, self._folder)
        return control is not None and _look_alike(control, response)

    def _control(self, client: ApiClient, url: str) -> Response | None:
        """The response for a path under `url` that no API has."""
        exchange = self._prober.ask(client.standard, url, _CONTROL)
        return exchange.response if exchange else None

    def _ask(self, client: ApiClient, ask: Ask) -> Exchange | None:
        """The prober sends each request once, so asking again costs nothing."""
        return self._prober.ask(client.standard, self._base, ask)


def _is_get(ask: Ask) -> bool:
    return ask.operation.startswith("GET ")


def _says_wrong_method(response: Response) -> bool:
    return bool(_WRONG_METHOD.search(response.body or b""))


def _has_api_error_form(response: Response) -> bool:
    body = response.json
    return isinstance(body, dict) and "code" in body and "reason" in body


def _look_alike(first: Response, second: Response) -> bool:
    """Whether two responses have the same status and form, as a catch-all's do. Each may quote its own path or time."""
    if first.status != second.status:
        return False
    first_body, second_body = first.json, second.json
    if isinstance(first_body, dict) and isinstance(second_body, dict):
        return first_body.keys() == second_body.keys()
    return type(first_body) is type(second_body)


keep(__name__)

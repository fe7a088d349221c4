"""Sending the requests of a search, most of which go to wrong paths, and keeping a record of what came back."""

from typing import NamedTuple

from conformance.catalogue import Standard
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient, client_for
from conformance.clients.session import Session, Settings
from conformance.target.load import TargetFile
from conformance.text import clip
from conformance.traffic.exchange import BUSY_STATUSES, REFUSAL_STATUSES, Exchange, Intent, Response

MAX_REQUESTS = 150
"""For each URL that was given."""
_MESSAGE_KEYS = ("message", "reason", "error_description", "error", "detail", "title")
_LONGEST_MESSAGE = 100


class _Sent(NamedTuple):
    """A request that has been sent, and its exchange if it got a response."""

    base: str
    ask: Ask
    exchange: Exchange | None


class Prober:
    """Sends each request of a search once, and gives up after `budget` requests or when the host does not answer."""

    def __init__(self, target_file: TargetFile, budget: int) -> None:
        self.gave_up = ""
        """Why no more requests are sent."""
        self.tried: dict[str, list[str]] = {}
        """The bases that were tried, grouped by a description of their first response."""
        self.was_refused = False
        """Whether any request got 401 or 403."""
        self._target_file = target_file
        self._session = Session(target_file, Settings())
        self._budget = budget
        self._sent: list[_Sent] = []
        self._described_bases: set[str] = set()
        self._host_has_responded = False

    def close(self) -> None:
        self._session.close()

    def client(self, standard: Standard) -> ApiClient:
        return client_for(self._session, standard)

    def ask(self, standard: Standard, base: str, ask: Ask) -> Exchange | None:
        """The exchange for `ask` at `base`, which is sent only the first time. None when no response came."""
        for sent in self._sent:
            if sent.base == base and sent.ask == ask:
                return sent.exchange
        if self.gave_up:
            return None

        self._session.base_urls[standard.id] = base
        [exchange] = self._session.fetch(standard, [ask], Intent.UNJUDGED)
        if exchange:
            self._record(base, exchange)
        response = exchange.response if exchange else None
        sent = _Sent(base, ask, exchange if response else None)
        self._sent.append(sent)
        self._decide_whether_to_go_on(response)
        return sent.exchange

    def _record(self, base: str, exchange: Exchange) -> None:
        if base not in self._described_bases:
            self._described_bases.add(base)
            self.tried.setdefault(self._describe(exchange), []).append(base)
        if exchange.response:
            self._host_has_responded = True
            if exchange.response.status in REFUSAL_STATUSES:
                self.was_refused = True

    def _decide_whether_to_go_on(self, last_response: Response | None) -> None:
        why_stopped = self._session.wire.stopped
        if len(self._sent) >= self._budget:
            self.gave_up = f"{self._budget} requests were sent"
        elif why_stopped and last_response and last_response.status not in BUSY_STATUSES:
            # Refusals in a row end a run. Here they are how some gateways say that a path is wrong.
            self._restart_session()
        elif why_stopped:
            self.gave_up = self._session.secrets.text(why_stopped)
        elif not self._host_has_responded:
            self.gave_up = "the host gave no answer"

    def _restart_session(self) -> None:
        stopped_session = self._session
        stopped_session.close()
        self._session = Session(self._target_file, Settings())
        self._session.secrets.add(*stopped_session.secrets.values)

    def _describe(self, exchange: Exchange) -> str:
        """A few words on what came back, with the secrets masked."""
        secrets = self._session.secrets
        response = exchange.response
        if response is None:
            return secrets.text(exchange.failure)
        message = _message_in(response)
        # A message that quotes the path would put each base in a group of its own.
        if message and exchange.request.parts.path not in message:
            return f'{response.status} "{clip(secrets.text(message), _LONGEST_MESSAGE)}"'
        if response.status < 300:
            return f"{response.status} with something that is not the API's answer"
        if response.status < 400:
            return f"{response.status}, a redirect that is not followed"
        return str(response.status)


def _message_in(response: Response) -> str:
    """The text of an error body, under any of the keys that gateways use for it."""
    body = response.json
    if isinstance(body, dict):
        for key in _MESSAGE_KEYS:
            message = body.get(key)
            if isinstance(message, str):
                return message
    return ""

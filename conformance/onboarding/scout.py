"""Sending queries to paths that are mostly wrong, and keeping a record of what came."""

from conformance.catalogue import Standard
from conformance.clients.answer import Ask
from conformance.clients.base import ApiClient, client_for
from conformance.clients.session import Session, Settings
from conformance.target.load import TargetFile
from conformance.text import clip
from conformance.traffic.exchange import BUSY_STATUSES, Exchange, Intent

MAX_REQUESTS = 150
"""For each URL that was given."""
_MESSAGES = ("message", "reason", "error_description", "error", "detail", "title")


class Scout:
    def __init__(self, target_file: TargetFile, budget: int) -> None:
        self.gave_up = ""
        self.tried: dict[str, list[str]] = {}
        """The base paths, by what came from them first."""
        self.was_refused = False
        self._target_file = target_file
        self._session = Session(target_file, Settings())
        self._budget = budget
        self._asked: dict[str, Exchange | None] = {}
        self._bases: set[str] = set()
        self._has_heard = False

    def close(self) -> None:
        self._session.close()

    def client(self, standard: Standard) -> ApiClient:
        return client_for(self._session, standard)

    def ask(self, standard: Standard, base: str, ask: Ask) -> Exchange | None:
        """None when no response came."""
        key = repr((base, ask))
        if key not in self._asked and not self.gave_up:
            self._asked[key] = self._send(standard, base, ask)
        return self._asked.get(key)

    def _send(self, standard: Standard, base: str, ask: Ask) -> Exchange | None:
        session = self._session
        session.base_urls[standard.id] = base
        [exchange] = session.fetch(standard, [ask], Intent.UNJUDGED)
        response = exchange.response if exchange else None
        if exchange and base not in self._bases:
            self._bases.add(base)
            self.tried.setdefault(self._what_came(exchange), []).append(base)
        self.was_refused |= response is not None and response.status in (401, 403)
        self._has_heard |= response is not None
        if len(self._asked) + 1 >= self._budget:
            self.gave_up = f"{self._budget} requests were sent"
        elif session.wire.stopped and response and response.status not in BUSY_STATUSES:
            # Refusals in a row end a run. Here they are how some gateways say that a path is wrong.
            session.close()
            self._session = Session(self._target_file, Settings())
            self._session.secrets.add(*session.secrets.values)
        elif session.wire.stopped or not self._has_heard:
            self.gave_up = session.secrets.text(session.wire.stopped) or "the host gave no answer"
        return exchange if response else None

    def _what_came(self, exchange: Exchange) -> str:
        response, hidden = exchange.response, self._session.secrets.text
        if response is None:
            return hidden(exchange.failure)
        body = response.json if isinstance(response.json, dict) else {}
        message = next((body[name] for name in _MESSAGES if isinstance(body.get(name), str)), "")
        if message and exchange.request.parts.path not in message:
            return f'{response.status} "{clip(hidden(message), 100)}"'
        if 300 <= response.status < 400:
            return f"{response.status}, a redirect that is not followed"
        return f"{response.status}" + (" with something that is not the API's answer" * (response.status < 300))

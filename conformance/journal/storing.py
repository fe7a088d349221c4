"""Turning exchanges into journal entries without their secrets, and back."""

import base64
import re
from typing import Any

from conformance.journal.entries import StoredExchange, StoredMessage, StoredRequest, StoredResponse
from conformance.traffic.exchange import Exchange, Message, Request, Response
from conformance.traffic.redaction import Secrets

_NOT_THE_TARGETS = "-"
_FILLER = "MaskedSecret"


class Storing:
    """Converts exchanges for one journal.

    A secret may change a verdict, as when an echoed token makes a `reason` too long. So its mask gives its length, and
    its number if it is one of the target's. On reading, that one is put back, and any other gets a filler as long.
    """

    def __init__(self, secrets: Secrets, of_the_target: list[str], mask: str) -> None:
        self._secrets = secrets
        self._of_the_target = of_the_target
        self._mask = mask
        self._mask_pattern = re.compile(rf"\[secret {re.escape(mask)} (\d{{1,4}}|{_NOT_THE_TARGETS}) (\d{{1,7}})\]")

    def stored(self, exchange: Exchange) -> StoredExchange:
        request = exchange.request
        response = None
        if exchange.response:
            response = StoredResponse(status=exchange.response.status, **self._stored_parts(exchange.response))
        return StoredExchange(
            request=StoredRequest(method=request.method, url=self._masked(request.url), **self._stored_parts(request)),
            response=response,
            failure=self._secrets.text(exchange.failure),
            intent=exchange.intent,
            started=exchange.started,
            seconds=exchange.seconds,
            standard=exchange.standard,
            scenario=exchange.scenario,
            earlier=[self.stored(attempt) for attempt in exchange.earlier],
            may_have_arrived=exchange.may_have_arrived,
            is_reconstructed=exchange.is_reconstructed,
        )

    def restored(self, stored: StoredExchange) -> Exchange:
        request = stored.request
        response = None
        if stored.response:
            response = Response(status=stored.response.status, **self._restored_parts(stored.response))
        return Exchange(
            request=Request(method=request.method, url=self._unmasked(request.url), **self._restored_parts(request)),
            response=response,
            failure=stored.failure,
            intent=stored.intent,
            started=stored.started,
            seconds=stored.seconds,
            standard=stored.standard,
            scenario=stored.scenario,
            earlier=tuple(self.restored(attempt) for attempt in stored.earlier),
            may_have_arrived=stored.may_have_arrived,
            is_reconstructed=stored.is_reconstructed,
        )

    def _stored_parts(self, message: Message) -> dict[str, Any]:
        parts: dict[str, Any] = {
            "headers": list(self._secrets.headers(message.headers)),
            "encoding_error": self._secrets.text(message.encoding_error),
        }
        body = self._masked((message.body or b"").decode("utf-8", "surrogateescape"))
        try:
            body.encode()
        except UnicodeEncodeError:
            return parts | {"base64": base64.b64encode(body.encode("utf-8", "surrogateescape")).decode()}
        return parts | {"text": body}

    def _restored_parts(self, stored: StoredMessage) -> dict[str, Any]:
        body = stored.text or base64.b64decode(stored.base64, validate=True).decode("utf-8", "surrogateescape")
        return {
            "headers": tuple(stored.headers),
            "body": self._unmasked(body).encode("utf-8", "surrogateescape"),
            "encoding_error": stored.encoding_error,
        }

    def _masked(self, text: str) -> str:
        return self._secrets.text(text, mask=self._mask_for)

    def _mask_for(self, secret: str) -> str:
        number = str(self._of_the_target.index(secret)) if secret in self._of_the_target else _NOT_THE_TARGETS
        return f"[secret {self._mask} {number} {len(secret)}]"

    def _unmasked(self, text: str) -> str:
        return self._mask_pattern.sub(self._secret_for, text)

    def _secret_for(self, mask: re.Match[str]) -> str:
        number = mask[1]
        length = int(mask[2])
        if number != _NOT_THE_TARGETS and int(number) < len(self._of_the_target):
            secret = self._of_the_target[int(number)]
            if len(secret) == length:
                return secret
        filler = (_FILLER * (length // len(_FILLER) + 1))[:length]
        self._secrets.add(filler)  # So that a report shows it as redacted.
        return filler

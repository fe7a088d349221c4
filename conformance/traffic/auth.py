"""The headers that prove who we are: fixed ones, a bearer token, or an OAuth2 client-credentials token."""

import asyncio
import base64
import re
import time
from urllib.parse import quote_plus, unquote_plus

from conformance.target.model import Auth, Target
from conformance.traffic.exchange import Headers, Request
from conformance.traffic.redaction import Secrets, is_secret_name
from conformance.traffic.tokens import TokenClient, basic_spellings
from conformance.traffic.tokens import TokenError as TokenError
from conformance.traffic.transport import Transport

_MADE_UP = "made-up-by-lso-conformance-5b3a0c9d14e8"


def secrets_of(target: Target) -> Secrets:
    secrets = Secrets()
    for name, value in target.headers.items():
        secrets.add_header(name, value.get_secret_value())
    auth = target.auth
    for secret in (auth and auth.token, auth and auth.client_secret, target.tls.key_password):
        secrets.add(_bare(secret.get_secret_value()) if secret else "")
    if auth:
        _add_token_request(secrets, auth)
    return secrets


def _add_token_request(secrets: Secrets, auth: Auth) -> None:
    if auth.client_secret:
        # A server that decodes what was not encoded, or the reverse, echoes yet another text.
        secret = auth.client_secret.get_secret_value()
        secrets.add(quote_plus(secret, errors="replace"), unquote_plus(secret), *basic_spellings(auth))
    for name, value in auth.headers.items():
        secrets.add_header(name, value.get_secret_value())
    for name, values in auth.form_fields().items():
        secrets.add(*(values if is_secret_name(name) else ()))


def has_credentials(target: Target) -> bool:
    return target.auth is not None or any(map(is_secret_name, target.headers))


def _bare(token: str) -> str:
    return re.sub(r"^Bearer +", "", token.strip(), flags=re.IGNORECASE)


def _made_up_like(value: str) -> str:
    scheme = value.partition(" ")[0] if re.match(r"[A-Za-z]{1,12} ", value) else ""
    word = base64.b64encode(f"nobody:{_MADE_UP}".encode()).decode() if scheme.lower() == "basic" else _MADE_UP
    return f"{scheme} {word}".strip()


class Credentials:
    def __init__(self, target: Target, transport: Transport, secrets: Secrets) -> None:
        auth = target.auth
        self._fixed = tuple((name, value.get_secret_value().strip()) for name, value in target.headers.items())
        self._auth = auth
        self._tokens = (
            TokenClient(auth, transport, secrets, target.limits.retry_wait) if auth and auth.type == "oauth2" else None
        )
        self._token = _bare(auth.token.get_secret_value()) if auth and auth.token else ""
        self._renew_at = 0.0
        self._refusal: TokenError | None = None
        self._lock = asyncio.Lock()

    async def headers(self, *, anonymous: bool) -> Headers:
        if anonymous:
            return tuple(header for header in self._fixed if not is_secret_name(header[0]))
        if self._auth is None:
            return self._fixed
        async with self._lock:
            if self._refusal:
                raise self._refusal
            if self._tokens and time.monotonic() >= self._renew_at:
                try:
                    token = await self._tokens.fetch()
                except TokenError as error:
                    self._refusal = error
                    raise
                self._token = token.value
                self._renew_at = time.monotonic() + token.lifetime - min(30, token.lifetime / 5)
        return (*self._fixed, ("Authorization", f"Bearer {self._token}"))

    def made_up_headers(self) -> Headers:
        """Beside a token, a gateway's key stays real, or its refusal would hide that the token goes unchecked."""
        if self._auth:
            return (*self._fixed, ("Authorization", f"Bearer {_MADE_UP}"))
        return tuple((name, _made_up_like(value) if is_secret_name(name) else value) for name, value in self._fixed)

    def has_newer_than(self, refused: Request) -> bool:
        """Whether another try would carry a token that was fetched since."""
        return self._tokens is not None and (not self._is_current(refused) or time.monotonic() >= self._renew_at)

    def renew_after_refusal(self, refused: Request) -> bool:
        """Says whether another try would carry a different token."""
        if self._tokens and self._is_current(refused):
            self._renew_at = 0.0
        return self._tokens is not None

    def _is_current(self, request: Request) -> bool:
        return request.header("authorization") == f"Bearer {self._token}"

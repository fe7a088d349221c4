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
_SCHEME = re.compile(r"([A-Za-z]{1,12}) ")
_RENEW_EARLY_SECONDS = 30
_RENEW_EARLY_SHARE = 0.2
"""A token is renewed before it expires: by those seconds or by this share of its lifetime, whichever is less."""


def secrets_of(target: Target) -> Secrets:
    """Everything in the target that must reach no output."""
    secrets = Secrets()
    for name, value in target.headers.items():
        secrets.add_header(name, value.get_secret_value())
    auth = target.auth
    fields = [auth.token, auth.client_secret] if auth else []
    for secret in (*fields, target.tls.key_password):
        if secret:
            secrets.add(_without_bearer(secret.get_secret_value()))
    if auth:
        _add_token_request_secrets(secrets, auth)
    return secrets


def _add_token_request_secrets(secrets: Secrets, auth: Auth) -> None:
    if auth.client_secret:
        # A server that decodes what was not encoded, or the reverse, echoes yet another text.
        secret = auth.client_secret.get_secret_value()
        secrets.add(quote_plus(secret, errors="replace"), unquote_plus(secret), *basic_spellings(auth))
    for name, value in auth.headers.items():
        secrets.add_header(name, value.get_secret_value())
    for name, values in auth.form_fields().items():
        if is_secret_name(name):
            secrets.add(*values)


def has_credentials(target: Target) -> bool:
    return target.auth is not None or any(is_secret_name(name) for name in target.headers)


def _without_bearer(token: str) -> str:
    """The token alone. People often paste it with "Bearer " in front."""
    return re.sub(r"^Bearer +", "", token.strip(), flags=re.IGNORECASE)


def _made_up_like(value: str) -> str:
    """A header value with the same scheme as `value`, if it has one, and a made-up credential."""
    match = _SCHEME.match(value)
    if match is None:
        return _MADE_UP
    scheme = match[1]
    if scheme.lower() == "basic":
        user_and_password = f"nobody:{_MADE_UP}".encode()
        return f"{scheme} {base64.b64encode(user_and_password).decode()}"
    return f"{scheme} {_MADE_UP}"


class Credentials:
    """The source of each request's fixed headers and token. It fetches and renews an OAuth2 token as needed."""

    def __init__(self, target: Target, transport: Transport, secrets: Secrets) -> None:
        auth = target.auth
        self._auth = auth
        self._fixed_headers = tuple((name, value.get_secret_value().strip()) for name, value in target.headers.items())
        self._token = _without_bearer(auth.token.get_secret_value()) if auth and auth.token else ""
        self._token_client: TokenClient | None = None
        if auth and auth.type == "oauth2":
            self._token_client = TokenClient(auth, transport, secrets, target.limits.retry_wait)
        self._renew_at = 0.0
        self._token_error: TokenError | None = None
        """Once the token server has refused, it is not asked again."""
        self._lock = asyncio.Lock()

    async def headers(self, *, anonymous: bool) -> Headers:
        """The headers for the next request. Raises `TokenError` when the token server gives no token."""
        if anonymous:
            return tuple((name, value) for name, value in self._fixed_headers if not is_secret_name(name))
        if self._auth is None:
            return self._fixed_headers
        async with self._lock:
            await self._renew_if_due()
        return (*self._fixed_headers, ("Authorization", f"Bearer {self._token}"))

    def made_up_headers(self) -> Headers:
        """The headers with a made-up credential, to see whether the Seller checks it.

        Beside a token, a gateway's key stays real, or its refusal would hide that the token goes unchecked.
        """
        if self._auth:
            return (*self._fixed_headers, ("Authorization", f"Bearer {_MADE_UP}"))
        return tuple(
            (name, _made_up_like(value) if is_secret_name(name) else value) for name, value in self._fixed_headers
        )

    def has_newer_than(self, refused: Request) -> bool:
        """Whether another try would carry a newer token than the refused request did."""
        if self._token_client is None:
            return False
        return not self._has_current_token(refused) or self._is_renewal_due()

    def renew_after_refusal(self, refused: Request) -> bool:
        """Stop using the token that was refused. Returns whether another try would carry a different one."""
        if self._token_client is None:
            return False
        if self._has_current_token(refused):
            self._renew_at = 0.0
        return True

    async def _renew_if_due(self) -> None:
        if self._token_error:
            raise self._token_error
        if self._token_client is None or not self._is_renewal_due():
            return
        try:
            token = await self._token_client.fetch()
        except TokenError as error:
            if not error.is_passing:
                self._token_error = error
            raise
        self._token = token.value
        margin = min(_RENEW_EARLY_SECONDS, token.lifetime * _RENEW_EARLY_SHARE)
        self._renew_at = time.monotonic() + token.lifetime - margin

    def _is_renewal_due(self) -> bool:
        return time.monotonic() >= self._renew_at

    def _has_current_token(self, request: Request) -> bool:
        return request.header("authorization") == f"Bearer {self._token}"

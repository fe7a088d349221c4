"""The headers that prove who we are: fixed ones, a bearer token, or an OAuth2 client-credentials token."""

import asyncio
import base64
import math
import re
import time
from urllib.parse import urlencode

from conformance.target.model import Auth, Target
from conformance.traffic.exchange import Headers, Request, Response
from conformance.traffic.redaction import Secrets, is_secret_name
from conformance.traffic.transport import USER_AGENT, Transport, TransportError


class TokenError(Exception):
    """No token could be had."""


def secrets_of(target: Target) -> Secrets:
    secrets = Secrets()
    for name, value in target.headers.items():
        secrets.add_header(name, value.get_secret_value())
    auth = target.auth
    for secret in (auth and auth.token, auth and auth.client_secret, target.tls.key_password):
        secrets.add(_bare(secret.get_secret_value()) if secret else "")
    if auth and auth.client_secret:
        secrets.add(_basic(auth))
    return secrets


def has_credentials(target: Target) -> bool:
    return target.auth is not None or any(map(is_secret_name, target.headers))


def _bare(token: str) -> str:
    return re.sub(r"^Bearer +", "", token.strip(), flags=re.IGNORECASE)


def _client_secret(auth: Auth) -> str:
    return auth.client_secret.get_secret_value() if auth.client_secret else ""


def _basic(auth: Auth) -> str:
    return base64.b64encode(f"{auth.client_id}:{_client_secret(auth)}".encode()).decode()


class Credentials:
    def __init__(self, target: Target, transport: Transport, secrets: Secrets) -> None:
        self._fixed = tuple((name, value.get_secret_value().strip()) for name, value in target.headers.items())
        self._auth = target.auth
        self._transport = transport
        self._secrets = secrets
        self._token = _bare(target.auth.token.get_secret_value()) if target.auth and target.auth.token else ""
        self._renew_at = 0.0
        self._secret_in_body = False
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
            if self._auth.type == "oauth2" and time.monotonic() >= self._renew_at:
                try:
                    await self._fetch_token(self._auth)
                except TokenError as error:
                    self._refusal = error
                    raise
        return (*self._fixed, ("Authorization", f"Bearer {self._token}"))

    def renew_after_refusal(self, refused: Request) -> bool:
        """Says whether another try would carry a different token."""
        if self._auth is None or self._auth.type != "oauth2":
            return False
        if refused.header("authorization") == f"Bearer {self._token}":
            self._renew_at = 0.0
        return True

    async def _fetch_token(self, auth: Auth) -> None:
        asked_at = time.monotonic()
        response = await self._ask(auth)
        if response.status in (400, 401) and not self._secret_in_body:
            # RFC 6749 prefers HTTP Basic, but many gateways read only the form.
            self._secret_in_body = True
            response = await self._ask(auth)
        body = response.json if isinstance(response.json, dict) else {}
        token = body.get("access_token")
        if response.status != 200 or not isinstance(token, str) or not re.fullmatch(r"[!-~]+", token):
            code = body.get("error")
            detail = f" ({code})" if isinstance(code, str) and re.fullmatch(r"[a-z_]{1,40}", code) else ""
            raise TokenError(
                f"the token server answered {response.status}{detail} and gave no token. "
                "Check `auth`: tokenUrl, clientId, clientSecret and scope"
            )
        self._secrets.add(token, str(body.get("refresh_token", "")))
        self._token = token
        try:
            lifetime = float(body["expires_in"])
        except (KeyError, TypeError, ValueError, OverflowError):
            lifetime = math.inf
        self._renew_at = asked_at + lifetime - min(30, lifetime / 5)

    async def _ask(self, auth: Auth) -> Response:
        form = {"grant_type": "client_credentials"} | ({"scope": auth.scope} if auth.scope else {})
        headers = {
            "User-Agent": USER_AGENT,
            "Accept": "application/json",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        if self._secret_in_body:
            form |= {"client_id": auth.client_id or "", "client_secret": _client_secret(auth)}
        else:
            headers["Authorization"] = f"Basic {_basic(auth)}"
        request = Request(
            method="POST", url=auth.token_url or "", headers=tuple(headers.items()), body=urlencode(form).encode()
        )
        try:
            return await self._transport.send(request)
        except TransportError as error:
            raise TokenError(f"the token server gave no answer: {error}. Check `auth.tokenUrl`") from None

"""Asking an OAuth2 token server for a client-credentials token."""

import asyncio
import base64
import math
import re
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple
from urllib.parse import quote_plus, urlencode

from conformance.jsondata import value_at
from conformance.target.model import Auth
from conformance.traffic.exchange import BUSY_STATUSES, Request, Response, merged_headers
from conformance.traffic.pacing import MAX_ATTEMPTS, backoff, retry_after
from conformance.traffic.redaction import Secrets
from conformance.traffic.transport import USER_AGENT, Transport, TransportError

_ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
_ASSERTION_SECONDS = 120
_HEADERS = {"User-Agent": USER_AGENT, "Accept": "application/json", "Content-Type": "application/x-www-form-urlencoded"}
_CLIENT_REFUSED_STATUSES = (400, 401, 403)
"""After one of these, another way to authenticate may still work."""
_PASSING_STATUSES = (*BUSY_STATUSES, 500, 502, 504)
_VISIBLE_ASCII = re.compile(r"[!-~]+")
_PLAIN_ERROR_CODE = re.compile(r"[a-z_]{1,40}")


class TokenError(Exception):
    """No token could be had.

    `is_passing` says that the tries ended in an error that may go away by itself, so that it is worth asking later:
    a busy or failing server, or no answer. It is false for a refusal, and when the server asked for a long pause.
    """

    def __init__(self, *args: object, is_passing: bool = False) -> None:
        super().__init__(*args)
        self.is_passing = is_passing


@dataclass(frozen=True)
class Token:
    """An access token, and the seconds for which it is valid."""

    value: str
    lifetime: float


class _ClientProof(NamedTuple):
    """The parts of a token request that say who the client is."""

    headers: dict[str, str]
    form_fields: dict[str, str]


_AuthMethod = Callable[[], _ClientProof]
"""One way to authenticate to the token server. It is called anew for each attempt."""


def basic_spellings(auth: Auth) -> list[str]:
    """The client's id and secret as HTTP Basic credentials.

    Form-encoded first, as RFC 6749 (2.3.1) has it, and then raw, as many servers expect, if that differs.
    """
    client_id = auth.client_id or ""
    secret = _client_secret(auth)
    form_encoded = quote_plus(client_id, errors="replace") + ":" + quote_plus(secret, errors="replace")
    raw = f"{client_id}:{secret}"
    spellings = [form_encoded] if raw == form_encoded else [form_encoded, raw]
    return [base64.b64encode(spelling.encode(errors="replace")).decode() for spelling in spellings]


class TokenClient:
    """A client of one token server. It tries each way to authenticate, and then keeps to the one that worked."""

    def __init__(self, auth: Auth, transport: Transport, secrets: Secrets, longest_wait: float) -> None:
        self._auth = auth
        self._transport = transport
        self._secrets = secrets
        self._longest_wait = longest_wait
        self._methods = self._possible_methods()

    async def fetch(self) -> Token:
        """Get a new token, or raise `TokenError`."""
        refusals = []
        for method in self._methods:
            response = await self._send_with_retries(method)
            if token := self._token_in(response):
                self._methods = [method]
                return token
            refusal = _status_and_error(response)
            if refusal not in refusals:
                refusals.append(refusal)
            if response.status not in _CLIENT_REFUSED_STATUSES:
                break
        proof_keys = "privateKey, keyId" if self._auth.private_key else "clientSecret"
        raise TokenError(
            f"the token server answered {', then '.join(refusals)} and gave no token. "
            f"Check `auth`: tokenUrl, clientId, {proof_keys}, scope, params and headers"
        )

    def _possible_methods(self) -> list[_AuthMethod]:
        if self._auth.private_key:
            return [self._by_assertion]
        if any(name.lower() == "authorization" for name in self._auth.headers):
            # The target has taken the header that HTTP Basic needs.
            return [self._by_form]
        # RFC 6749 prefers HTTP Basic, but many gateways read only the form.
        by_basic = [partial(_by_basic, spelling) for spelling in basic_spellings(self._auth)]
        return [*by_basic, self._by_form]

    def _by_form(self) -> _ClientProof:
        fields = {"client_id": self._auth.client_id or "", "client_secret": _client_secret(self._auth)}
        return _ClientProof(headers={}, form_fields=fields)

    def _by_assertion(self) -> _ClientProof:
        """A signed JWT (RFC 7523). Each attempt has its own, because a server accepts one only once."""
        import jwt

        from conformance.target.signing import signing_key

        auth = self._auth
        assert auth.private_key
        now = int(time.time())
        signer = signing_key(auth.private_key)
        claims = {
            "iss": auth.client_id,
            "sub": auth.client_id,
            "aud": auth.token_url,
            "jti": str(uuid.uuid4()),
            "iat": now,
            "exp": now + _ASSERTION_SECONDS,
        }
        jwt_headers = {"kid": auth.key_id} if auth.key_id else None
        assertion = jwt.encode(claims, signer.key, signer.algorithm, headers=jwt_headers)
        signature = assertion.rpartition(".")[2]
        self._secrets.add(assertion, signature)
        fields = {
            "client_id": auth.client_id or "",
            "client_assertion_type": _ASSERTION_TYPE,
            "client_assertion": assertion,
        }
        return _ClientProof(headers={}, form_fields=fields)

    async def _send_with_retries(self, method: _AuthMethod) -> Response:
        """The first response that is not a passing error. Raises `TokenError` when there is none."""
        retries = 0
        while True:
            is_last_try = retries + 1 >= MAX_ATTEMPTS
            try:
                response = await self._transport.send(self._request(method()))
            except TransportError as error:
                # A try that took the whole timeout is not repeated at once: every request of the run waits for it.
                if is_last_try or error.costly or error.lasting:
                    message = f"the token server gave no answer: {error}. Check `auth.tokenUrl`"
                    raise TokenError(message, is_passing=not error.lasting) from None
                pause = 0.0
            else:
                if not _is_passing_error(response):
                    return response
                pause = self._pause_asked_by(response)
                if is_last_try:
                    state = "failing" if response.status == 500 else "busy"
                    message = f"the token server is {state}: still {_status_and_error(response)} after retrying"
                    raise TokenError(f"{message}. Try later", is_passing=True)
            await asyncio.sleep(max(pause, backoff(retries)))
            retries += 1

    def _pause_asked_by(self, response: Response) -> float:
        """The seconds in its Retry-After, or 0. Raises `TokenError` when that is too long to wait."""
        pause = retry_after(response) or 0
        if pause > self._longest_wait:
            raise TokenError(f"the token server asked for a pause of {pause:.0f} s, more than `limits.retryWait`")
        return pause

    def _request(self, proof: _ClientProof) -> Request:
        auth = self._auth
        scope = {"scope": auth.scope} if auth.scope else {}
        form = {"grant_type": "client_credentials", **scope, **auth.form_fields(), **proof.form_fields}
        body = urlencode(form, doseq=True, errors="replace").encode()
        target_headers = {name: value.get_secret_value().strip() for name, value in auth.headers.items()}
        headers = merged_headers(_HEADERS.items(), proof.headers.items(), target_headers.items())
        return Request(method="POST", url=auth.token_url or "", headers=headers, body=body)

    def _token_in(self, response: Response) -> Token | None:
        """The token that the response grants, if it is fit for a header. It is added to the secrets."""
        body = response.json if isinstance(response.json, dict) else {}
        value = body.get("access_token")
        if response.status != 200 or not isinstance(value, str) or not _VISIBLE_ASCII.fullmatch(value):
            return None
        self._secrets.add(value, str(body.get("refresh_token") or ""))
        try:
            return Token(value, float(body["expires_in"]))
        except (KeyError, TypeError, ValueError, OverflowError):
            return Token(value, math.inf)


def _client_secret(auth: Auth) -> str:
    return auth.client_secret.get_secret_value() if auth.client_secret else ""


def _by_basic(spelling: str) -> _ClientProof:
    return _ClientProof(headers={"Authorization": f"Basic {spelling}"}, form_fields={})


def _is_passing_error(response: Response) -> bool:
    if value_at(response.json, "/error") in ("temporarily_unavailable", "slow_down"):
        return True
    return response.status in _PASSING_STATUSES


def _status_and_error(response: Response) -> str:
    """Such as "401 (invalid_client)". The error's description is left out, since it may quote what we sent."""
    code = value_at(response.json, "/error")
    if isinstance(code, str) and _PLAIN_ERROR_CODE.fullmatch(code):
        return f"{response.status} ({code})"
    return str(response.status)

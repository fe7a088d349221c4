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
from itertools import count
from urllib.parse import quote_plus, urlencode

from conformance.jsondata import value_at
from conformance.target.model import Auth
from conformance.traffic.exchange import BUSY_STATUSES, Request, Response
from conformance.traffic.pacing import MAX_ATTEMPTS, backoff, retry_after
from conformance.traffic.redaction import Secrets
from conformance.traffic.transport import USER_AGENT, Transport, TransportError

_ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
_ASSERTION_SECONDS = 120
_HEADERS = {"User-Agent": USER_AGENT, "Accept": "application/json", "Content-Type": "application/x-www-form-urlencoded"}

_Proof = tuple[dict[str, str], dict[str, str]]
"""The headers and the form fields that say who the client is."""


class TokenError(Exception):
    """No token could be had."""


@dataclass(frozen=True)
class Token:
    value: str
    lifetime: float


def basic_spellings(auth: Auth) -> list[str]:
    """Form-encoded first, as RFC 6749 (2.3.1) has it, and then raw, as many servers expect."""
    pair = (auth.client_id or "", auth.client_secret.get_secret_value() if auth.client_secret else "")
    spellings = (":".join(quote_plus(each, errors="replace") for each in pair), ":".join(pair))
    return [base64.b64encode(each.encode(errors="replace")).decode() for each in dict.fromkeys(spellings)]


class TokenClient:
    def __init__(self, auth: Auth, transport: Transport, secrets: Secrets, longest_wait: float) -> None:
        self._auth = auth
        self._transport = transport
        self._secrets = secrets
        self._longest_wait = longest_wait
        self._ways = self._ways_to_prove()

    async def fetch(self) -> Token:
        refusals = []
        for way in self._ways:
            response = await self._ask_patiently(way)
            if token := self._token_in(response):
                self._ways = [way]
                return token
            refusals.append(_gist(response))
            if response.status not in (400, 401, 403):
                break
        proof = "privateKey, keyId" if self._auth.private_key else "clientSecret"
        raise TokenError(
            f"the token server answered {', then '.join(dict.fromkeys(refusals))} and gave no token. "
            f"Check `auth`: tokenUrl, clientId, {proof}, scope, params and headers"
        )

    def _ways_to_prove(self) -> list[Callable[[], _Proof]]:
        if self._auth.private_key:
            return [self._by_assertion]
        # RFC 6749 prefers HTTP Basic, but many gateways read only the form.
        is_taken = "authorization" in map(str.lower, self._auth.headers)
        return [*(partial(_by_basic, each) for each in basic_spellings(self._auth) if not is_taken), self._by_form]

    def _by_form(self) -> _Proof:
        secret = self._auth.client_secret.get_secret_value() if self._auth.client_secret else ""
        return {}, {"client_id": self._auth.client_id or "", "client_secret": secret}

    def _by_assertion(self) -> _Proof:
        """RFC 7523. Each attempt has its own, because a server accepts one only once."""
        import jwt

        from conformance.target.signing import signing_key

        auth, now = self._auth, int(time.time())
        assert auth.private_key
        signer = signing_key(auth.private_key)
        claims = {"iss": auth.client_id, "sub": auth.client_id, "aud": auth.token_url, "jti": str(uuid.uuid4())}
        assertion = jwt.encode(
            {**claims, "iat": now, "exp": now + _ASSERTION_SECONDS},
            signer.key,
            signer.algorithm,
            headers={"kid": auth.key_id} if auth.key_id else None,
        )
        self._secrets.add(assertion, assertion.rpartition(".")[2])
        fields = {"client_assertion_type": _ASSERTION_TYPE, "client_assertion": assertion}
        return {}, {"client_id": auth.client_id or "", **fields}

    async def _ask_patiently(self, way: Callable[[], _Proof]) -> Response:
        retries = count()
        while True:
            retry = next(retries)
            try:
                response = await self._transport.send(self._request(*way()))
            except TransportError as error:
                if retry or error.costly:
                    raise TokenError(f"the token server gave no answer: {error}. Check `auth.tokenUrl`") from None
                continue
            if not _is_busy(response):
                return response
            asked = retry_after(response) or 0
            if asked > self._longest_wait:
                raise TokenError(f"the token server asked for a pause of {asked:.0f} s, more than `limits.retryWait`")
            if retry + 1 >= MAX_ATTEMPTS:
                raise TokenError(f"the token server is busy: still {_gist(response)} after retrying. Try later")
            await asyncio.sleep(max(asked, backoff(retry)))

    def _request(self, proof_headers: dict[str, str], proof_fields: dict[str, str]) -> Request:
        auth = self._auth
        scope = {"scope": auth.scope} if auth.scope else {}
        form = {"grant_type": "client_credentials", **scope, **auth.form_fields(), **proof_fields}
        own = {name: value.get_secret_value().strip() for name, value in auth.headers.items()}
        headers = {name.lower(): (name, value) for name, value in (_HEADERS | proof_headers | own).items()}
        body = urlencode(form, doseq=True, errors="replace").encode()
        return Request(method="POST", url=auth.token_url or "", headers=tuple(headers.values()), body=body)

    def _token_in(self, response: Response) -> Token | None:
        body = response.json if isinstance(response.json, dict) else {}
        value = body.get("access_token")
        if response.status != 200 or not isinstance(value, str) or not re.fullmatch(r"[!-~]+", value):
            return None
        self._secrets.add(value, str(body.get("refresh_token") or ""))
        try:
            return Token(value, float(body["expires_in"]))
        except (KeyError, TypeError, ValueError, OverflowError):
            return Token(value, math.inf)


def _by_basic(spelling: str) -> _Proof:
    return {"Authorization": f"Basic {spelling}"}, {}


def _is_busy(response: Response) -> bool:
    says_so = value_at(response.json, "/error") in ("temporarily_unavailable", "slow_down")
    return says_so or response.status in (*BUSY_STATUSES, 502, 504)


def _gist(response: Response) -> str:
    """Without the description, which may quote what we sent."""
    code = value_at(response.json, "/error")
    is_plain = isinstance(code, str) and re.fullmatch(r"[a-z_]{1,40}", code)
    return f"{response.status} ({code})" if is_plain else str(response.status)

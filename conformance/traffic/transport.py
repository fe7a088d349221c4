"""One HTTP exchange, bounded in time and size."""

import asyncio
import os
import ssl
import zlib

import httpx

from conformance import TOOL, __version__
from conformance.errors import InputError
from conformance.files import MEGABYTE
from conformance.target.model import Target
from conformance.traffic.exchange import Request, Response

MAX_BODY = 5 * MEGABYTE
MAX_VALUES = 250_000
USER_AGENT = f"{TOOL}/{__version__}"


class TransportError(Exception):
    """No whole response came. A costly failure took the full timeout or the full size limit."""

    def __init__(self, message: str, *, costly: bool = False, unsent: bool = False) -> None:
        super().__init__(message)
        self.costly = costly
        self.unsent = unsent


def tls_context(target: Target) -> ssl.SSLContext:
    tls = target.tls
    uses_tls = "https:" in target.url + ((target.auth and target.auth.token_url) or "")
    # Loading the public authorities is most of a client's start-up time.
    context = httpx.create_ssl_context() if uses_tls else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if tls.ca:
            context.load_verify_locations(tls.ca)
    except OSError:
        raise InputError(f"tls.ca: {tls.ca} is not a PEM certificate.") from None
    try:
        if tls.cert:
            context.load_cert_chain(tls.cert, tls.key, tls.key_password.get_secret_value() if tls.key_password else "")
    except OSError:
        raise InputError(
            f"tls.cert: {tls.cert} and its key cannot be loaded. Both must be PEM files that belong together, "
            "and an encrypted key needs `keyPassword`."
        ) from None
    return context


class Transport:
    def __init__(self, target: Target, *, use_proxies: bool = True) -> None:
        self._timeout = target.limits.timeout
        try:
            self._client = httpx.AsyncClient(
                verify=tls_context(target), trust_env=use_proxies, event_hooks={"response": [_never_redirect]}
            )
        except (ValueError, ImportError, httpx.InvalidURL):
            names = ", ".join(name for name in os.environ if name.lower().endswith("_proxy"))
            raise InputError(f"A proxy in the environment ({names}) is not an http:// or https:// URL.") from None

    async def close(self) -> None:
        await self._client.aclose()

    async def send(self, request: Request) -> Response:
        try:
            async with asyncio.timeout(self._timeout):
                # Built apart from the client, so that it gets none of the client's cookies, headers or timeouts.
                built = httpx.Request(request.method, request.url, headers=request.headers, content=request.body)
                built.extensions["timeout"] = {}
                response = await self._client.send(built, stream=True)
                try:
                    body = await _read_body(response)
                finally:
                    await response.aclose()
        except TimeoutError:
            raise TransportError(f"no complete answer within {self._timeout:g} s", costly=True) from None
        except (httpx.ConnectError, httpx.ProxyError) as error:
            raise TransportError(_why_no_connection(error), unsent=True) from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            raise TransportError(f"the connection broke ({_root_cause(error)})") from None
        headers = tuple(
            (name.decode("latin-1"), value.decode("latin-1")) for name, value in response.extensions["headers"]
        )
        received = Response(status=response.status_code, headers=headers, body=body)
        if received.values > MAX_VALUES:
            raise TransportError(f"the body has more than the limit of {MAX_VALUES} values", costly=True)
        return received


async def _never_redirect(response: httpx.Response) -> None:
    # httpx prepares the next request even when it will not send it, and raises on a malformed Location.
    response.extensions["headers"] = response.headers.raw
    response.headers.pop("location", None)


async def _read_body(response: httpx.Response) -> bytes:
    raw = bytearray()
    async for chunk in response.aiter_raw():
        raw += chunk
        if len(raw) > MAX_BODY:
            break
    body = bytes(raw)
    for coding in reversed(response.headers.get_list("content-encoding", split_commas=True)):
        if body and len(body) <= MAX_BODY and coding.lower() in ("gzip", "x-gzip", "deflate"):
            body = inflate(body)
    if len(body) > MAX_BODY:
        raise TransportError(f"the body is larger than the limit of {MAX_BODY // MEGABYTE} MB", costly=True)
    return body


def inflate(packed: bytes) -> bytes:
    """At most one byte more than the limit, however well it compresses. Corrupt data is left as it came."""
    for window in (zlib.MAX_WBITS | 32, -zlib.MAX_WBITS):
        try:
            return zlib.decompressobj(window).decompress(packed, MAX_BODY + 1)
        except zlib.error:
            continue
    return packed


def _root_cause(error: BaseException) -> str:
    description = type(error).__name__
    cause: BaseException | None = error
    while cause:
        description = str(cause) or description
        cause = cause.__cause__ or cause.__context__
    return description


def _why_no_connection(error: Exception) -> str:
    cause = _root_cause(error)
    if "CERTIFICATE_VERIFY_FAILED" in cause:
        return f"the server's certificate is not trusted; for a private CA set `tls.ca` ({cause})"
    return f"{'the proxy refused' if isinstance(error, httpx.ProxyError) else 'no connection'} ({cause})"

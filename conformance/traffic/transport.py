"""Sending one HTTP request and reading its response, within the limits on time and size."""

import asyncio
import ssl
from collections.abc import Iterator
from typing import NamedTuple

import httpx
from socksio import SOCKSError

from conformance import TOOL, __version__
from conformance.errors import InputError
from conformance.files import MEGABYTE
from conformance.network.proxies import Proxy, proxy_for
from conformance.network.trust import trusting_context
from conformance.target.model import Target
from conformance.traffic.codings import MAX_BODY as MAX_BODY
from conformance.traffic.codings import MAX_VALUES as MAX_VALUES
from conformance.traffic.codings import Decoded, decode
from conformance.traffic.codings import inflate as inflate
from conformance.traffic.exchange import Request, Response

USER_AGENT = f"{TOOL}/{__version__}"


class TransportError(Exception):
    """No whole response came.

    A `costly` failure took the full timeout or the full size limit. An `unsent` request never reached the server, so
    it is safe to send again. A `lasting` failure, such as a certificate that is not trusted, would only come again.
    """

    def __init__(self, message: str, *, costly: bool = False, unsent: bool = False, lasting: bool = False) -> None:
        super().__init__(message)
        self.costly = costly
        self.unsent = unsent
        self.lasting = lasting


def _urls_of(target: Target) -> list[str]:
    """The Seller's URL, and the token server's if there is one."""
    token_url = target.auth.token_url if target.auth else None
    return [url for url in (target.url, token_url) if url]


def check_connectable(target: Target, *, use_proxies: bool = True) -> None:
    """Raise the `InputError` that `Transport` would, for a mistake in `tls` or in the environment."""
    tls_context(target)
    if use_proxies:
        for url in _urls_of(target):
            proxy_for(url)


def tls_context(target: Target) -> ssl.SSLContext:
    """The TLS settings for a target: whom to trust, and the client certificate if it has one."""
    tls = target.tls
    if any(url.lower().startswith("https:") for url in _urls_of(target)):
        context = trusting_context(has_own_authority=bool(tls.ca))
    else:
        # Loading the public authorities is most of a client's start-up time.
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if tls.ca:
            context.load_verify_locations(tls.ca)
    except OSError:
        raise InputError(f"tls.ca: {tls.ca} is not a PEM certificate.") from None
    try:
        if tls.cert:
            password = tls.key_password.get_secret_value() if tls.key_password else ""
            context.load_cert_chain(tls.cert, tls.key, password)
    except OSError:
        raise InputError(
            f"tls.cert: {tls.cert} and its key cannot be loaded. Both must be PEM files that belong together, "
            "and an encrypted key needs `keyPassword`."
        ) from None
    return context


class _Route(NamedTuple):
    """The connections to one origin, and the proxy that they go through."""

    pool: httpx.AsyncHTTPTransport
    proxy: Proxy | None


class Transport:
    """An HTTP client that sends each request once, as it is. Credentials, retries and redirects are left to `Wire`."""

    def __init__(self, target: Target, *, use_proxies: bool = True) -> None:
        self._timeout = target.limits.timeout
        self._context = tls_context(target)
        self._use_proxies = use_proxies
        self._routes: dict[tuple[str, str], _Route] = {}
        # A mistake in the proxy settings is raised here, before anything is sent.
        for url in _urls_of(target):
            self._route(Request(method="GET", url=url))

    async def close(self) -> None:
        for route in self._routes.values():
            await route.pool.aclose()

    def _route(self, request: Request) -> _Route:
        """A bare pool for each origin: an httpx client would add cookies, and its own reading of the environment."""
        origin = (request.parts.scheme, request.parts.netloc)
        if origin not in self._routes:
            proxy = proxy_for(request.url) if self._use_proxies else None
            pool = httpx.AsyncHTTPTransport(verify=self._context, proxy=proxy.for_httpx() if proxy else None)
            self._routes[origin] = _Route(pool, proxy)
        return self._routes[origin]

    async def send(self, request: Request) -> Response:
        """The whole response, with its body decoded. Raises `TransportError` when there is none."""
        pool, proxy = self._route(request)
        through = f" through the proxy in {proxy.variable}" if proxy else ""
        try:
            async with asyncio.timeout(self._timeout):
                built = httpx.Request(request.method, request.url, headers=request.headers, content=request.body)
                response = await pool.handle_async_request(built)
                try:
                    body, encoding_error = await _read_body(response)
                finally:
                    await response.aclose()
        except TimeoutError:
            raise TransportError(f"no complete answer within {self._timeout:g} s{through}", costly=True) from None
        except SOCKSError:
            message = f"no connection{through}, which does not answer as SOCKS5"
            raise TransportError(message, unsent=True, lasting=True) from None
        except (httpx.ConnectError, httpx.ProxyError) as error:
            raise TransportError(
                _why_no_connection(error, through), unsent=True, lasting=_is_untrusted(error)
            ) from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            raise TransportError(f"the connection broke{through} ({_root_cause(error)})") from None
        headers = tuple((name.decode("latin-1"), value.decode("latin-1")) for name, value in response.headers.raw)
        received = Response(status=response.status_code, headers=headers, body=body, encoding_error=encoding_error)
        if received.values > MAX_VALUES:
            raise TransportError(f"the body has more than the limit of {MAX_VALUES} values", costly=True, lasting=True)
        return received


async def _read_body(response: httpx.Response) -> Decoded:
    raw = bytearray()
    async for chunk in response.aiter_raw():
        raw += chunk
        if len(raw) > MAX_BODY:
            break
    decoded = decode(bytes(raw), response.headers.get_list("content-encoding", split_commas=True))
    if len(decoded.body) > MAX_BODY:
        raise TransportError(
            f"the body is larger than the limit of {MAX_BODY // MEGABYTE} MB", costly=True, lasting=True
        )
    return decoded


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error, then the one that led to it, and so on."""
    while error:
        yield error
        error = error.__cause__ or error.__context__


def _root_cause(error: BaseException) -> str:
    """The message of the deepest cause that has one, or else the name of the error's type."""
    messages = [str(cause) for cause in _causes(error) if str(cause)]
    return messages[-1] if messages else type(error).__name__


def _is_untrusted(error: Exception) -> bool:
    return any(isinstance(cause, ssl.SSLCertVerificationError) for cause in _causes(error))


def _why_no_connection(error: Exception, through: str) -> str:
    root_cause = _root_cause(error)
    if _is_untrusted(error):
        return f"the server's certificate is not trusted; for a private CA set `tls.ca` ({root_cause})"
    if isinstance(error, httpx.ProxyError):
        return f"the proxy refused{through} ({root_cause})"
    return f"no connection{through} ({root_cause})"

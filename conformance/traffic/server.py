"""Serving HTTP on a real socket, in a thread of its own. The built-in Seller and the event listener use it."""

import asyncio
import socket
import threading
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager

import uvicorn
from starlette.requests import ClientDisconnect
from starlette.requests import Request as Incoming
from starlette.responses import JSONResponse
from starlette.responses import Response as Outgoing
from starlette.types import Receive, Scope, Send

from conformance.errors import InputError
from conformance.files import MEGABYTE
from conformance.traffic.codings import decode_request
from conformance.traffic.exchange import Request, Response

MAX_REQUEST_BODY = MEGABYTE
REQUEST_TIMEOUT = 10
_SHUTDOWN_SECONDS = 5

Handler = Callable[[Request], Awaitable[Response]]


def _origin(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def serving(
    handler: Handler, host: str = "127.0.0.1", port: int = 0, on_refusal: Callable[[str], None] = lambda reason: None
) -> Iterator[str]:
    """Serve `handler` for the length of the block, and yield the server's URL.

    Connections are queued from the moment that the URL is known. A request whose body is too large or too slow never
    reaches the handler: it is refused, and `on_refusal` is told why. A compressed body is unpacked first. One that
    does not unpack reaches the handler, with an `encoding_error`.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listening = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}.") from None
    # Accepted sockets inherit this. Without it each answer waits some 40 ms for an acknowledgement.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        try:
            request = await _read_request(Incoming(scope, receive))
            response = await handler(request)
            outgoing = Outgoing(response.body, response.status, dict(response.headers))
        except _UnreadBodyError as refusal:
            on_refusal(str(refusal))
            outgoing = JSONResponse({"code": "invalidBody", "reason": str(refusal)}, refusal.status)
        await outgoing(scope, receive, send)

    # Left to choose, uvicorn takes httptools if that is installed, which drops the body of a request with an
    # `Upgrade` header. Java's client sends `Upgrade: h2c` by default.
    config = uvicorn.Config(
        app, http="h11", log_config=None, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listening],), daemon=True)
    thread.start()
    try:
        yield _origin(host, listening.getsockname()[1])
    finally:
        server.should_exit = True
        thread.join(_SHUTDOWN_SECONDS)
        listening.close()


class _UnreadBodyError(Exception):
    """A request's body was too large or too slow to read. `status` is what to answer."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


async def _read_request(incoming: Incoming) -> Request:
    codings = ",".join(incoming.headers.getlist("content-encoding")).split(",")
    decoded = decode_request(await _read_body(incoming), codings)
    if len(decoded.body) > MAX_REQUEST_BODY:
        raise _UnreadBodyError(413, f"The body unpacks to more than the limit of {MAX_REQUEST_BODY // MEGABYTE} MB.")
    return Request(
        method=incoming.method,
        url=_url_of(incoming),
        headers=tuple(incoming.headers.items()),
        body=decoded.body,
        encoding_error=decoded.problem,
    )


async def _read_body(incoming: Incoming) -> bytes:
    too_large = _UnreadBodyError(413, f"The body is larger than the limit of {MAX_REQUEST_BODY // MEGABYTE} MB.")
    if int(incoming.headers.get("content-length", 0)) > MAX_REQUEST_BODY:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(REQUEST_TIMEOUT):
            async for chunk in incoming.stream():
                body += chunk
                if len(body) > MAX_REQUEST_BODY:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise _UnreadBodyError(408, f"The body was not complete within {REQUEST_TIMEOUT} s.") from None
    return bytes(body)


def _url_of(incoming: Incoming) -> str:
    host, port = incoming.scope["server"]
    # The raw path, because an id may hold an encoded slash.
    path = incoming.scope["raw_path"].decode("latin-1")
    query = incoming.scope["query_string"].decode("latin-1")
    url = f"{_origin(host, port)}/{path.removeprefix('/')}"
    return f"{url}?{query}" if query else url

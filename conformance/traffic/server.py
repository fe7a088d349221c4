"""A request handler on a real socket, in a thread of its own."""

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
from conformance.traffic.exchange import Request, Response

MAX_REQUEST_BODY = MEGABYTE
REQUEST_TIMEOUT = 10

Handler = Callable[[Request], Awaitable[Response]]


def _origin(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def serving(
    handler: Handler, host: str = "127.0.0.1", port: int = 0, on_refusal: Callable[[str], None] = lambda reason: None
) -> Iterator[str]:
    """Yields the URL. Connections are queued from the moment that it is known."""
    try:
        listening = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}.") from None
    # Accepted sockets inherit this. Without it each answer waits some 40 ms for an acknowledgement.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        try:
            response = await handler(await _read(Incoming(scope, receive)))
            outgoing = Outgoing(response.body, response.status, dict(response.headers))
        except _UnreadError as refusal:
            on_refusal(str(refusal))
            outgoing = JSONResponse({"code": "invalidBody", "reason": str(refusal)}, refusal.status)
        await outgoing(scope, receive, send)

    config = uvicorn.Config(
        app, log_config=None, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listening],), daemon=True)
    thread.start()
    try:
        yield _origin(host, listening.getsockname()[1])
    finally:
        server.should_exit = True
        thread.join(5)
        listening.close()


class _UnreadError(Exception):
    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


async def _read(incoming: Incoming) -> Request:
    body = bytearray()
    too_large = _UnreadError(413, f"The body is larger than the limit of {MAX_REQUEST_BODY // MEGABYTE} MB.")
    if int(incoming.headers.get("content-length", 0)) > MAX_REQUEST_BODY:
        raise too_large
    try:
        async with asyncio.timeout(REQUEST_TIMEOUT):
            async for chunk in incoming.stream():
                body += chunk
                if len(body) > MAX_REQUEST_BODY:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise _UnreadError(408, f"The body was not complete within {REQUEST_TIMEOUT} s.") from None
    # The raw path, because an id may hold an encoded slash.
    path, query = (incoming.scope[name].decode("latin-1") for name in ("raw_path", "query_string"))
    url = f"{_origin(*incoming.scope['server'])}/{path.removeprefix('/')}{'?' if query else ''}{query}"
    return Request(method=incoming.method, url=url, headers=tuple(incoming.headers.items()), body=bytes(body))

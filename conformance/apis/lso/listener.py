"""The Buyer's end of notifications: a real server that accepts any path under its callbacks."""

import math
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from conformance import lanes
from conformance.apis.lso.options import Listener as Settings
from conformance.clients.waiting import Wait
from conformance.traffic.exchange import Exchange, Intent, Request, Response
from conformance.traffic.server import serving

MAX_EVENTS = 1000
MAX_EVENT_BYTES = 64 * 1024
_GLANCE = 0.01


class Listener:
    def __init__(self, url: str = "") -> None:
        self.url = url
        # Unguessable, so that a stranger who finds an open port cannot plant evidence.
        self._key = uuid.uuid4().hex
        self._received: list[Exchange] = []

    def callback(self, name: str) -> str:
        return f"{self.url}/{self._key}-{name}"

    def received(self, name: str = "") -> list[Exchange]:
        return [each for each in self._received if f"/{self._key}-{name}" in each.request.parts.path]

    def wait_until(self, condition: Callable[[], bool], seconds: float) -> None:
        """The time runs from the latest event: a Seller may be working through a queue of them."""
        wait, heard, end = Wait("notificationTimeout", seconds), -1, math.inf
        while heard < len(self._received) or time.monotonic() < end:
            if heard < len(self._received):
                heard, end = len(self._received), time.monotonic() + seconds
                if condition():
                    return
            wait.goes_on("events")
            lanes.pause(_GLANCE)

    def is_addressed_by(self, request: Request) -> bool:
        return f"/{self._key}-" in request.parts.path and request.method == "POST"

    async def handle(self, request: Request) -> Response:
        if not self.is_addressed_by(request):
            return Response(status=404)
        response = Response(status=204)
        if len(self._received) < MAX_EVENTS and len(request.body or b"") <= MAX_EVENT_BYTES:
            self._received.append(
                Exchange(request=request, response=response, intent=Intent.EVENT, started=time.time())
            )
        return response


@dataclass
class _Server:
    """APIs that are tested side by side may have been given one public port."""

    host: str
    url: str = ""
    listeners: list[Listener] = field(default_factory=list)
    running: ExitStack = field(default_factory=ExitStack)

    async def handle(self, request: Request) -> Response:
        addressed = [each for each in tuple(self.listeners) if each.is_addressed_by(request)]
        return await addressed[0].handle(request) if addressed else Response(status=404)


_servers: dict[object, _Server] = {}


@contextmanager
def listening(settings: Settings) -> Iterator[Listener]:
    listener = Listener()
    host, _, port = settings.bind.rpartition(":")
    key = int(port) or listener
    while key in _servers and _servers[key].host != host:
        lanes.pause(_GLANCE)
    if key not in _servers:
        server = _Server(host)
        server.url = server.running.enter_context(serving(server.handle, host.strip("[]"), int(port)))
        _servers[key] = server
    server = _servers[key]
    listener.url = (settings.url or server.url).rstrip("/")
    server.listeners.append(listener)
    try:
        yield listener
    finally:
        server.listeners.remove(listener)
        if not server.listeners:
            _servers.pop(key).running.close()

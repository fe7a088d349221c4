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
_CHECK_INTERVAL = 0.01
"""Seconds between two checks for a new event, or for a free port."""


class Listener:
    """The receiver of one scenario's events. It gives out callback URLs by name, and keeps what is posted to them."""

    def __init__(self, url: str = "") -> None:
        self.url = url
        # Unguessable, so that a stranger who finds an open port cannot plant evidence.
        self._key = uuid.uuid4().hex
        self._received: list[Exchange] = []

    def callback(self, name: str) -> str:
        """The URL to subscribe with. `name` tells this subscription's events from those of others."""
        return self.url + self._path_of(name)

    def received(self, name: str = "") -> list[Exchange]:
        """The events so far at the callbacks whose name starts with `name`. By default, all of them."""
        path = self._path_of(name)
        return [event for event in self._received if path in event.request.parts.path]

    def wait_until(self, condition: Callable[[], bool], seconds: float) -> None:
        """Wait until `condition` holds, or until no event has come for `seconds`.

        Each event starts the time anew, because a Seller may be working through a queue of them.
        """
        wait = Wait("notificationTimeout", seconds)
        events_checked: int | None = None
        deadline = math.inf
        while True:
            if len(self._received) != events_checked:
                events_checked = len(self._received)
                deadline = time.monotonic() + seconds
                if condition():
                    return
            elif time.monotonic() >= deadline:
                return
            wait.goes_on("events")
            lanes.pause(_CHECK_INTERVAL)

    def is_addressed_by(self, request: Request) -> bool:
        """Whether a request is a POST to one of this listener's callbacks."""
        return request.method == "POST" and self._path_of("") in request.parts.path

    async def handle(self, request: Request) -> Response:
        """Accept an event. One that is too large, or one too many, is accepted and not kept."""
        if not self.is_addressed_by(request):
            return Response(status=404)
        response = Response(status=204)
        if len(self._received) < MAX_EVENTS and len(request.body or b"") <= MAX_EVENT_BYTES:
            event = Exchange(request=request, response=response, intent=Intent.EVENT, started=time.time())
            self._received.append(event)
        return response

    def _path_of(self, name: str) -> str:
        return f"/{self._key}-{name}"


@dataclass
class _Server:
    """An open port, and the listeners that share it. APIs that are tested side by side may have one public port."""

    host: str
    url: str = ""
    listeners: list[Listener] = field(default_factory=list)
    running: ExitStack = field(default_factory=ExitStack)

    async def handle(self, request: Request) -> Response:
        # A copy, since scenarios add and remove listeners from other threads.
        for listener in tuple(self.listeners):
            if listener.is_addressed_by(request):
                return await listener.handle(request)
        return Response(status=404)


_servers: dict[int | Listener, _Server] = {}
"""The running servers, by port. One on a port that the system chose is not shared, and its listener is the key."""


@contextmanager
def listening(settings: Settings) -> Iterator[Listener]:
    """A listener on the port in `settings`. The port closes when the last listener on it has finished."""
    listener = Listener()
    host, _, port_text = settings.bind.rpartition(":")
    port = int(port_text)
    key = port or listener
    # A port that is open for another host cannot be shared, so wait until it closes.
    while key in _servers and _servers[key].host != host:
        lanes.pause(_CHECK_INTERVAL)
    if key not in _servers:
        _servers[key] = _start_server(host, port)
    server = _servers[key]
    listener.url = (settings.url or server.url).rstrip("/")
    server.listeners.append(listener)
    try:
        yield listener
    finally:
        server.listeners.remove(listener)
        if not server.listeners:
            del _servers[key]
            server.running.close()


def _start_server(host: str, port: int) -> _Server:
    server = _Server(host)
    server.url = server.running.enter_context(serving(server.handle, host.strip("[]"), port))
    return server

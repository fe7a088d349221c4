"""The Buyer's end of notifications: a real server that accepts any path under its callbacks."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from conformance.apis.lso.options import Listener as Settings
from conformance.clients.waiting import FIRST_NOTICE, Wait
from conformance.traffic.exchange import Exchange, Intent, Request, Response
from conformance.traffic.server import serving

MAX_EVENTS = 1000
MAX_EVENT_BYTES = 64 * 1024


class Listener:
    def __init__(self, url: str = "") -> None:
        self.url = url
        # Unguessable, so that a stranger who finds an open port cannot plant evidence.
        self._key = uuid.uuid4().hex
        self._received: list[Exchange] = []
        self._changed = threading.Condition()

    def callback(self, name: str) -> str:
        return f"{self.url}/{self._key}-{name}"

    def received(self, name: str = "") -> list[Exchange]:
        return [each for each in self._received if f"/{self._key}-{name}" in each.request.parts.path]

    def wait_until(self, condition: Callable[[], bool], seconds: float) -> None:
        """The time runs from the latest event: a Seller may be working through a queue of them."""
        wait, first = Wait("notificationTimeout", seconds), min(seconds, FIRST_NOTICE)
        with self._changed:
            for _ in range(MAX_EVENTS):
                if condition():
                    return
                if not self._changed.wait(first):
                    wait.goes_on("events")
                    if not self._changed.wait(seconds - first):
                        return

    async def handle(self, request: Request) -> Response:
        if f"/{self._key}-" not in request.parts.path or request.method != "POST":
            return Response(status=404)
        response = Response(status=204)
        with self._changed:
            if len(self._received) < MAX_EVENTS and len(request.body or b"") <= MAX_EVENT_BYTES:
                self._received.append(
                    Exchange(request=request, response=response, intent=Intent.EVENT, started=time.time())
                )
            self._changed.notify_all()
        return response


@contextmanager
def listening(settings: Settings) -> Iterator[Listener]:
    listener = Listener()
    host, _, port = settings.bind.rpartition(":")
    with serving(listener.handle, host.strip("[]"), int(port)) as url:
        listener.url = (settings.url or url).rstrip("/")
        yield listener

"""The Buyer's end of notifications: a real server that accepts any path under its callbacks."""

import math
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from conformance import lanes
from conformance.apis.lso.options import Listener as Settings
from conformance.clients import waiting
from conformance.clients.waiting import Wait
from conformance.jsondata import value_at
from conformance.traffic.exchange import Exchange, Intent, Request, Response
from conformance.traffic.server import serving

MAX_EVENTS = 1000
"""The room that a listener starts with: for events about the run's own work, and as much again for any others."""
MAX_EVENT_BYTES = 64 * 1024
_MAX_DROPPED_IDS = 100_000
_CHECK_INTERVAL = 0.01
"""Seconds between two checks for a new event, or for a free port."""


def id_in(event: Exchange) -> str:
    """The id of the work that an event is about. Empty if it names none."""
    work_id = value_at(event.request.json, "/event/id")
    return work_id if isinstance(work_id, str) else ""


class Listener:
    """The receiver of one scenario's events. It gives out callback URLs by name, and keeps what is posted to them."""

    def __init__(self, url: str = "", key: str = "") -> None:
        self.url = url
        self.key = key or uuid.uuid4().hex
        """In every callback. It is unguessable, so that a stranger who finds an open port cannot plant evidence."""
        self.on_event: Callable[[Exchange], None] = lambda event: None
        self.on_dropping: Callable[[str], None] = lambda work_id: None
        """Called with the id of our own work, when an event about it is not kept."""
        self.on_refusal: Callable[[], None] = lambda: None
        """Called when the port has refused a body unread. That may have been an event about any work."""
        self.next_news: Future[None] = Future()
        """Done as soon as `take_news` has something to give."""
        self._received: list[Exchange] = []
        self._renewals: Counter[str] = Counter()
        self._abandoned_paths: list[str] = []
        self._our_ids: set[str] = set()
        self._news: set[str] = set()
        self._room = MAX_EVENTS
        self._kept: Counter[bool] = Counter()
        """By whether they were known to be about our work when they came."""
        self._dropped_ids: set[str] = set()
        self._lock = threading.Lock()  # Events come in the server's thread.

    def callback(self, name: str) -> str:
        """The URL to subscribe with. `name` tells this subscription's events from those of others."""
        return self.url + self._path_of(name)

    def renew(self, name: str) -> None:
        """Give `name` another callback, and ignore the old one. A subscription that we cannot remove may lead there."""
        self._abandoned_paths.append(self._path_of(_first_step(name)))
        self._renewals[_first_step(name)] += 1

    def received(self, name: str = "") -> list[Exchange]:
        """The events so far at the callbacks whose name starts with `name`. By default, all of them."""
        if name:
            path = self._path_of(name)
            return [event for event in self._received if path in event.request.parts.path]
        abandoned = self._abandoned_paths
        return [event for event in self._received if not any(path in event.request.parts.path for path in abandoned)]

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
                checked_at = wait.seconds
                if condition():
                    return
                deadline = wait.seconds + seconds
                # With thousands of events the condition takes a while, and must leave the time to receive them.
                waiting.clock.pause(wait.seconds - checked_at)
            elif wait.seconds >= deadline:
                return
            wait.goes_on("events")
            waiting.clock.pause(_CHECK_INTERVAL)

    # Which events are kept

    def make_room(self, events: int) -> None:
        """Keep so many more events. The run says this before it creates the work that will bring them."""
        self._room += events

    def expect_events_about(self, ids: Iterable[str]) -> None:
        """Name the run's own work. Events about other people's work cannot crowd out those about it."""
        for work_id in ids:
            if work_id not in self._our_ids:
                self._our_ids.add(work_id)
                if work_id in self._dropped_ids or len(self._dropped_ids) >= _MAX_DROPPED_IDS:
                    self.on_dropping(work_id)

    def take_news(self) -> set[str]:
        """The ids of our work that events have named since the last call."""
        with self._lock:
            news = self._news
            self._news = set()
            self.next_news = Future()
        return news

    def restore(self, event: Exchange) -> None:
        """Add an event that came to an earlier process of the run."""
        self._received.append(event)

    # Serving

    def is_addressed_by(self, request: Request) -> bool:
        """Whether a request is a POST to one of this listener's callbacks."""
        return request.method == "POST" and f"/{self.key}" in request.parts.path

    async def handle(self, request: Request) -> Response:
        """Accept an event. One that is too large, or one too many, is accepted and not kept."""
        if not self.is_addressed_by(request):
            return Response(status=404)
        response = Response(status=204)
        event = Exchange(request=request, response=response, intent=Intent.EVENT, started=time.time())
        work_id = id_in(event)
        is_ours = work_id in self._our_ids
        if self._kept[is_ours] < self._room and len(request.body or b"") <= MAX_EVENT_BYTES:
            self._kept[is_ours] += 1
            self.on_event(event)
            self._received.append(event)
        elif is_ours:
            self.on_dropping(work_id)
        elif len(self._dropped_ids) < _MAX_DROPPED_IDS:
            self._dropped_ids.add(work_id)
        if is_ours:
            with self._lock:
                self._news.add(work_id)
                if not self.next_news.done():
                    self.next_news.set_result(None)
        return response

    def _path_of(self, name: str) -> str:
        renewals = self._renewals[_first_step(name)]
        return f"/{self.key}.{renewals}-{name}" if renewals else f"/{self.key}-{name}"


def _first_step(name: str) -> str:
    """A name may be a path, and a faulty Seller may keep only its start."""
    return name.partition("/")[0]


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

    def note_refusal(self, reason: str) -> None:
        for listener in tuple(self.listeners):
            listener.on_refusal()


_servers: dict[int | Listener, _Server] = {}
"""The running servers, by port. One on a port that the system chose is not shared, and its listener is the key."""


@contextmanager
def listening(settings: Settings, listener: Listener | None = None) -> Iterator[Listener]:
    """A listener, by default a new one, on the port in `settings`. The port closes when its last listener has ended."""
    listener = listener or Listener()
    host, _, port_text = settings.bind.rpartition(":")
    port = int(port_text)
    key = port or listener
    # A port that is open for another host cannot be shared, so wait until it closes.
    while key in _servers and _servers[key].host != host:
        lanes.pause(_CHECK_INTERVAL)
    if key not in _servers:
        _servers[key] = _start_server(host, port, listener)
    else:
        _servers[key].listeners.append(listener)
    server = _servers[key]
    listener.url = (settings.url or server.url).rstrip("/")
    try:
        yield listener
    finally:
        server.listeners.remove(listener)
        if not server.listeners:
            del _servers[key]
            server.running.close()


def _start_server(host: str, port: int, first_listener: Listener) -> _Server:
    """The listener is there from the start, since a resumed run's subscriptions already lead to this port."""
    server = _Server(host, listeners=[first_listener])
    server.url = server.running.enter_context(serving(server.handle, host.strip("[]"), port, server.note_refusal))
    return server

"""Subscriptions, and posting events to them."""

import contextlib
import re
import ssl
import uuid
from datetime import UTC, datetime

import httpx
from propcache.api import cached_property

from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.seller.api import Api, RefusalError, Visit, not_found
from conformance.target.urls import is_loopback, url_problem

MAX_SUBSCRIPTIONS = 100


def _selected(query: str) -> list[str]:
    parts = (each.removeprefix("eventType=") for each in query.replace(" ", "").split("&"))
    return [name for part in parts for name in part.split(",") if name]


class Hub:
    def __init__(self, quirks: set[str], event_type: str | tuple[str, ...] = "", api: Api | None = None) -> None:
        self._event_types = (event_type,) if isinstance(event_type, str) else event_type
        self._api = api
        self._quirks = quirks
        self._subscriptions: dict[str, JsonObject] = {}
        self._removed: list[JsonObject] = []

    def subscribe(self, visit: Visit) -> Json:
        callback, query = visit.sent["callback"], visit.sent.get("query", "")
        if problem := url_problem(callback):
            raise RefusalError(422, "invalidValue", f"The callback {problem}")
        if not (self._api and self._api.calls_anywhere) and not is_loopback(callback):
            raise RefusalError(
                422, "invalidValue", "This sandbox calls back only to loopback, unless started with --remote-callbacks."
            )
        if not set(_selected(query)) <= set(self._event_types) or (query and "query-refused" in self._quirks):
            raise RefusalError(422, "invalidValue", f"The only query is eventType={','.join(self._event_types)}.")
        if len(self._subscriptions) >= MAX_SUBSCRIPTIONS:
            raise RefusalError(422, "otherIssue", f"There are {MAX_SUBSCRIPTIONS} subscriptions already. Remove some.")
        subscription = {"id": str(uuid.uuid4()), "callback": callback} | ({"query": query} if query else {})
        self._subscriptions[subscription["id"]] = subscription
        visit.status = 201
        return subscription

    def read(self, visit: Visit) -> Json:
        if visit.id not in self._subscriptions:
            raise not_found("subscription")
        return self._subscriptions[visit.id]

    def unsubscribe(self, visit: Visit) -> Json:
        removed = self._subscriptions.pop(self.read(visit)["id"])
        self._removed += [removed] * ("notifies-after-unsubscribing" in self._quirks)
        self._removed += [removed] * ("selective-outlives-removal" in self._quirks and bool(removed.get("query")))
        visit.status = 204
        return ABSENT

    async def notify(self, base_path: str, payload: JsonObject, event_type: str = "") -> None:
        for url, event in self.deliveries(base_path, payload, event_type):
            await self.post(url, event)

    def deliveries(self, base_path: str, payload: JsonObject, event_type: str = "") -> list[tuple[str, JsonObject]]:
        """The event for each subscription that wants it now, with its URL."""
        event_type = event_type or self._event_types[0]
        subscriptions = [
            each for each in (*self._subscriptions.values(), *self._removed) if self.wants(each, event_type)
        ]
        if "notifies-one-subscriber" in self._quirks:
            subscriptions = subscriptions[:1]
        if "event-without-state" in self._quirks:
            payload = {"id": payload["id"]}
        base = re.sub(r"(Management)?(/v\d+)$", r"Notification\2", base_path)
        path = "/events" if "other-listener-path" in self._quirks else f"{base}/listener/{event_type}"
        return [
            (self._callback(each) + path, self.event(each, event_type, payload))
            for each in subscriptions * (2 if "events-delivered-twice" in self._quirks else 1)
        ]

    def wants(self, subscription: JsonObject, event_type: str) -> bool:
        return event_type in (_selected(subscription.get("query", "")) or self._event_types)

    def event(self, subscription: JsonObject, event_type: str, payload: JsonObject) -> JsonObject:
        return {
            "eventId": str(uuid.uuid4()),
            "eventTime": datetime.now(UTC).isoformat(),
            "eventType": event_type,
            "event": payload,
        }

    async def post(self, url: str, event: JsonObject) -> None:
        # Loading the authorities takes longer than a hundred events do.
        verify = self._tls if url.lower().startswith("https:") else self._no_tls
        with contextlib.suppress(httpx.HTTPError, httpx.InvalidURL):
            async with (
                httpx.AsyncClient(verify=verify, trust_env=False, timeout=3) as client,
                client.stream("POST", url, json=event),
            ):
                pass

    def _callback(self, subscription: JsonObject) -> str:
        steps = subscription["callback"].rstrip("/").split("/")
        return "/".join(steps[:4] if "callback-path-cut" in self._quirks else steps)

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        return httpx.create_ssl_context()

    @cached_property
    def _no_tls(self) -> ssl.SSLContext:
        """It trusts nobody."""
        return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

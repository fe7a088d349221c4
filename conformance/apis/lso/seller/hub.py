"""Subscriptions, and posting events to them."""

import contextlib
import ssl
import uuid
from datetime import UTC, datetime
from functools import cached_property

import httpx

from conformance.jsondata import ABSENT, Json, JsonObject
from conformance.seller.api import Api, RefusalError, Visit, not_found
from conformance.target.urls import is_loopback, url_problem

MAX_SUBSCRIPTIONS = 100


class Hub:
    def __init__(self, quirks: set[str], event_type: str = "", api: Api | None = None) -> None:
        self._event_type = event_type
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
        if query.removeprefix("eventType=") not in ("", self._event_type) or (
            query and "query-refused" in self._quirks
        ):
            raise RefusalError(422, "invalidValue", f"The only query is eventType={self._event_type}.")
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
        visit.status = 204
        return ABSENT

    async def notify(self, base_path: str, payload: JsonObject) -> None:
        subscriptions = [*self._subscriptions.values(), *self._removed]
        if "notifies-one-subscriber" in self._quirks:
            subscriptions = subscriptions[:1]
        if "event-without-state" in self._quirks:
            payload = {"id": payload["id"]}
        path = (
            "/events"
            if "other-listener-path" in self._quirks
            else f"{base_path.replace('Management', 'Notification')}/listener/{self._event_type}"
        )
        for subscription in subscriptions * (2 if "events-delivered-twice" in self._quirks else 1):
            event = {
                "eventId": str(uuid.uuid4()),
                "eventTime": datetime.now(UTC).isoformat(),
                "eventType": self._event_type,
                "event": payload,
            }
            with contextlib.suppress(httpx.HTTPError, httpx.InvalidURL):
                async with (
                    httpx.AsyncClient(verify=self._tls, trust_env=False, timeout=3) as client,
                    client.stream("POST", self._callback(subscription) + path, json=event),
                ):
                    pass

    def _callback(self, subscription: JsonObject) -> str:
        steps = subscription["callback"].rstrip("/").split("/")
        return "/".join(steps[:4] if "callback-path-cut" in self._quirks else steps)

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        return httpx.create_ssl_context()

"""The built-in Seller's subscriptions, and posting events to them."""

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
_DELIVERY_TIMEOUT = 3


def _selected_types(query: str) -> list[str]:
    """The event types that a query names, as `eventType=a,b` or as `eventType=a&eventType=b`."""
    event_types = []
    for parameter in query.replace(" ", "").split("&"):
        event_types += parameter.removeprefix("eventType=").split(",")
    return [event_type for event_type in event_types if event_type]


class Hub:
    """One API's subscriptions in the built-in Seller: the `/hub` operations, and the delivery of events."""

    def __init__(self, quirks: set[str], event_type: str | tuple[str, ...] = "", api: Api | None = None) -> None:
        self._event_types = (event_type,) if isinstance(event_type, str) else event_type
        self._api = api
        self._quirks = quirks
        self._subscriptions: dict[str, JsonObject] = {}
        self._removed_but_notified: list[JsonObject] = []
        """Empty, unless a planted fault keeps a removed subscription alive."""

    def subscribe(self, visit: Visit) -> Json:
        callback = visit.sent["callback"]
        query = visit.sent.get("query", "")
        self._check_callback(callback)
        self._check_query(query)
        if len(self._subscriptions) >= MAX_SUBSCRIPTIONS:
            raise RefusalError(422, "otherIssue", f"There are {MAX_SUBSCRIPTIONS} subscriptions already. Remove some.")
        subscription = {"id": str(uuid.uuid4()), "callback": callback}
        if query:
            subscription["query"] = query
        self._subscriptions[subscription["id"]] = subscription
        visit.status = 201
        return subscription

    def _check_callback(self, callback: str) -> None:
        if problem := url_problem(callback):
            raise RefusalError(422, "invalidValue", f"The callback {problem}")
        calls_anywhere = self._api is not None and self._api.calls_anywhere
        if not calls_anywhere and not is_loopback(callback):
            reason = "This sandbox calls back only to loopback, unless started with --remote-callbacks."
            raise RefusalError(422, "invalidValue", reason)

    def _check_query(self, query: str) -> None:
        if not query:
            return
        names_unknown_type = any(event_type not in self._event_types for event_type in _selected_types(query))
        if names_unknown_type or "query-refused" in self._quirks:
            raise RefusalError(422, "invalidValue", f"The only query is eventType={','.join(self._event_types)}.")

    def read(self, visit: Visit) -> Json:
        if visit.id not in self._subscriptions:
            raise not_found("subscription")
        return self._subscriptions[visit.id]

    def unsubscribe(self, visit: Visit) -> Json:
        subscription = self.read(visit)
        del self._subscriptions[subscription["id"]]
        if "notifies-after-unsubscribing" in self._quirks:
            self._removed_but_notified.append(subscription)
        if "selective-outlives-removal" in self._quirks and subscription.get("query"):
            self._removed_but_notified.append(subscription)
        visit.status = 204
        return ABSENT

    async def notify(self, base_path: str, payload: JsonObject, event_type: str = "") -> None:
        """Post an event to each subscription that wants it. By default it is of the hub's first type."""
        for url, event in self.deliveries(base_path, payload, event_type):
            await self.post(url, event)

    def deliveries(self, base_path: str, payload: JsonObject, event_type: str = "") -> list[tuple[str, JsonObject]]:
        """The URL and the event for each subscription that wants this type of event now."""
        event_type = event_type or self._event_types[0]
        if "event-without-state" in self._quirks:
            payload = {"id": payload["id"]}
        path = self._listener_path(base_path, event_type)
        return [
            (self._callback(subscription) + path, self.event(subscription, event_type, payload))
            for subscription in self._recipients(event_type)
        ]

    def _recipients(self, event_type: str) -> list[JsonObject]:
        subscriptions = [*self._subscriptions.values(), *self._removed_but_notified]
        recipients = [subscription for subscription in subscriptions if self.wants(subscription, event_type)]
        if "notifies-one-subscriber" in self._quirks:
            recipients = recipients[:1]
        if "events-delivered-twice" in self._quirks:
            recipients = recipients + recipients
        return recipients

    def _listener_path(self, base_path: str, event_type: str) -> str:
        """What follows the callback. The API at `.../quoteManagement/v8` posts under `.../quoteNotification/v8`."""
        if "other-listener-path" in self._quirks:
            return "/events"
        notification_base = re.sub(r"(Management)?(/v\d+)$", r"Notification\2", base_path)
        return f"{notification_base}/listener/{event_type}"

    def _callback(self, subscription: JsonObject) -> str:
        callback: str = subscription["callback"].rstrip("/")
        if "callback-path-cut" in self._quirks:
            # Keep the scheme, the empty text between its slashes, the host, and one step of the path.
            return "/".join(callback.split("/")[:4])
        return callback

    def wants(self, subscription: JsonObject, event_type: str) -> bool:
        """Whether a subscription's query selects this type. One without a query selects every type."""
        selected = _selected_types(subscription.get("query", ""))
        return event_type in (selected or self._event_types)

    def event(self, subscription: JsonObject, event_type: str, payload: JsonObject) -> JsonObject:
        """The body to post. A subclass may add what depends on the subscription."""
        return {
            "eventId": str(uuid.uuid4()),
            "eventTime": datetime.now(UTC).isoformat(),
            "eventType": event_type,
            "event": payload,
        }

    async def post(self, url: str, event: JsonObject) -> None:
        """Try once to deliver an event. A failure is ignored, and the listener's answer is not read."""
        # Loading the certificate authorities takes longer than a hundred events do, so only HTTPS pays for it.
        verify = self._tls if url.lower().startswith("https:") else self._no_tls
        with contextlib.suppress(httpx.HTTPError, httpx.InvalidURL):
            async with (
                httpx.AsyncClient(verify=verify, trust_env=False, timeout=_DELIVERY_TIMEOUT) as client,
                client.stream("POST", url, json=event),
            ):
                pass

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        return httpx.create_ssl_context()

    @cached_property
    def _no_tls(self) -> ssl.SSLContext:
        """A context for plain HTTP. It loads no authorities, and so trusts nobody."""
        return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

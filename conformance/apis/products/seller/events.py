"""The built-in Seller's hub for Qualification and Quote, with the quirks that can be planted in it."""

from conformance.apis.lso.seller.hub import Hub
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import Api, Visit
from conformance.target.model import PARTIES


class PartyHub(Hub):
    """A hub whose events carry the `buyerId` and `sellerId` that each subscription was made with."""

    def __init__(self, quirks: set[str], event_types: tuple[str, ...], api: Api) -> None:
        super().__init__(quirks, event_types, api)
        self._parties: dict[str, JsonObject] = {}

    def subscribe(self, visit: Visit) -> Json:
        subscription = super().subscribe(visit)
        self._parties[subscription["id"]] = {name: visit.query[name] for name in PARTIES if name in visit.query}
        return subscription

    def unsubscribe(self, visit: Visit) -> Json:
        self._parties.pop(visit.id, None)
        return super().unsubscribe(visit)

    def wants(self, subscription: JsonObject, event_type: str) -> bool:
        if "query-ignored" in self._quirks:
            return True
        if "query-first-type-only" in self._quirks:
            subscription = {"query": subscription.get("query", "").partition(",")[0]}
        return super().wants(subscription, event_type)

    def event(self, subscription: JsonObject, event_type: str, payload: JsonObject) -> JsonObject:
        parties = {} if "events-without-parties" in self._quirks else self._parties.get(subscription["id"], {})
        event = super().event(subscription, event_type, payload | parties)
        if "event-time-in-words" in self._quirks:
            event["eventTime"] = "yesterday"
        return event

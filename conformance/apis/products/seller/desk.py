"""Taking requests that are made of items: keeping them, working through their states, and telling subscribers."""

import asyncio
import uuid
from abc import abstractmethod
from collections.abc import Callable, Coroutine
from datetime import UTC, datetime
from typing import ClassVar

from conformance.apis.places.seller import matching
from conformance.apis.places.seller.book import Address, Book, load_book
from conformance.apis.products.names import CONFIGURATION, CONTACTS, Names
from conformance.apis.products.seller import offer
from conformance.apis.products.seller.events import PartyHub
from conformance.apis.products.seller.lists import Lister
from conformance.jsondata import Json, JsonObject, copied
from conformance.seller.api import Api, RefusalError, Visit, filled, not_found

STEP_SECONDS = 0.01
MAX_KEPT = 10_000

Step = tuple[JsonObject, list[JsonObject]]
"""What changes at once: in the whole, and in each item."""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def contact(role: str, name: str, host: str) -> JsonObject:
    return {"role": role, "name": name, "emailAddress": f"desk@{host}.example", "number": "+353 20 910 0000"}


def _not_implemented(visit: Visit) -> Json:
    raise RefusalError(501, "notImplemented", "This Seller sends no notifications.")


class Desk(Api):
    book: Book
    load_book = staticmethod(load_book)
    own_schemas = (offer.SCHEMA,)
    names: ClassVar[Names]
    lister: ClassVar[Lister]
    items_have_logs: ClassVar[bool] = True

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        self.hub = PartyHub(quirks, self.names.events, self)
        self.kept: dict[str, JsonObject] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    @abstractmethod
    def steps(self, request: JsonObject, *, deferred: bool) -> list[Step]:
        """The first is in the answer, and the others follow in the background."""

    @abstractmethod
    def entry(self, whole: JsonObject) -> JsonObject:
        """As a list shows it."""

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        names, has_hub = self.names, "no-notifications" not in self.quirks
        return {
            names.create: self._create,
            names.listing: self._list,
            names.retrieval: self._retrieve,
            "POST /hub": self.hub.subscribe if has_hub else _not_implemented,
            "DELETE /hub/{id}": self.hub.unsubscribe if has_hub else _not_implemented,
        }

    def address_at(self, place: JsonObject) -> Address | None:
        book, kind = self.book, place["@type"]
        if kind in ("GeographicAddressRef", "GeographicSiteRef"):
            site = book.site(place["id"]) if kind == "GeographicSiteRef" else None
            return book.by_id.get(site.address if site else place["id"].partition("~")[0])
        if kind == "FieldedAddress":
            number = place.get("streetNr", "")
            found = matching.by_fields(book, street=place["streetName"], number=number, city=place["city"])
            return next((each for each in found.all if each.street_nr == number), None)
        if kind == "FormattedAddress":
            return matching.by_text(book, f"{place['addrLine1']} {place['city']}").best
        if kind == "MEFGeographicPoint":
            return matching.by_point(book, place["x"], place["y"]).best
        return matching.by_label(book, place["externalReferenceId"]).best

    def home(self) -> tuple[JsonObject, JsonObject]:
        """The book's first address, by its fields and by its id."""
        home = self.book.addresses[0]
        street = filled(streetNr=home.street_nr, streetName=home.street_name)
        fielded = {"@type": "FieldedAddress", "city": home.city, "country": home.country} | street
        return fielded, {"@type": "GeographicAddressRef", "id": home.id}

    def keep(self, request: JsonObject, step: Step, resource_id: str) -> JsonObject:
        whole = self.kept[resource_id] = copied(request) | {"id": resource_id}
        whole[CONTACTS] = [*whole.get(CONTACTS, []), contact("sellerContactInformation", "Harbour Desk", "seller")]
        for node in (whole, *whole[self.names.items]) if self.items_have_logs else (whole,):
            node["stateChange"] = []
        self._take(whole, step)
        if len(self.kept) > MAX_KEPT:
            del self.kept[next(iter(self.kept))]
        return dict(whole)

    def _create(self, visit: Visit) -> Json:
        self._check(visit.sent)
        is_patient = not visit.sent.get(self.names.instant) or "defers-instant-requests" in self.quirks
        first, *later = self.steps(visit.sent, deferred=is_patient and "never-defers" not in self.quirks)
        whole = self.keep(visit.sent, first, str(uuid.uuid4()))
        events: list[tuple[str, JsonObject]] = [(self.names.creation_event, {})] * bool(self.names.creation_event)
        events += [(self.names.state_event, {})] * (not later and "notifies-of-immediate-answers" in self.quirks)
        self._notify(visit.base_path, whole, events)
        self._in_background(self._work(self.kept[whole["id"]], later, visit.base_path))
        visit.status = 201
        return whole

    def _check(self, request: JsonObject) -> None:
        items = self.names.items_in(request)
        if len({item["id"] for _, item in items}) < len(items):
            raise RefusalError(422, "invalidValue", "Two items have one id.")
        for pointer, item in items:
            configuration = item["product"].get(CONFIGURATION, {})
            for problem in self.products.fit(configuration, f"{pointer}/product/{CONFIGURATION}").problems:
                raise RefusalError(422, "invalidValue", f"{problem.pointer}: expected {problem.expected}.")

    def _take(self, whole: JsonObject, step: Step) -> list[tuple[str, JsonObject]]:
        """Returns the events that it calls for."""
        events = []
        for node, change in ((whole, step[0]), *zip(whole[self.names.items], step[1], strict=True)):
            if change.get("state", node.get("state")) != node.get("state"):
                node.get("stateChange", []).append({"changeDate": now(), "state": change["state"]})
                about_item = (self.names.item_event, {self.names.item_in_event: node["id"]})
                events.append((self.names.state_event, {}) if node is whole else about_item)
            node |= change
        return events

    async def _work(self, whole: JsonObject, steps: list[Step], base_path: str) -> None:
        for step in steps[: -1 if "never-finishes" in self.quirks else None]:
            await asyncio.sleep(STEP_SECONDS)
            self._notify(base_path, whole, self._take(whole, step))

    def announced(self, whole: JsonObject, event_type: str, payload: JsonObject) -> JsonObject | None:
        """An event's payload, or None to keep it back."""
        return payload

    def _notify(self, base_path: str, whole: JsonObject, events: list[tuple[str, JsonObject]]) -> None:
        """A slow listener must not hold up the work."""
        payloads = [(kind, self.announced(whole, kind, {"id": whole["id"]} | more)) for kind, more in events]
        due = [each for kind, payload in payloads if payload for each in self.hub.deliveries(base_path, payload, kind)]

        async def deliver() -> None:
            for url, event in due:
                await self.hub.post(url, event)

        self._in_background(deliver())

    def _in_background(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _retrieve(self, visit: Visit) -> Json:
        if visit.id not in self.kept:
            raise not_found(self.names.noun)
        return self.kept[visit.id]

    def _list(self, visit: Visit) -> Json:
        return list(map(self.entry, self.lister.page(list(self.kept.values()), visit, self.quirks)))

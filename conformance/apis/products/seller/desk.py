"""The base of the built-in Seller's APIs whose requests are made of items: Qualification and Quote."""

import asyncio
import uuid
from abc import abstractmethod
from collections.abc import Callable, Coroutine
from datetime import UTC, datetime
from typing import ClassVar, NamedTuple

from conformance.aliases import keep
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


class Step(NamedTuple):
    """The attributes that change at one moment of the work on a qualification or a quote."""

    whole: JsonObject
    """Those of the qualification or quote itself."""
    items: list[JsonObject]
    """Those of each of its items, in their order."""


class _Event(NamedTuple):
    """An event that is due."""

    event_type: str
    details: JsonObject
    """What its payload has beside the resource's id."""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def contact(role: str, name: str, host: str) -> JsonObject:
    return {"role": role, "name": name, "emailAddress": f"desk@{host}.example", "number": "+353 20 910 0000"}


def state_step(whole: JsonObject, item_count: int) -> Step:
    """A step that changes `whole`, and gives every item the same state as that."""
    return Step(whole, [{"state": whole["state"]} for _ in range(item_count)])


def _not_implemented(visit: Visit) -> Json:
    raise RefusalError(501, "notImplemented", "This Seller sends no notifications.")


class Desk(Api):
    """An API that takes requests made of items: it stores each, moves it through its states, and tells subscribers.

    A subclass says which steps a request goes through. `whole` is always the stored qualification or quote, as opposed
    to one of its items.
    """

    book: Book
    load_book = staticmethod(load_book)
    own_schemas = (offer.SCHEMA,)
    names: ClassVar[Names]
    lister: ClassVar[Lister]
    items_have_logs: ClassVar[bool] = True
    """Whether each item has a `stateChange` list, as the whole does."""

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        self.hub = PartyHub(quirks, self.names.events, self)
        self.kept: dict[str, JsonObject] = {}
        """What has been created, by id, oldest first."""
        self._tasks: set[asyncio.Task[None]] = set()

    @abstractmethod
    def steps(self, request: JsonObject, *, deferred: bool) -> list[Step]:
        """The steps that a request goes through. The first is in the answer, and the others follow later."""

    @abstractmethod
    def entry(self, whole: JsonObject) -> JsonObject:
        """The resource as a list shows it."""

    def event_payload(self, whole: JsonObject, event_type: str, payload: JsonObject) -> JsonObject | None:
        """The payload to send for an event, or None to send none. A subclass applies its quirks here."""
        return payload

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        has_hub = "no-notifications" not in self.quirks
        return {
            self.names.create: self._create,
            self.names.listing: self._list,
            self.names.retrieval: self._retrieve,
            "POST /hub": self.hub.subscribe if has_hub else _not_implemented,
            "DELETE /hub/{id}": self.hub.unsubscribe if has_hub else _not_implemented,
        }

    def address_at(self, place: JsonObject) -> Address | None:
        """The address in the book that a place of any type stands for."""
        book = self.book
        place_type = place["@type"]
        if place_type == "GeographicSiteRef" and (site := book.site(place["id"])):
            return book.by_id.get(site.address)
        if place_type in ("GeographicAddressRef", "GeographicSiteRef"):
            # The Address APIs give out ids with a suffix after a tilde.
            return book.by_id.get(place["id"].partition("~")[0])
        if place_type == "FieldedAddress":
            number = place.get("streetNr", "")
            matches = matching.by_fields(book, street=place["streetName"], number=number, city=place["city"])
            return next((address for address in matches.all if address.street_nr == number), None)
        if place_type == "FormattedAddress":
            return matching.by_text(book, f"{place['addrLine1']} {place['city']}").best
        if place_type == "MEFGeographicPoint":
            return matching.by_point(book, place["x"], place["y"]).best
        return matching.by_label(book, place["externalReferenceId"]).best

    def first_address(self) -> tuple[JsonObject, JsonObject]:
        """The book's first address as two places: by its fields, and by its id."""
        address = self.book.addresses[0]
        street = filled(streetNr=address.street_nr, streetName=address.street_name)
        fielded = {"@type": "FieldedAddress", "city": address.city, "country": address.country} | street
        return fielded, {"@type": "GeographicAddressRef", "id": address.id}

    def keep(self, request: JsonObject, step: Step, resource_id: str) -> JsonObject:
        """Store a new resource, made of a request and its first step. Returns a shallow copy."""
        whole = copied(request) | {"id": resource_id}
        whole[CONTACTS] = [*whole.get(CONTACTS, []), contact("sellerContactInformation", "Harbour Desk", "seller")]
        whole["stateChange"] = []
        if self.items_have_logs:
            for item in whole[self.names.items]:
                item["stateChange"] = []
        self._apply(whole, step)
        self.kept[resource_id] = whole
        if len(self.kept) > MAX_KEPT:
            oldest_id = next(iter(self.kept))
            del self.kept[oldest_id]
        return dict(whole)

    def _create(self, visit: Visit) -> Json:
        self._check(visit.sent)
        may_defer = not visit.sent.get(self.names.instant) or "defers-instant-requests" in self.quirks
        first_step, *later_steps = self.steps(visit.sent, deferred=may_defer and "never-defers" not in self.quirks)
        whole = self.keep(visit.sent, first_step, str(uuid.uuid4()))
        events = []
        if self.names.creation_event:
            events.append(_Event(self.names.creation_event, {}))
        if not later_steps and "notifies-of-immediate-answers" in self.quirks:
            events.append(_Event(self.names.state_event, {}))
        self._notify(visit.base_path, whole, events)
        self._in_background(self._work(self.kept[whole["id"]], later_steps, visit.base_path))
        visit.status = 201
        return whole

    def _check(self, request: JsonObject) -> None:
        """Refuse a request for the mistakes that its contract cannot express."""
        items = self.names.items_in(request)
        if len({item["id"] for _, item in items}) < len(items):
            raise RefusalError(422, "invalidValue", "Two items have one id.")
        for pointer, item in items:
            configuration = item["product"].get(CONFIGURATION, {})
            if problems := self.products.fit(configuration, f"{pointer}/product/{CONFIGURATION}").problems:
                raise RefusalError(422, "invalidValue", f"{problems[0].pointer}: expected {problems[0].expected}.")

    def _apply(self, whole: JsonObject, step: Step) -> list[_Event]:
        """Make a step's changes, and return the events that are due for them."""
        whole_change, item_changes = step
        events = []
        if _update(whole, whole_change):
            events.append(_Event(self.names.state_event, {}))
        for item, item_change in zip(whole[self.names.items], item_changes, strict=True):
            if _update(item, item_change):
                events.append(_Event(self.names.item_event, {self.names.item_in_event: item["id"]}))
        return events

    async def _work(self, whole: JsonObject, steps: list[Step], base_path: str) -> None:
        """Take the steps that follow the answer."""
        if "never-finishes" in self.quirks:
            steps = steps[:-1]
        for step in steps:
            await asyncio.sleep(STEP_SECONDS)
            self._notify(base_path, whole, self._apply(whole, step))

    def _notify(self, base_path: str, whole: JsonObject, events: list[_Event]) -> None:
        """Post events to the present subscribers. It happens in the background, so a slow listener delays no work."""
        deliveries = []
        for event_type, details in events:
            if payload := self.event_payload(whole, event_type, {"id": whole["id"]} | details):
                deliveries += self.hub.deliveries(base_path, payload, event_type)

        async def deliver() -> None:
            for url, event in deliveries:
                await self.hub.post(url, event)

        self._in_background(deliver())

    def _in_background(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)  # The event loop keeps only a weak reference.
        task.add_done_callback(self._tasks.discard)

    def _retrieve(self, visit: Visit) -> Json:
        if visit.id not in self.kept:
            raise not_found(self.names.noun)
        return self.kept[visit.id]

    def _list(self, visit: Visit) -> Json:
        page = self.lister.page(list(self.kept.values()), visit, self.quirks)
        return [self.entry(whole) for whole in page]


def _update(resource: JsonObject, change: JsonObject) -> bool:
    """Change a whole or an item, and log a new state if it has a log. Returns whether the state is new."""
    is_new_state = "state" in change and change["state"] != resource.get("state")
    if is_new_state and "stateChange" in resource:
        resource["stateChange"].append({"changeDate": now(), "state": change["state"]})
    resource.update(change)
    return is_new_state


keep(__name__)

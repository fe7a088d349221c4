"""Product Offering Qualification. It defers whenever the Buyer allows it."""

from datetime import UTC, datetime, timedelta

from conformance.apis.places.seller.book import Book
from conformance.apis.products.names import CONFIGURATION, CONTACTS, RUN_ID
from conformance.apis.products.seller import offer
from conformance.apis.products.seller.desk import Desk, Step, contact, now
from conformance.apis.products.seller.lists import Lister
from conformance.apis.qualification.names import (
    ABANDONED,
    ALTERNATIVE,
    COLOUR,
    GUARANTEE,
    INTERVAL,
    NAMES,
    PROPOSALS,
    READY,
    TERMINATED,
)
from conformance.jsondata import JsonObject, value_at
from conformance.seller.api import filled

MAX_MEGABITS = 1000
PAGE_SIZE = 12
_FILTERS = ("state", RUN_ID, "projectId", f"{NAMES.due_date}.gt", f"{NAMES.due_date}.lt")
_NO_PLACE = {"code": "missingProperty", "value": "A Harbour Link needs a place."}


def _days(amount: int) -> JsonObject:
    return {"amount": amount, "units": "businessDays"}


def _request(*products: JsonObject, **more: object) -> JsonObject:
    items = [
        {"id": f"item-{number}", "action": "modify" if "id" in product else "add", "product": product}
        for number, product in enumerate(products, 1)
    ]
    return {CONTACTS: [contact("buyerContactInformation", "Pat Buyer", "buyer")], NAMES.items: items} | more


class Qualifications(Desk):
    standard = "mef87"
    names = NAMES
    lister = Lister({name: name.partition(".")[0] for name in _FILTERS}, PAGE_SIZE)

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        # Other people's work, so that a Buyer has something to list from the start.
        cases = self.cases()
        for number, kind in enumerate(("match", "noMatch", "failing"), 1):
            request = cases[kind][0] | {"projectId": "earlier", NAMES.due_date: f"2025-0{number}-15T12:00:00Z"}
            self.keep(request, self._result(request), f"poq/2025#{number}")

    def cases(self) -> JsonObject:
        fielded, by_id = self.home()
        pair = _request(
            offer.link(by_id, isProtected=True), offer.link(by_id, 200) | {"id": "link-1"}, projectId="ring"
        )
        pair[NAMES.items][1][NAMES.item_links] = [{"id": "item-1", "relationshipType": "PROTECTED_BY"}]
        return {
            "allowWrites": True,
            "deferred": True,
            "match": [_request(offer.link(fielded), projectId="harbour"), pair],
            "noMatch": [_request(offer.link(fielded, 10 * MAX_MEGABITS), projectId="harbour", provideAlternative=True)],
            "failing": [_request(offer.link({}))],
        }

    def steps(self, request: JsonObject, *, deferred: bool) -> list[Step]:
        items = request[NAMES.items]
        expected = {"expectedPOQCompletionDate": (datetime.now(UTC) + timedelta(minutes=1)).isoformat()}
        # Either may be the first answer, and a Buyer should meet both.
        states = ("acknowledged", "inProgress")[len(items) > 1 :] if deferred else ()
        return [
            *(({"state": each} | expected, [{"state": each}] * len(items)) for each in states),
            self._result(request),
        ]

    def _result(self, request: JsonObject) -> Step:
        items = [self._qualified(item, request.get(ALTERNATIVE, False)) for item in request[NAMES.items]]
        states = [item["state"] for item in items]
        if TERMINATED in states:
            first = states.index(TERMINATED) + 1
            items[first:] = [{"state": ABANDONED}] * len(items[first:])
        return {"state": TERMINATED if TERMINATED in states else READY, "effectiveQualificationDate": now()}, items

    def _qualified(self, item: JsonObject, may_propose: bool) -> JsonObject:
        """Any other product than our own can be had wherever its places are known."""
        configuration, places = item["product"].get(CONFIGURATION, {}), item["product"].get("place", [])
        is_ours = configuration.get("@type") == offer.URN
        if is_ours and item["action"] == "add" and not places:
            return {"state": TERMINATED, "terminationError": [_NO_PLACE]}
        if not all(map(self.address_at, places)):
            return {"state": READY, COLOUR: "red", f"{COLOUR}Reason": "The place is not on our network."}
        if offer.megabits_of(configuration) > MAX_MEGABITS:
            slower = {"productOffering": {"id": offer.OFFERING}, CONFIGURATION: offer.configuration(MAX_MEGABITS)}
            proposals = [{"id": "slower", INTERVAL: _days(20), "alternateProduct": slower}] * may_propose
            return {"state": READY, COLOUR: "red", f"{COLOUR}Reason": "It is too fast."} | filled(
                **{PROPOSALS: proposals}
            )
        needs_a_survey = is_ours and configuration.get("isProtected")
        return {
            "state": READY,
            COLOUR: "yellow" if needs_a_survey else "green",
            INTERVAL: _days(30 if needs_a_survey else 10),
            GUARANTEE: (datetime.now(UTC) + timedelta(days=90)).isoformat(timespec="seconds"),
        }

    def entry(self, whole: JsonObject) -> JsonObject:
        shown = {name: whole[name] for name in ("id", "state", RUN_ID, "projectId") if name in whole}
        return shown | filled(**{NAMES.due_date: whole.get(NAMES.due_date, "")[:10]})

    def announced(self, whole: JsonObject, event_type: str, payload: JsonObject) -> JsonObject | None:
        withheld = {
            "no-create-event-at-once": event_type == NAMES.creation_event and whole["state"] == READY,
            "no-item-events": event_type == NAMES.item_event,
            "silent-when-terminated": event_type == NAMES.state_event and whole["state"] != READY,
        }
        if any(withheld[name] for name in withheld.keys() & self.quirks):
            return None
        item = value_at(payload, f"/{NAMES.item_in_event}")
        if item and "event-of-unknown-item" in self.quirks:
            return payload | {NAMES.item_in_event: "0"}
        if item and "events-without-item-id" in self.quirks:
            return {"id": payload["id"]}
        return {"id": item} if item and "item-id-as-event-id" in self.quirks else payload


SellerApi = Qualifications

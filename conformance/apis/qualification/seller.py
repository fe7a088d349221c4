"""The built-in Seller's Product Offering Qualification API."""

from datetime import UTC, datetime, timedelta

from conformance.apis.places.seller.book import Book
from conformance.apis.products.names import CONFIGURATION, CONTACTS, RUN_ID
from conformance.apis.products.seller import offer
from conformance.apis.products.seller.desk import Desk, Step, contact, now, state_step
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
from conformance.jsondata import JsonObject

MAX_MEGABITS = 1000
PAGE_SIZE = 12
_FILTERS = ("state", RUN_ID, "projectId", f"{NAMES.due_date}.gt", f"{NAMES.due_date}.lt")
_NO_PLACE = {"code": "missingProperty", "value": "A Harbour Link needs a place."}


def _days(amount: int) -> JsonObject:
    return {"amount": amount, "units": "businessDays"}


def _request(*products: JsonObject, **more: object) -> JsonObject:
    """A request with an item for each product. A product with an id is to be modified."""
    items = [
        {"id": f"item-{number}", "action": "modify" if "id" in product else "add", "product": product}
        for number, product in enumerate(products, 1)
    ]
    return {CONTACTS: [contact("buyerContactInformation", "Pat Buyer", "buyer")], NAMES.items: items} | more


def _red(reason: str) -> JsonObject:
    """The attributes of an item that cannot be had."""
    return {"state": READY, COLOUR: "red", f"{COLOUR}Reason": reason}


def _slower_proposal() -> JsonObject:
    product = {"productOffering": {"id": offer.OFFERING}, CONFIGURATION: offer.configuration(MAX_MEGABITS)}
    return {"id": "slower", INTERVAL: _days(20), "alternateProduct": product}


class Qualifications(Desk):
    """The Product Offering Qualification API. It defers whenever the Buyer allows it."""

    standard = "mef87"
    names = NAMES
    lister = Lister({name: name.partition(".")[0] for name in _FILTERS}, PAGE_SIZE)

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        self._add_earlier_qualifications()

    def _add_earlier_qualifications(self) -> None:
        """Store other people's qualifications, so that a Buyer has something to list from the start."""
        cases = self.cases()
        for number, kind in enumerate(("match", "noMatch", "failing"), 1):
            request = cases[kind][0] | {"projectId": "earlier", NAMES.due_date: f"2025-0{number}-15T12:00:00Z"}
            self.keep(request, self._result(request), f"poq/2025#{number}")

    def cases(self) -> JsonObject:
        fielded, by_id = self.first_address()
        new_link = offer.link(by_id, isProtected=True)
        existing_link = offer.link(by_id, 200) | {"id": "link-1"}
        pair = _request(new_link, existing_link, projectId="ring")
        pair[NAMES.items][1][NAMES.item_links] = [{"id": "item-1", "relationshipType": "PROTECTED_BY"}]
        return {
            "allowWrites": True,
            "deferred": True,
            "match": [_request(offer.link(fielded), projectId="harbour"), pair],
            "noMatch": [_request(offer.link(fielded, 10 * MAX_MEGABITS), projectId="harbour", provideAlternative=True)],
            "failing": [_request(offer.link({}))],
        }

    def steps(self, request: JsonObject, *, deferred: bool) -> list[Step]:
        if not deferred:
            return [self._result(request)]
        item_count = len(request[NAMES.items])
        expected = {"expectedPOQCompletionDate": (datetime.now(UTC) + timedelta(minutes=1)).isoformat()}
        # Either state may be in the first answer, and a Buyer should meet both.
        states = ("inProgress",) if item_count > 1 else ("acknowledged", "inProgress")
        early_steps = [state_step({"state": state} | expected, item_count) for state in states]
        return [*early_steps, self._result(request)]

    def _result(self, request: JsonObject) -> Step:
        """The last step of the work on a request. The items after one that is terminated are abandoned."""
        state = READY
        items = []
        for item in request[NAMES.items]:
            if state == TERMINATED:
                items.append({"state": ABANDONED})
                continue
            result = self._item_result(item, may_propose=request.get(ALTERNATIVE, False))
            items.append(result)
            if result["state"] == TERMINATED:
                state = TERMINATED
        return Step({"state": state, "effectiveQualificationDate": now()}, items)

    def _item_result(self, item: JsonObject, *, may_propose: bool) -> JsonObject:
        """Whether and when an item can be had. Any other product than our own can be had at any known place."""
        configuration = item["product"].get(CONFIGURATION, {})
        places = item["product"].get("place", [])
        is_ours = configuration.get("@type") == offer.URN
        if is_ours and item["action"] == "add" and not places:
            return {"state": TERMINATED, "terminationError": [_NO_PLACE]}
        if not all(self.address_at(place) for place in places):
            return _red("The place is not on our network.")
        if offer.megabits_of(configuration) > MAX_MEGABITS:
            result = _red("It is too fast.")
            if may_propose:
                result[PROPOSALS] = [_slower_proposal()]
            return result
        needs_a_survey = is_ours and configuration.get("isProtected")
        return {
            "state": READY,
            COLOUR: "yellow" if needs_a_survey else "green",
            INTERVAL: _days(30 if needs_a_survey else 10),
            GUARANTEE: (datetime.now(UTC) + timedelta(days=90)).isoformat(timespec="seconds"),
        }

    def entry(self, whole: JsonObject) -> JsonObject:
        entry = {name: whole[name] for name in ("id", "state", RUN_ID, "projectId") if name in whole}
        if due := whole.get(NAMES.due_date):
            entry[NAMES.due_date] = due[: len("2025-01-15")]  # In a list, it is a date without a time.
        return entry

    def event_payload(self, whole: JsonObject, event_type: str, payload: JsonObject) -> JsonObject | None:
        if self._withholds_event(whole["state"], event_type):
            return None
        item_id = payload.get(NAMES.item_in_event)
        if not item_id:
            return payload
        if "event-of-unknown-item" in self.quirks:
            return payload | {NAMES.item_in_event: "0"}
        if "events-without-item-id" in self.quirks:
            return {"id": payload["id"]}
        if "item-id-as-event-id" in self.quirks:
            return {"id": item_id}
        return payload

    def _withholds_event(self, state: str, event_type: str) -> bool:
        if event_type == NAMES.creation_event:
            return "no-create-event-at-once" in self.quirks and state == READY
        if event_type == NAMES.state_event:
            return "silent-when-terminated" in self.quirks and state != READY
        return "no-item-events" in self.quirks and event_type == NAMES.item_event


SellerApi = Qualifications

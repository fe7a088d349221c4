"""The built-in Seller's Quote API."""

import asyncio
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from conformance.apis.places.seller.book import Book
from conformance.apis.products.names import CONFIGURATION, CONTACTS, RUN_ID
from conformance.apis.products.seller import offer
from conformance.apis.products.seller.desk import Desk, Step, contact, now, state_step
from conformance.apis.products.seller.lists import Lister
from conformance.apis.quote import pricing
from conformance.apis.quote.names import (
    ABANDONED,
    ACKNOWLEDGED,
    ALTERNATE,
    APPROVED,
    ASKED_LEVEL,
    ASKED_TERM,
    BUDGETARY,
    CANCEL,
    CANCELLED,
    CHECK,
    CLOSES,
    DECLINE,
    DECLINED,
    DRAFT,
    EFFECTIVE,
    ERRORS,
    EXPECTED,
    FIRM,
    LEVEL,
    LOCATION_CONTACT,
    NAMES,
    SUBJECT_TO_CHECK,
    TECHNICAL_CONTACT,
    UNABLE,
    UNFINISHED,
    WORKING,
)
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, not_found

MAX_MEGABITS = 1000
PAGE_SIZE = 12
UNWATCHED_SECONDS = 3
"""How long each step takes of a quote that nobody retrieves."""
_DATES = ("quoteDate", NAMES.due_date, EXPECTED, EFFECTIVE)
_EXACT = ("state", LEVEL, RUN_ID, "projectId")
_FILTERS = {name: name for name in _EXACT} | {f"{name}.{side}": name for name in _DATES for side in ("gt", "lt")}
_STATES_OF_AN_IMMEDIATE_DECLINE = 2
"""A quote that was priced at once and then declined has been in just these two states."""


def _from_now(**span: float) -> str:
    return (datetime.now(UTC) + timedelta(**span)).isoformat(timespec="seconds")


def _request(level: str, *products: JsonObject) -> JsonObject:
    """A request with an item for each product. A product without a configuration is to be removed."""
    people = [contact(role, "Sam Engineer", "buyer") for role in (TECHNICAL_CONTACT, LOCATION_CONTACT)]
    items = [
        {
            "id": f"item-{number}",
            "action": "add" if CONFIGURATION in product else "delete",
            "product": product,
            CONTACTS: people,
        }
        for number, product in enumerate(products, 1)
    ]
    buyer = contact("buyerContactInformation", "Pat Buyer", "buyer")
    return {ASKED_LEVEL: level, "projectId": f"harbour-{level}", CONTACTS: [buyer], NAMES.items: items}


def _unable(**error: str) -> JsonObject:
    """The attributes of an item that cannot be quoted."""
    return {"state": UNABLE, ERRORS: [error]}


def _unpriced(items: list[JsonObject]) -> Step:
    """The last step of a quote in which some item cannot be quoted. The other items are abandoned."""
    item_changes = [item if ERRORS in item else {"state": ABANDONED} for item in items]
    return Step({"state": UNABLE, EFFECTIVE: now()}, item_changes)


def _steps_before(result: Step, level: str) -> list[Step]:
    """The steps of a deferred quote that lead up to its result."""
    item_count = len(result.items)
    # Either state may be in the first answer, and a Buyer should meet both.
    states = (ACKNOWLEDGED, WORKING) if level == FIRM else (WORKING,)
    steps = [state_step({"state": state, EXPECTED: _from_now(hours=1)}, item_count) for state in states]
    if result.whole["state"] in APPROVED and item_count > 1:
        # A draft, in which only the first item has its price.
        item_changes: list[JsonObject] = [{} for _ in result.items]
        item_changes[0] = result.items[0] | {"state": DRAFT}
        steps.append(Step({"state": DRAFT, LEVEL: result.whole[LEVEL]}, item_changes))
    return steps


class Quotes(Desk):
    """The Quote API. It defers whenever the Buyer allows it.

    A deferred quote moves one step on at each retrieval, and only slowly by itself, so a cancel never loses a race.
    """

    standard = "mef115"
    names = NAMES
    lister = Lister(_FILTERS, PAGE_SIZE)
    items_have_logs = False

    def __init__(self, book: Book, quirks: set[str]) -> None:
        if "no-notifications" in quirks:
            quirks = quirks | {"never-defers"}  # A Seller that defers must offer notifications.
        super().__init__(book, quirks)
        self._steps_left: dict[str, list[Step]] = {}
        self._has_raced = False
        self._add_earlier_quotes()

    def _add_earlier_quotes(self) -> None:
        """Store other people's quotes, so that a Buyer has something to list from the start."""
        cases = self.cases()
        for number, case in enumerate((*cases["match"], *cases["noMatch"]), 1):
            due_date = f"2025-0{number}-15T12:00:00Z"
            request = case | {NAMES.instant: False, "projectId": "earlier", NAMES.due_date: due_date}
            self.keep(request, self.steps(request, deferred=False)[0], f"quote/2025#{number}")

    def cases(self) -> JsonObject:
        fielded, by_id = self.first_address()
        firm = _request(FIRM, offer.link(fielded, isProtected=True), {"id": "link-1"})
        firm[NAMES.items][0][ASKED_TERM] = pricing.term(24, "roll")
        return {
            "allowWrites": True,
            "deferred": True,
            "match": [_request(BUDGETARY, offer.link(by_id)), firm],
            "noMatch": [_request(FIRM, offer.link(fielded, 10 * MAX_MEGABITS))],
        }

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return super().handlers() | {CANCEL: self._cancel_or_decline, DECLINE: self._cancel_or_decline}

    def steps(self, request: JsonObject, *, deferred: bool) -> list[Step]:
        level = request[ASKED_LEVEL]
        result = self._result(request)
        if request[NAMES.instant] and "never-prices-at-once" in self.quirks:
            steps = [_unpriced([_unable(value="It takes longer.") for _ in result.items])]
        elif deferred or "always-defers" in self.quirks:
            steps = [*_steps_before(result, level), result]
        else:
            steps = [result]
        first_answer = steps[0].whole
        first_answer["quoteDate"] = now()
        if level == BUDGETARY:
            first_answer[LEVEL] = level
        return steps

    def _result(self, request: JsonObject) -> Step:
        """The last step of the work on a request."""
        items = [self._item_result(item, request[ASKED_LEVEL]) for item in request[NAMES.items]]
        states = [item["state"] for item in items]
        if UNABLE in states:
            return _unpriced(items)
        level = SUBJECT_TO_CHECK if any(item.get(CHECK) for item in items) else request[ASKED_LEVEL]
        state = ALTERNATE if ALTERNATE in states else states[0]
        valid_for = {"endDateTime": _from_now(days=30)}
        return Step({"state": state, LEVEL: level, "validFor": valid_for, EFFECTIVE: now()}, items)

    def _item_result(self, item: JsonObject, level: str) -> JsonObject:
        """An item's price, or why it has none. Any other product than our own can be had at any known place."""
        product = item["product"]
        if not all(self.address_at(place) for place in product.get("place", [])):
            return _unable(code="referenceNotFound", value="The place is not on our network.")
        if offer.megabits_of(product.get(CONFIGURATION, {})) > MAX_MEGABITS:
            return _unable(code="invalidValue", value="It is too fast.")
        return pricing.priced(item, level, shorter_is_alternate="own-habits" in self.quirks)

    def entry(self, whole: JsonObject) -> JsonObject:
        return {name: whole[name] for name in ("id", *_EXACT, *_DATES) if name in whole}

    def event_payload(self, whole: JsonObject, event_type: str, payload: JsonObject) -> JsonObject | None:
        if self._withholds_event(whole, payload.get(NAMES.item_in_event)):
            return None
        if "events-without-item-id" in self.quirks:
            return {"id": payload["id"]}
        return payload

    def _withholds_event(self, quote: JsonObject, item_id: str | None) -> bool:
        if "no-events" in self.quirks:
            return True
        if "second-item-not-notified" in self.quirks and item_id not in (None, quote[NAMES.items][0]["id"]):
            return True
        if "cancel-not-notified" in self.quirks and not item_id and quote["state"] == CANCELLED:
            return True
        if "immediate-decline-not-notified" in self.quirks and quote["state"] == DECLINED:
            return len(quote["stateChange"]) == _STATES_OF_AN_IMMEDIATE_DECLINE
        return False

    def _check(self, request: JsonObject) -> None:
        if any("product" not in item for item in request[NAMES.items]):
            raise RefusalError(422, "missingProperty", "An item has no product.")
        super()._check(request)

    async def _work(self, whole: JsonObject, steps: list[Step], base_path: str) -> None:
        """Leave the steps for retrievals to take, with a timer for each in case nobody retrieves the quote."""
        self._steps_left[whole["id"]] = steps
        loop = asyncio.get_running_loop()
        for number in range(1, len(steps) + 1):
            loop.call_later(number * UNWATCHED_SECONDS, self._take_next_step, whole["id"], base_path)

    def _take_next_step(self, quote_id: str, base_path: str) -> None:
        steps = self._steps_left.pop(quote_id, [])
        if not steps:
            return
        next_step, *later_steps = steps
        if not later_steps and "never-finishes" in self.quirks:
            return
        self._steps_left[quote_id] = later_steps
        self._take_step(quote_id, next_step, base_path)

    def _take_step(self, quote_id: str, step: Step, base_path: str) -> None:
        quote = self.kept.get(quote_id)
        if quote is None:
            return  # It has made room for newer ones.
        quote_change, item_changes = step
        if EFFECTIVE in quote_change:
            quote_change = quote_change | {EFFECTIVE: now()}  # The step was planned when the quote was created.
        self._notify(base_path, quote, self._apply(quote, Step(quote_change, item_changes)))

    def _retrieve(self, visit: Visit) -> Json:
        self._take_next_step(visit.id, visit.base_path)
        return super()._retrieve(visit)

    def _cancel_or_decline(self, visit: Visit) -> Json:
        quote_id = visit.sent["quoteId"]
        action = "cancel" if visit.operation == CANCEL else "decline"
        if f"POST {visit.path}" == DECLINE and "declines-at-the-guides-path" in self.quirks:
            raise not_found("path")
        if quote_id not in self.kept:
            raise RefusalError(422, "referenceNotFound", "There is no such quote.")
        if action == "cancel" and "wins-the-first-race" in self.quirks and not self._has_raced:
            self._has_raced = True
            while self._steps_left.get(quote_id):
                self._take_next_step(quote_id, visit.base_path)

        quote = self.kept[quote_id]
        allowed_states, new_state = CLOSES[visit.operation]
        is_allowed = quote["state"] in allowed_states or f"{action}-in-any-state" in self.quirks
        if not is_allowed or f"{action}-refused" in self.quirks:
            raise RefusalError(422, "otherIssue", f"A quote that is {quote['state']} cannot be {new_state}.")
        if f"{action}-does-not-stop-the-work" in self.quirks:
            return visit.sent
        self._steps_left.pop(quote_id, None)
        if f"{action}-has-no-effect" in self.quirks:
            return visit.sent

        quote_change = {"state": new_state}
        if action == "cancel":
            quote_change[EFFECTIVE] = now()
        item_changes = [{"state": ABANDONED} if item["state"] in UNFINISHED else {} for item in quote[NAMES.items]]
        self._take_step(quote_id, Step(quote_change, item_changes), visit.base_path)
        return visit.sent


SellerApi = Quotes

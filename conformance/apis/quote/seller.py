"""Quote. It defers whenever the Buyer allows it, and moves a step on at each retrieval, so a cancel never races."""

import asyncio
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from conformance.apis.places.seller.book import Book
from conformance.apis.products.names import CONFIGURATION, CONTACTS, RUN_ID
from conformance.apis.products.seller import offer
from conformance.apis.products.seller.desk import Desk, Step, contact, now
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
"""For each step of a quote that nobody retrieves."""
_DATES = ("quoteDate", NAMES.due_date, EXPECTED, EFFECTIVE)
_EXACT = ("state", LEVEL, RUN_ID, "projectId")
_FILTERS = {name: name for name in _EXACT} | {f"{name}.{side}": name for name in _DATES for side in ("gt", "lt")}


def _in(**span: float) -> str:
    return (datetime.now(UTC) + timedelta(**span)).isoformat(timespec="seconds")


def _request(level: str, *products: JsonObject) -> JsonObject:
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


class Quotes(Desk):
    standard = "mef115"
    names = NAMES
    lister = Lister(_FILTERS, PAGE_SIZE)
    items_have_logs = False

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks | ({"never-defers"} if "no-notifications" in quirks else set()))
        self._to_do: dict[str, list[Step]] = {}
        self._has_raced = False
        # Other people's work, so that a Buyer has something to list from the start.
        cases = self.cases()
        for number, case in enumerate((*cases["match"], *cases["noMatch"]), 1):
            request = case | {
                NAMES.instant: False,
                "projectId": "earlier",
                NAMES.due_date: f"2025-0{number}-15T12:00:00Z",
            }
            self.keep(request, self.steps(request, deferred=False)[0], f"quote/2025#{number}")

    def cases(self) -> JsonObject:
        fielded, by_id = self.home()
        firm = _request(FIRM, offer.link(fielded, isProtected=True), {"id": "link-1"})
        firm[NAMES.items][0][ASKED_TERM] = pricing.term(24, "roll")
        return {
            "allowWrites": True,
            "deferred": True,
            "match": [_request(BUDGETARY, offer.link(by_id)), firm],
            "noMatch": [_request(FIRM, offer.link(fielded, 10 * MAX_MEGABITS))],
        }

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        return super().handlers() | {CANCEL: self._close, DECLINE: self._close}

    def steps(self, request: JsonObject, *, deferred: bool) -> list[Step]:
        level, size = request[ASKED_LEVEL], len(request[NAMES.items])
        steps = [self._result(request)]
        if request[NAMES.instant] and "never-prices-at-once" in self.quirks:
            steps = [self._unpriced([{"state": UNABLE, ERRORS: [{"value": "It takes longer."}]}] * size)]
        elif deferred or "always-defers" in self.quirks:
            whole, items = steps[0]
            # Either may be the first answer, and a Buyer should meet both.
            states = (ACKNOWLEDGED, WORKING) if level == FIRM else (WORKING,)
            early: list[Step] = [({"state": each, EXPECTED: _in(hours=1)}, [{"state": each}] * size) for each in states]
            if whole["state"] in APPROVED and size > 1:
                early.append(({"state": DRAFT, LEVEL: whole[LEVEL]}, [items[0] | {"state": DRAFT}, *[{}] * (size - 1)]))
            steps = early + steps
        steps[0][0].update({"quoteDate": now()} | ({LEVEL: level} if level == BUDGETARY else {}))
        return steps

    def _result(self, request: JsonObject) -> Step:
        items = [self._quoted(item, request[ASKED_LEVEL]) for item in request[NAMES.items]]
        states = [item["state"] for item in items]
        if UNABLE in states:
            return self._unpriced(items)
        level = SUBJECT_TO_CHECK if any(item.get(CHECK) for item in items) else request[ASKED_LEVEL]
        state = ALTERNATE if ALTERNATE in states else states[0]
        return {"state": state, LEVEL: level, "validFor": {"endDateTime": _in(days=30)}, EFFECTIVE: now()}, items

    def _unpriced(self, items: list[JsonObject]) -> Step:
        return {"state": UNABLE, EFFECTIVE: now()}, [each if ERRORS in each else {"state": ABANDONED} for each in items]

    def _quoted(self, item: JsonObject, level: str) -> JsonObject:
        """Any other product than our own can be had wherever its places are known."""
        product = item["product"]
        if not all(map(self.address_at, product.get("place", []))):
            return {
                "state": UNABLE,
                ERRORS: [{"code": "referenceNotFound", "value": "The place is not on our network."}],
            }
        if offer.megabits_of(product.get(CONFIGURATION, {})) > MAX_MEGABITS:
            return {"state": UNABLE, ERRORS: [{"code": "invalidValue", "value": "It is too fast."}]}
        return pricing.priced(item, level, shorter_is_alternate="own-habits" in self.quirks)

    def entry(self, whole: JsonObject) -> JsonObject:
        return {name: whole[name] for name in ("id", *_EXACT, *_DATES) if name in whole}

    def announced(self, whole: JsonObject, event_type: str, payload: JsonObject) -> JsonObject | None:
        item = payload.get(NAMES.item_in_event)
        withheld = {
            "no-events": True,
            "second-item-not-notified": item not in (None, whole[NAMES.items][0]["id"]),
            "cancel-not-notified": not item and whole["state"] == CANCELLED,
            "immediate-decline-not-notified": whole["state"] == DECLINED and len(whole["stateChange"]) == 2,
        }
        if any(withheld[name] for name in withheld.keys() & self.quirks):
            return None
        return {"id": payload["id"]} if "events-without-item-id" in self.quirks else payload

    def _check(self, request: JsonObject) -> None:
        if any("product" not in item for item in request[NAMES.items]):
            raise RefusalError(422, "missingProperty", "An item has no product.")
        super()._check(request)

    async def _work(self, whole: JsonObject, steps: list[Step], base_path: str) -> None:
        self._to_do[whole["id"]] = steps
        for number in range(1, len(steps) + 1):
            asyncio.get_running_loop().call_later(number * UNWATCHED_SECONDS, self._advance, whole["id"], base_path)

    def _advance(self, name: str, base_path: str) -> None:
        steps = self._to_do.pop(name, [])
        if steps[1:] or (steps and "never-finishes" not in self.quirks):
            self._to_do[name] = steps[1:]
            self._move(name, steps[0], base_path)

    def _move(self, name: str, step: Step, base_path: str) -> None:
        if whole := self.kept.get(name):
            change = step[0] | ({EFFECTIVE: now()} if EFFECTIVE in step[0] else {})
            self._notify(base_path, whole, self._take(whole, (change, step[1])))

    def _retrieve(self, visit: Visit) -> Json:
        self._advance(visit.id, visit.base_path)
        return super()._retrieve(visit)

    def _close(self, visit: Visit) -> Json:
        name, is_cancel = visit.sent["quoteId"], visit.operation == CANCEL
        if f"POST {visit.path}" == DECLINE and "declines-at-the-guides-path" in self.quirks:
            raise not_found("path")
        if name not in self.kept:
            raise RefusalError(422, "referenceNotFound", "There is no such quote.")
        if is_cancel and "wins-the-first-race" in self.quirks and not self._has_raced:
            self._has_raced = True
            while self._to_do.get(name):
                self._advance(name, visit.base_path)
        whole, (states, result) = self.kept[name], CLOSES[visit.operation]
        quirks = {
            each.partition("-")[2] for each in self.quirks if each.startswith("cancel-" if is_cancel else "decline-")
        }
        if (whole["state"] not in states and "in-any-state" not in quirks) or "refused" in quirks:
            raise RefusalError(422, "otherIssue", f"A quote that is {whole['state']} cannot be {result}.")
        if "does-not-stop-the-work" not in quirks:
            self._to_do.pop(name, None)
        if not quirks & {"has-no-effect", "does-not-stop-the-work"}:
            items = [{"state": ABANDONED} if item["state"] in UNFINISHED else {} for item in whole[NAMES.items]]
            self._move(name, ({"state": result} | ({EFFECTIVE: now()} if is_cancel else {}), items), visit.base_path)
        return visit.sent


SellerApi = Quotes

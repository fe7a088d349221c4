"""The built-in Seller's Address v8 API. It defers whenever the Buyer allows it."""

import asyncio
import uuid
from collections.abc import Callable, Coroutine
from urllib.parse import quote

from conformance.apis.lso.seller.hub import Hub
from conformance.apis.places.seller import matching
from conformance.apis.places.seller.api import (
    MAX_ADDRESSES_TRIED,
    PlaceApi,
    first_of_each,
    joined_cases,
    likely_addresses,
)
from conformance.apis.places.seller.book import SPATIAL_REF, Address, Book
from conformance.apis.places.seller.representations import FIELDED, FORMATTED, LABEL, POINT, as_query, find, represented
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, not_found

EVENT_TYPE = "geographicAddressValidationStateChangeEvent"
STEP_SECONDS = 0.08
"""How long a deferred validation stays in each unfinished state."""
MAX_VALIDATIONS = 10_000
"""Beyond this many, the oldest deferred validation is forgotten."""

_ABROAD = {"streetNr": "1", "streetName": "Ice Shelf", "city": "Far Station", "countryCode": "AQ", "language": "en"}


def _not_implemented(visit: Visit) -> Json:
    raise RefusalError(501, "notImplemented", "This Seller neither defers nor notifies.")


class AddressV8(PlaceApi):
    """Mplify 121.1 over the book: immediate and deferred validations, polling, events, and retrieval by id."""

    standard = "mplify121.1"

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        self.hub = Hub(quirks, EVENT_TYPE, self)
        self._defers = quirks.isdisjoint({"never-defers", "hub-refused-with-404"})
        self._validations: dict[str, JsonObject] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        mandatory = {"POST /geographicAddressValidation": self._validate, "GET /geographicAddress/{id}": self._retrieve}
        for_deferring: dict[str, Callable[[Visit], Json]] = {
            "GET /geographicAddressValidation/{id}": self._poll,
            "POST /hub": self.hub.subscribe,
            "GET /hub/{id}": self.hub.read,
            "DELETE /hub/{id}": self.hub.unsubscribe,
        }
        if not self._defers:
            for_deferring = dict.fromkeys(for_deferring, _not_implemented)
        return mandatory | for_deferring

    def cases(self) -> JsonObject:
        """A fielded case for each outcome, and a `match` case for each other kind of representation."""
        candidates = [as_query(address) for address in likely_addresses(self.book)]
        candidates.append(candidates[0] | {FIELDED: [dict(_ABROAD)]})
        cases = first_of_each(candidates, self._outcome, ("match", "partial", "noMatch", "tooMany", "outOfArea"))
        cases.setdefault("match", [])
        addresses = self.book.addresses[:MAX_ADDRESSES_TRIED]
        for kind in (FORMATTED, POINT, LABEL):
            candidates = [as_query(address, kind) for address in addresses if kind in represented(address)]
            cases = joined_cases(cases, first_of_each(candidates, self._outcome, ("match",)))
        agreed = {
            "spatialRef": SPATIAL_REF,
            "fieldedAttributes": ["streetName", "city", "countryCode"],
            "formattedLanguage": True,
        }
        return cases | {"deferred": True, "agreed": agreed}

    def _outcome(self, case: JsonObject) -> str:
        return self._find(case).outcome

    def _find(self, query: JsonObject) -> matching.Matches:
        """The matches of whichever representation does best: a best match counts most, and then alternates."""
        for fielded in query.get(FIELDED, []):
            if not matching.is_in_area(self.book, fielded.get("countryCode", "")):
                raise RefusalError(422, "otherIssue", "The address is outside this Seller's area of validation.")
        results = find(self.book, query)
        if not results:
            raise RefusalError(422, "missingProperty", "The address needs at least one representation.")
        matches = max(results, key=lambda result: (bool(result.best), bool(result.alternates)))
        self.refuse_too_many(len(matches.all))
        return matches

    def _resource(self, address: Address, visit: Visit) -> JsonObject:
        return {
            "@type": "GeographicAddress",
            "id": address.id,
            "href": f"{visit.base_path}/geographicAddress/{quote(address.id, safe='')}",
            "allowsNewSite": "unknown",
            "hasPublicSite": "true" if self.book.has_public_site(address) else "false",
            **represented(address),
        }

    def _validate(self, visit: Visit) -> Json:
        is_instant = visit.sent["instantSyncValidation"]
        submitted = visit.sent["submittedGeographicAddress"]
        if "id" in submitted:
            raise RefusalError(422, "unexpectedProperty", "A submitted address has no id.")
        result = self._result(self._find(submitted), visit)
        if is_instant and "only-defers" in self.quirks:
            raise RefusalError(422, "otherIssue", "This Seller cannot answer at once.")
        echo = {"instantSyncValidation": is_instant, "submittedGeographicAddress": submitted}
        may_defer = not is_instant or "defers-instant-requests" in self.quirks
        if self._defers and may_defer:
            return self._defer(echo, result, visit)
        if "notifies-of-immediate-answers" in self.quirks:
            self._in_background(self.hub.notify(visit.base_path, {"id": str(uuid.uuid4()), "state": "ready"}))
        return echo | result

    def _result(self, matches: matching.Matches, visit: Visit) -> JsonObject:
        """What a finished validation holds beside the request."""
        result: JsonObject = {"state": "ready"}
        if matches.best:
            result["bestMatchGeographicAddress"] = self._resource(matches.best, visit)
        result["alternateGeographicAddress"] = [self._resource(alternate, visit) for alternate in matches.alternates]
        return result

    def _defer(self, echo: JsonObject, result: JsonObject, visit: Visit) -> JsonObject:
        """Acknowledge a validation now, and give it its result in the background."""
        validation_id = str(uuid.uuid4())
        validation = echo | {"id": validation_id, "state": "acknowledged", "alternateGeographicAddress": []}
        self._validations[validation_id] = validation
        if len(self._validations) > MAX_VALIDATIONS:
            oldest_id = next(iter(self._validations))
            del self._validations[oldest_id]
        self._in_background(self._work(validation, result, visit.base_path))
        visit.status = 201
        return validation

    def _in_background(self, work: Coroutine[None, None, None]) -> None:
        # The event loop holds a task only weakly, so it is kept here until it is done.
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _work(self, validation: JsonObject, result: JsonObject, base_path: str) -> None:
        """Move a deferred validation to `inProgress` and then to its result, with an event for each change."""
        has_matches = "bestMatchGeographicAddress" in result or result["alternateGeographicAddress"]
        is_silent = "never-notifies" in self.quirks
        if "silent-when-nothing-matches" in self.quirks and not has_matches:
            is_silent = True
        if "notifies-of-creation" in self.quirks:
            await self.hub.notify(base_path, {"id": validation["id"], "state": "acknowledged"})

        await asyncio.sleep(STEP_SECONDS)
        validation["state"] = "inProgress"
        if not is_silent and "notifies-only-the-end" not in self.quirks:
            await self._notify_of_state(validation, base_path)
        if "never-finishes" in self.quirks:
            return

        await asyncio.sleep(STEP_SECONDS)
        validation.update(result)
        if not is_silent:
            await self._notify_of_state(validation, base_path)

    async def _notify_of_state(self, validation: JsonObject, base_path: str) -> None:
        await self.hub.notify(base_path, {"id": validation["id"], "state": validation["state"]})

    def _poll(self, visit: Visit) -> Json:
        if visit.id not in self._validations:
            raise not_found("validation")
        answer = dict(self._validations[visit.id])
        if answer["state"] == "ready" and "state-goes-back" in self.quirks:
            self._validations[visit.id] = answer | {"state": "rejected"}
        return answer

    def _retrieve(self, visit: Visit) -> Json:
        if visit.id not in self.book.by_id:
            raise not_found("address")
        return self._resource(self.book.by_id[visit.id], visit)


SellerApi = AddressV8

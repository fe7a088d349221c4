"""Address v8. It defers whenever the Buyer allows it."""

import asyncio
import uuid
from collections.abc import Callable, Coroutine
from urllib.parse import quote

from conformance.apis.lso.seller.hub import Hub
from conformance.apis.places.seller import matching
from conformance.apis.places.seller.api import PlaceApi, first_of_each, likely_addresses
from conformance.apis.places.seller.book import SPATIAL_REF, Address, Book
from conformance.apis.places.seller.representations import FIELDED, FORMATTED, LABEL, POINT, as_query, find, represented
from conformance.jsondata import Json, JsonObject
from conformance.seller.api import RefusalError, Visit, filled, not_found

EVENT_TYPE = "geographicAddressValidationStateChangeEvent"
STEP_SECONDS = 0.08
MAX_VALIDATIONS = 10_000


def _not_implemented(visit: Visit) -> Json:
    raise RefusalError(501, "notImplemented", "This Seller neither defers nor notifies.")


class AddressV8(PlaceApi):
    standard = "mplify121.1"

    def __init__(self, book: Book, quirks: set[str]) -> None:
        super().__init__(book, quirks)
        self.hub = Hub(quirks, EVENT_TYPE, self)
        self._defers = not quirks & {"never-defers", "hub-refused-with-404"}
        self._validations: dict[str, JsonObject] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def handlers(self) -> dict[str, Callable[[Visit], Json]]:
        optional: dict[str, Callable[[Visit], Json]] = {
            "GET /geographicAddressValidation/{id}": self._poll,
            "POST /hub": self.hub.subscribe,
            "GET /hub/{id}": self.hub.read,
            "DELETE /hub/{id}": self.hub.unsubscribe,
        }
        always = {"POST /geographicAddressValidation": self._validate, "GET /geographicAddress/{id}": self._retrieve}
        return always | (optional if self._defers else dict.fromkeys(optional, _not_implemented))

    def cases(self) -> JsonObject:
        def outcome(case: JsonObject) -> str:
            found = self._find(case)
            return "match" if found.best else "partial" if found.alternates else "noMatch"

        candidates = [as_query(each) for each in likely_addresses(self.book)]
        abroad = {
            "streetNr": "1",
            "streetName": "Ice Shelf",
            "city": "Far Station",
            "countryCode": "AQ",
            "language": "en",
        }
        candidates.append(candidates[0] | {FIELDED: [abroad]})
        cases = first_of_each(candidates, outcome, ("match", "partial", "noMatch", "tooMany", "outOfArea"))
        for kind in (FORMATTED, POINT, LABEL):
            candidates = [as_query(each, kind) for each in self.book.addresses[:200] if kind in represented(each)]
            cases["match"] = cases.get("match", []) + first_of_each(candidates, outcome, ("match",)).get("match", [])
        agreed = {
            "spatialRef": SPATIAL_REF,
            "fieldedAttributes": ["streetName", "city", "countryCode"],
            "formattedLanguage": True,
        }
        return cases | {"deferred": True, "agreed": agreed}

    def _find(self, query: JsonObject) -> matching.Matches:
        if not all(matching.is_in_area(self.book, each.get("countryCode", "")) for each in query.get(FIELDED, [])):
            raise RefusalError(422, "otherIssue", "The address is outside this Seller's area of validation.")
        results = find(self.book, query)
        if not results:
            raise RefusalError(422, "missingProperty", "The address needs at least one representation.")
        found = max(results, key=lambda each: (bool(each.best), bool(each.alternates)))
        self.refuse_too_many(len(found.all))
        return found

    def _resource(self, address: Address, visit: Visit) -> JsonObject:
        return {
            "@type": "GeographicAddress",
            "id": address.id,
            "href": f"{visit.base_path}/geographicAddress/{quote(address.id, safe='')}",
            "allowsNewSite": "unknown",
            "hasPublicSite": "true" if any(site.public for site in self.book.sites_at(address)) else "false",
        } | represented(address)

    def _validate(self, visit: Visit) -> Json:
        echo = {name: visit.sent[name] for name in ("instantSyncValidation", "submittedGeographicAddress")}
        if "id" in echo["submittedGeographicAddress"]:
            raise RefusalError(422, "unexpectedProperty", "A submitted address has no id.")
        found = self._find(echo["submittedGeographicAddress"])
        result = filled(state="ready", bestMatchGeographicAddress=found.best and self._resource(found.best, visit))
        result["alternateGeographicAddress"] = [self._resource(each, visit) for each in found.alternates]
        if echo["instantSyncValidation"] and "only-defers" in self.quirks:
            raise RefusalError(422, "otherIssue", "This Seller cannot answer at once.")
        if not self._defers or (echo["instantSyncValidation"] and "defers-instant-requests" not in self.quirks):
            if "notifies-of-immediate-answers" in self.quirks:
                self._in_background(self.hub.notify(visit.base_path, {"id": str(uuid.uuid4()), "state": "ready"}))
            return echo | result
        validation: JsonObject = echo | {
            "id": str(uuid.uuid4()),
            "state": "acknowledged",
            "alternateGeographicAddress": [],
        }
        self._validations[validation["id"]] = validation
        if len(self._validations) > MAX_VALIDATIONS:
            del self._validations[next(iter(self._validations))]
        self._in_background(self._work(validation, result, visit.base_path))
        visit.status = 201
        return validation

    def _in_background(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _work(self, validation: JsonObject, result: JsonObject, base_path: str) -> None:
        if "notifies-of-creation" in self.quirks:
            await self.hub.notify(base_path, {"id": validation["id"], "state": "acknowledged"})
        is_silent = "never-notifies" in self.quirks or (
            "silent-when-nothing-matches" in self.quirks
            and result == {"state": "ready", "alternateGeographicAddress": []}
        )
        for change in ({"state": "inProgress"}, result)[: 1 if "never-finishes" in self.quirks else 2]:
            await asyncio.sleep(STEP_SECONDS)
            validation |= change
            if not is_silent and (change is result or "notifies-only-the-end" not in self.quirks):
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

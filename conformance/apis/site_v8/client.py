"""The client for Site v8."""

from dataclasses import replace
from typing import ClassVar
from urllib.parse import quote

from conformance.apis.places.client import PlaceAnswer
from conformance.apis.places.lawful import SAMPLE_ADDRESS, kinds_in, lawful_address
from conformance.apis.places.rules.representations import KINDS
from conformance.apis.places.site_client import SiteClient
from conformance.apis.site_v8.options import Agreed, Options
from conformance.apis.site_v8.rules.sites import BY_REFERENCE, BY_VALUE, FILTERS
from conformance.clients.answer import Answer
from conformance.clients.outcomes import NotApplicable, Unexamined
from conformance.jsondata import JsonObject, overlaid
from conformance.probing.lists import Filter, Listing, by_attribute


class SiteV8Client(SiteClient):
    data: Options
    terms: Agreed
    samples: ClassVar[list[JsonObject]] = [
        {"place": {"@type": BY_REFERENCE, "id": "no-such-address"}},
        {"place": SAMPLE_ADDRESS},
    ]

    def case_for_address(self, address_id: str) -> JsonObject:
        if self.data.match:
            self.require_agreed(BY_REFERENCE)
        return {"place": {"@type": BY_REFERENCE, "id": address_id}}

    def require_agreed(self, kind: str) -> None:
        """The kinds of place in the `match` cases are the agreed ones, unless the terms list them."""
        agreed = self.terms.query_places or [case["place"]["@type"] for case in self.data.match]
        if not agreed:
            raise Unexamined
        if kind not in agreed:
            raise NotApplicable(f"A place as a {kind} is not agreed: no `match` case has one.")

    def search_known(self, kind: str) -> list[PlaceAnswer]:
        self.require_agreed(kind)
        return self.send_all([self.ask_for(case) for case in self.data.match if case["place"]["@type"] == kind])

    def seeds(self) -> list[JsonObject]:
        agreed = {case["place"]["@type"] for case in self.data.match}
        return [case for case in super().seeds() if case["place"]["@type"] in agreed or not agreed]

    def filters(self) -> list[Filter]:
        return [self.sendable(by_attribute(name)) for name in FILTERS]

    def listing(self, case: JsonObject) -> Listing:
        return replace(super().listing(case), has_pages=True, promises_paging=True, promises_and=True)

    def settings(self) -> JsonObject:
        return {"limit": "20", "offset": "0"}

    def own_place(self, case: JsonObject, site: JsonObject) -> JsonObject:
        place = self.as_sent(self.case_shape.properties["place"], site.get("place"))
        return {"place": place} if place and place["@type"] == case["place"]["@type"] else {}

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        place = case["place"]
        link = {"place": {"href": f"/geographicAddress/{quote(place['id'], safe='')}"}} if "id" in place else {}
        return [overlaid(link, own) for own in super().own_values(case, answer, peers)]

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        sent = answer.exchange.request.json
        return [own for site in answer.entries[:1] if (own := self.own_place(sent, site))]

    def kind_of(self, case: JsonObject) -> object:
        return kinds_in(case["place"])

    def may_add(self, name: str, case: JsonObject) -> bool:
        return super().may_add(name, case) and name not in KINDS.values()

    def within_terms(self, case: JsonObject) -> JsonObject:
        place, places = case["place"], [seed["place"] for seed in self.seeds()]
        if place["@type"] not in [each["@type"] for each in places] or place.get("id") == "":
            return case | {"place": places[0]}
        return case | {"place": lawful_address(place, places, self.terms)} if place["@type"] == BY_VALUE else case


Client = SiteV8Client

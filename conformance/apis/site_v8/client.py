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
from conformance.probing.lists.filters import Filter, by_attribute
from conformance.probing.lists.listing import Listing


class SiteV8Client(SiteClient):
    """Searches for sites with a POST, whose body gives the filters and a place, by reference or by value.

    Scenarios call `search_known` and `require_agreed`. The other methods tell the engine's probes how to vary a search.
    """

    data: Options
    terms: Agreed
    samples: ClassVar[list[JsonObject]] = [
        {"place": {"@type": BY_REFERENCE, "id": "no-such-address"}},
        {"place": SAMPLE_ADDRESS},
    ]
    list_rows = ("UC4",)

    def case_for_address(self, address_id: str) -> JsonObject:
        """A search by a reference to the address. If the target has `match` cases, references must be agreed."""
        if self.data.match:
            self.require_agreed(BY_REFERENCE)
        return {"place": {"@type": BY_REFERENCE, "id": address_id}}

    def require_agreed(self, kind: str) -> None:
        """End the scenario unless this kind of place is agreed: in the terms, or else by a `match` case that has it."""
        agreed = self.terms.query_places or [case["place"]["@type"] for case in self.data.match]
        if not agreed:
            raise Unexamined
        if kind not in agreed:
            why = "`queryPlaces` does not list it" if self.terms.query_places else "no `match` case has one"
            raise NotApplicable(f"A place as a {kind} is not agreed: {why}.")

    def search_known(self, kind: str) -> list[PlaceAnswer]:
        """The answers to the `match` cases that give this kind of place."""
        self.require_agreed(kind)
        return self.send_all([self.ask_for(case) for case in self.data.match if case["place"]["@type"] == kind])

    def seeds(self) -> list[JsonObject]:
        """The cases that generated searches start from: those with an agreed kind of place, if there are any."""
        agreed = {case["place"]["@type"] for case in self.data.match} or self.terms.query_places or ()
        cases = super().seeds()
        return [case for case in cases if case["place"]["@type"] in agreed] or cases

    def filters(self) -> list[Filter]:
        """The attributes of a site by which a search can be narrowed."""
        return [self.sendable(by_attribute(name)) for name in FILTERS]

    def listing(self, case: JsonObject) -> Listing:
        """The list of the sites at a case's place. This standard promises paging, and that filters add up."""
        return replace(super().listing(case), has_pages=True, promises_paging=True, promises_and=True)

    def settings(self) -> JsonObject:
        """Paging that a generated search may carry, and that leaves its result as it is."""
        return {"limit": "20", "offset": "0"}

    def own_place(self, case: JsonObject, site: JsonObject) -> JsonObject:
        """A search for a listed site's place in the Seller's own words. Empty unless its `@type` is the case's."""
        place = self.as_sent(self.case_shape.properties["place"], site.get("place"))
        if place and place["@type"] == case["place"]["@type"]:
            return {"place": place}
        return {}

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """Filter values from the listed sites, which a generated search can add to `case` and still find a site.

        A place by reference also gets the `href` that goes with its id.
        """
        searches = super().own_values(case, answer, peers)
        if "id" not in case["place"]:
            return searches
        href = f"/geographicAddress/{quote(case['place']['id'], safe='')}"
        return [overlaid({"place": {"href": href}}, search) for search in searches]

    def cases_from(self, answer: Answer) -> list[JsonObject]:
        """A new search, made from the place of the first site in an answer."""
        if not answer.entries:
            return []
        case = self.own_place(answer.exchange.request.json, answer.entries[0])
        return [case] if case else []

    def kind_of(self, case: JsonObject) -> object:
        """Cases are of one kind when they use the same representations of an address."""
        return kinds_in(case["place"])

    def may_add(self, name: str, case: JsonObject) -> bool:
        """Whether a generated request may add this attribute. A further representation could conflict."""
        return super().may_add(name, case) and name not in KINDS.values()

    def within_terms(self, case: JsonObject) -> JsonObject:
        """The case with a place that a Buyer may send: of an agreed kind, and not empty."""
        place = case["place"]
        seed_places = [seed["place"] for seed in self.seeds()]
        agreed_kinds = [seed_place["@type"] for seed_place in seed_places]
        if place["@type"] not in agreed_kinds or place.get("id") == "":
            return case | {"place": seed_places[0]}
        if place["@type"] == BY_VALUE:
            return case | {"place": lawful_address(place, seed_places, self.terms)}
        return case


Client = SiteV8Client

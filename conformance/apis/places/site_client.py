"""What the two MEF site clients have in common."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

from conformance.aliases import keep
from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.apis.places.options import PlaceOptions
from conformance.clients.answer import Answer
from conformance.clients.outcomes import Unexamined
from conformance.jsondata import Json, JsonObject, objects_in
from conformance.probing.lists.filters import Filter
from conformance.probing.lists.listing import Listing

_MAX_MODEL_SITES = 3


class SiteClient(PlaceClient, ABC):
    """A client that lists the sites at a place. A case gives the place, and filters narrow the list."""

    data: PlaceOptions
    list_rows: ClassVar[tuple[str, ...]] = ()
    """The rows that a fault of the list fails."""

    def search(self, case: JsonObject, **query: str) -> PlaceAnswer:
        return self.send(self.ask_for(case, **query))

    def sites_of(self, case: JsonObject) -> list[JsonObject]:
        """The sites of a case, for scenarios that need some. Another one reports a list that is wrongly empty."""
        if sites := self.search(case).sites:
            return sites
        raise Unexamined("No `match` case found a site.")

    @abstractmethod
    def filters(self) -> list[Filter]:
        """The filters that a search may have beside the place."""

    def listing(self, case: JsonObject) -> Listing:
        """The list of the sites that a case finds, with the filters that the case leaves open."""
        return Listing(
            self,
            lambda filters, paging: self.ask_for(case | filters, **paging),
            [site_filter for site_filter in self.filters() if site_filter.name not in case],
            scope=str(self.family_of(case)),
            rows=self.list_rows,
        )

    def sendable(self, site_filter: Filter) -> Filter:
        """The filter with only the values that a valid request can hold, since a faulty site may show others."""
        shape = self.case_shape.properties[site_filter.name]

        def values_of(site: JsonObject) -> list[Json]:
            return [value for value in site_filter.values_of(site) if self.as_sent(shape, value) == value]

        return replace(site_filter, values_of=values_of, others=tuple(shape.constraints.get("enum", ())))

    def is_richest_of_its_kind(self, case: JsonObject) -> bool:
        """Whether this is the `match` case that finds most sites, among those that give a place in the same way."""
        alike = [other for other in self.data.match if self.family_of(other) == self.family_of(case)]
        return case == max(alike, key=lambda other: len(self.search(other).sites))

    def own_values(self, case: JsonObject, answer: Answer, peers: list[JsonObject]) -> list[JsonObject]:
        """Searches in the words of a few listed sites: the fullest one for each mix of enumerated values."""
        enumerated = [site_filter.name for site_filter in self.filters() if site_filter.others]
        searches: dict[tuple[Json, ...], JsonObject] = {}
        fullest_first = sorted(answer.entries, key=len, reverse=True)
        # In reverse, so that a fuller site replaces an emptier one.
        for site in reversed(fullest_first):
            search = self._filters_that_find(site) | self.own_place(case, site)
            searches[tuple(search.get(name) for name in enumerated)] = search
        return list(reversed(searches.values()))[:_MAX_MODEL_SITES]

    def _filters_that_find(self, site: JsonObject) -> JsonObject:
        search = {}
        for site_filter in self.filters():
            if values := site_filter.values_of(site):
                search[site_filter.name] = values[0]
        return search

    @abstractmethod
    def own_place(self, case: JsonObject, site: JsonObject) -> JsonObject:
        """The site's place, in the form in which `case` gives one."""

    @abstractmethod
    def case_for_address(self, address_id: str) -> JsonObject:
        """The case that lists the sites of an address."""

    def address_ids_of(self, site: JsonObject) -> list[str]:
        """The ids of the addresses that a site's place refers to."""
        places = site["place"] if isinstance(site.get("place"), list) else [site.get("place")]
        ids = [place.get("id") for _, place in objects_in(places) if place.get("@type") == "GeographicAddressRef"]
        return [address_id for address_id in ids if address_id and isinstance(address_id, str)]


keep(__name__)
